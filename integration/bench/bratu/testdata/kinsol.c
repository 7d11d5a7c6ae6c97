/* Solves the Bratu problem with KINSOL and KLU.
 *
 * Usage: kinsol SIDE LAMBDA TOLERANCE newton|modified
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
static double source, tolerance;
static N_Vector solution;

static int residual(N_Vector at, N_Vector out, void *unused) {
  const double *u = N_VGetArrayPointer(at);
  double *f = N_VGetArrayPointer(out), squares = 0;
  for (int k = 0; k < n; k++) {
    f[k] = 4 * u[k] - source * exp(u[k]);
    if (k >= side) f[k] -= u[k - side];
    if (k % side > 0) f[k] -= u[k - 1];
    if (k % side < side - 1) f[k] -= u[k + 1];
    if (k < n - side) f[k] -= u[k + side];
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
      value[count++] = offset[i] ? -1 : 4 - source * exp(u[k]);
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
  if (argc != 5) return 2;
  side = atoi(argv[1]);
  n = side * side;
  source = atof(argv[2]) / ((side + 1.0) * (side + 1.0));
  tolerance = atof(argv[3]);
  const int exact = !strcmp(argv[4], "newton");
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
  KINSetMaxSetupCalls(kinsol, exact ? 1 : never);
  KINSetResMonConstValue(kinsol, 0.9); /* keep a factor while it works at all */
  KINSetFuncNormTol(kinsol, 1e-300);
  KINSetScaledStepTol(kinsol, 1e-300);
  KINSetMaxNewtonStep(kinsol, 1e9);
  KINSol(kinsol, u, KIN_NONE, scale, scale);
  times[0] += seconds(CLOCK_MONOTONIC);
  times[1] += seconds(CLOCK_PROCESS_CPUTIME_ID);

  fwrite(times, sizeof(double), 2, stdout);
  fwrite(N_VGetArrayPointer(solution), sizeof(double), n, stdout);
  return 0;
}
