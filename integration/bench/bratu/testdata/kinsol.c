/* Solves the problem of ../problem.go with KINSOL and KLU.
 *
 * Usage: kinsol CONVECTION SIDE LAMBDA TOLERANCE (newton|modified|default)[+search]
 * Writes float64s: wall seconds, processor seconds, then the solution. */
#include <kinsol/kinsol.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>
#include <time.h>

static int side, n;
static double source, load, flux, tolerance;
static N_Vector solution;

static double behind(double u) { return u + flux * u * u; }
static double ahead(double u) { return u - flux * u * u; }

static int residual(N_Vector at, N_Vector out, void *unused) {
  const double *u = N_VGetArrayPointer(at);
  double *f = N_VGetArrayPointer(out), squares = 0;
  for (int k = 0; k < n; k++) {
    f[k] = 4 * u[k] - source * exp(u[k]) - load;
    if (k >= side) f[k] -= behind(u[k - side]);
    if (k % side > 0) f[k] -= behind(u[k - 1]);
    if (k % side < side - 1) f[k] -= ahead(u[k + 1]);
    if (k < n - side) f[k] -= ahead(u[k + side]);
    squares += f[k] * f[k];
  }
  /* KINSOL tests the largest entry. This stops it by the same 2-norm test as the others. */
  if (!(sqrt(squares) <= tolerance)) return 0;
  N_VScale(1, at, solution);
  return -1;
}

static int jacobian(N_Vector at, N_Vector f, SUNMatrix matrix, void *unused, N_Vector work1, N_Vector work2) {
  const double *u = N_VGetArrayPointer(at);
  sunindextype *start = SUNSparseMatrix_IndexPointers(matrix), *row = SUNSparseMatrix_IndexValues(matrix), count = 0;
  double *value = SUNSparseMatrix_Data(matrix);
  for (int k = 0; k < n; k++) {
    const int offset[] = {-side, -1, 0, 1, side};
    const int inside[] = {k >= side, k % side > 0, 1, k % side < side - 1, k < n - side};
    start[k] = count;
    for (int i = 0; i < 5; i++) {
      if (!inside[i]) continue;
      row[count] = k + offset[i];
      value[count++] = offset[i] ? -1 + (offset[i] < 0 ? 2 : -2) * flux * u[k] : 4 - source * exp(u[k]);
    }
  }
  start[n] = count;
  return 0;
}

static double seconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

int main(int argc, char **argv) {
  if (argc != 6) return 2;
  side = atoi(argv[2]);
  n = side * side;
  const double h = 1 / (side + 1.0), convection = atof(argv[1]);
  source = atof(argv[3]) * h * h;
  load = convection * h * h;
  flux = convection * h / 4;
  tolerance = atof(argv[4]);
  const int exact = !!strstr(argv[5], "newton"), modified = !!strstr(argv[5], "modified");
  const int minimum_degree = 0, never = 1000;

  double times[] = {-seconds(CLOCK_MONOTONIC), -seconds(CLOCK_PROCESS_CPUTIME_ID)};
  SUNContext context;
  SUNContext_Create(NULL, &context);
  N_Vector u = N_VNew_Serial(n, context), scale = N_VClone(u);
  solution = N_VClone(u);
  N_VConst(0, solution);
  N_VConst(0, u);
  N_VConst(1, scale);
  SUNMatrix matrix = SUNSparseMatrix(n, n, 5 * n, CSC_MAT, context);
  SUNLinearSolver klu = SUNLinSol_KLU(u, matrix, context);
  SUNLinSol_KLUSetOrdering(klu, minimum_degree);
  void *kinsol = KINCreate(context);
  KINSetErrFile(kinsol, NULL);
  KINInit(kinsol, residual, u);
  KINSetLinearSolver(kinsol, klu, matrix);
  KINSetJacFn(kinsol, jacobian);
  if (exact || modified) {
    KINSetMaxSetupCalls(kinsol, exact ? 1 : never);
    KINSetResMonConstValue(kinsol, 0.9); /* keep a factor while it works at all */
  }
  KINSetFuncNormTol(kinsol, 1e-300);
  KINSetScaledStepTol(kinsol, 1e-300);
  KINSetMaxNewtonStep(kinsol, 1e9);
  KINSol(kinsol, u, strstr(argv[5], "+search") ? KIN_LINESEARCH : KIN_NONE, scale, scale);
  times[0] += seconds(CLOCK_MONOTONIC);
  times[1] += seconds(CLOCK_PROCESS_CPUTIME_ID);

  fwrite(times, sizeof(double), 2, stdout);
  fwrite(N_VGetArrayPointer(solution), sizeof(double), n, stdout);
  return 0;
}
