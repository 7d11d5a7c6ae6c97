// Times CHOLMOD, MUMPS or OpenBLAS on request, in processor seconds.
//
//   peers cholmod FILE, peers mumps FILE: picks the solver's fastest setting for the matrix and
//   prints it. Then for each line read it factorises, solves, and prints both times, the error
//   and the bytes that the solver says it used.
//   peers dgemm N: for each line read it prints the time of C -= A·Bᵀ.
//
// FILE holds n, the column starts and the row indices as int32, then the upper
// triangle's values and a right-hand side whose solution is all ones as doubles.
#include <cblas.h>
#include <cholmod.h>
#include <dmumps_c.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

// An ordering with more than this times the least work is not worth timing.
static const double contending = 1.6;

static int n, *start, *row, *row1, *col1;
static double *value, *rhs, *x;

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

static void require(int ok, const char *what) {
    if (!ok) {
        fprintf(stderr, "peers: %s failed\n", what);
        exit(1);
    }
}

static void *take(FILE *file, size_t size, size_t count) {
    void *p = malloc(size * count);
    require(p && fread(p, size, count, file) == count, "reading the matrix");
    return p;
}

static void load(const char *path) {
    FILE *file = fopen(path, "rb");
    require(file && fread(&n, sizeof n, 1, file) == 1, "opening the matrix");
    start = take(file, sizeof(int), n + 1);
    row = take(file, sizeof(int), start[n]);
    value = take(file, sizeof(double), start[n]);
    rhs = take(file, sizeof(double), n);
    x = malloc(n * sizeof(double));
    row1 = malloc(start[n] * sizeof(int));
    col1 = malloc(start[n] * sizeof(int));
    for (int j = 0; j < n; j++)
        for (int k = start[j]; k < start[j + 1]; k++) row1[k] = row[k] + 1, col1[k] = j + 1;
}

// A solver has orderings, and two variants of its factorisation.
struct solver {
    int orderings;
    double (*analyze)(int ordering, int variant, char *name); // returns the work that it predicts
    void (*factorize)(void), (*solve)(void);
    double (*bytes)(void);
};

static cholmod_common common;
static cholmod_sparse matrix;
static cholmod_factor *factor;
static const struct named { int code; const char *name; } cholmod_orderings[] = {
    {CHOLMOD_AMD, "AMD"}, {CHOLMOD_METIS, "METIS"}, {CHOLMOD_NESDIS, "NESDIS"}};

static double analyze_cholmod(int ordering, int variant, char *name) {
    if (factor) cholmod_free_factor(&factor, &common);
    else cholmod_start(&common);
    matrix = (cholmod_sparse){.nrow = n, .ncol = n, .nzmax = start[n], .p = start, .i = row, .x = value,
        .stype = 1, .itype = CHOLMOD_INT, .xtype = CHOLMOD_REAL, .sorted = 1, .packed = 1};
    common.nmethods = 1;
    common.method[0].ordering = cholmod_orderings[ordering].code;
    common.supernodal = variant ? CHOLMOD_AUTO : CHOLMOD_SUPERNODAL;
    require((factor = cholmod_analyze(&matrix, &common)) != NULL, "cholmod_analyze");
    sprintf(name, "CHOLMOD, %s, %s", cholmod_orderings[ordering].name, factor->is_super ? "supernodal" : "simplicial");
    return common.fl;
}

static void factorize_cholmod(void) {
    require(cholmod_factorize(&matrix, factor, &common) && common.status == CHOLMOD_OK, "cholmod_factorize");
}

static void solve_cholmod(void) {
    static cholmod_dense *solution, *y, *e;
    cholmod_dense b = {.nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = rhs, .xtype = CHOLMOD_REAL};
    require(cholmod_solve2(CHOLMOD_A, factor, &b, NULL, &solution, NULL, &y, &e, &common), "cholmod_solve2");
    x = solution->x;
}

static double bytes_cholmod(void) { return common.memory_inuse; }

static DMUMPS_STRUC_C mumps;
static const struct named mumps_orderings[] = {{0, "AMD"}, {2, "AMF"}, {3, "SCOTCH"}, {4, "PORD"}, {6, "QAMD"}};

static void run_mumps(int job) {
    mumps.job = job;
    dmumps_c(&mumps);
    require(mumps.infog[0] >= 0, "dmumps_c");
}

static double analyze_mumps(int ordering, int variant, char *name) {
    if (mumps.n) run_mumps(-2);
    mumps = (DMUMPS_STRUC_C){.sym = 2, .par = 1, .comm_fortran = -987654};
    run_mumps(-1);
    mumps.icntl[0] = mumps.icntl[1] = mumps.icntl[2] = mumps.icntl[3] = 0; // print nothing
    mumps.icntl[5] = mumps.icntl[7] = 0;                                   // no matching or scaling
    mumps.icntl[6] = mumps_orderings[ordering].code;
    mumps.cntl[0] = variant ? 1e-6 : 0;
    mumps.n = n, mumps.nnz = start[n], mumps.irn = row1, mumps.jcn = col1, mumps.a = value;
    run_mumps(1);
    sprintf(name, "MUMPS, %s, pivot threshold %g", mumps_orderings[ordering].name, mumps.cntl[0]);
    return mumps.rinfog[0];
}

static void factorize_mumps(void) { run_mumps(2); }

static void solve_mumps(void) {
    mumps.rhs = memcpy(x, rhs, n * sizeof(double));
    run_mumps(3);
}

static double bytes_mumps(void) { return 1e6 * mumps.infog[21]; }

static double timed(void (*step)(void)) {
    double from = now();
    step();
    return now() - from;
}

// tune leaves the solver analysed at its fastest setting, and prints that.
static void tune(struct solver s) {
    char name[80];
    double work[8], least = INFINITY, fastest = INFINITY;
    int best = 0;
    for (int o = 0; o < s.orderings; o++) least = fmin(least, work[o] = s.analyze(o, 0, name));
    for (int setting = 0; setting < 2 * s.orderings; setting++) {
        if (work[setting / 2] > contending * least) continue;
        s.analyze(setting / 2, setting % 2, name);
        double time = timed(s.factorize);
        for (int again = 0; again < 2 && time < 1; again++) time = fmin(time, timed(s.factorize));
        if (time < fastest) fastest = time, best = setting;
    }
    double from = now(), flops = s.analyze(best / 2, best % 2, name);
    printf("%g %g %s\n", now() - from, flops, name);
}

static int asked(void) {
    fflush(stdout);
    return getchar() != EOF;
}

static void serve(struct solver s) {
    for (tune(s); asked();) {
        double factorize = timed(s.factorize), solve = fmin(timed(s.solve), timed(s.solve)), error = 0;
        for (int i = 0; i < n; i++) error += fabs(x[i] - 1) / n;
        printf("%g %g %g %g\n", factorize, solve, error, s.bytes());
    }
}

static void multiply(void) {
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, n, n, -1, x, n, x + n * n, n, 1, x + 2 * n * n, n);
}

static void serve_dgemm(void) {
    x = aligned_alloc(64, 3 * n * n * sizeof(double));
    for (int i = 0; i < 3 * n * n; i++) x[i] = 1.0 / (1 + i % 7);
    for (printf("0 %g %s\n", 2.0 * n * n * n, openblas_get_corename()); asked();) {
        double time = INFINITY;
        for (int again = 0; again < 20; again++) time = fmin(time, timed(multiply));
        printf("%g 0 0 0\n", time);
    }
}

int main(int argc, char **argv) {
    require(argc == 3, "reading the arguments");
    if (!strcmp(argv[1], "dgemm")) {
        n = atoi(argv[2]);
        serve_dgemm();
        return 0;
    }
    load(argv[2]);
    if (!strcmp(argv[1], "cholmod"))
        serve((struct solver){COUNT(cholmod_orderings), analyze_cholmod, factorize_cholmod, solve_cholmod, bytes_cholmod});
    else
        serve((struct solver){COUNT(mumps_orderings), analyze_mumps, factorize_mumps, solve_mumps, bytes_mumps});
}
