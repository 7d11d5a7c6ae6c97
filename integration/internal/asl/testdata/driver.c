/* Evaluates an .nl model with the AMPL Solver Library.
 *
 *   driver FILE.nl           answers for each point on standard input
 *   driver FILE.nl SECONDS   times its two points, for so long at each order
 *
 * A point is x, the objective's weight and the rows' weights. All input and
 * output is in raw doubles, each output array after its length.
 */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "asl.h"

enum { UNDEFINED, VALUES, GRADIENTS, HESSIANS };

static ASL *asl; /* the library's macros use this name */
static double objective, *rows, *gradient, *jacobian, *hessian, *objective_weights;
static int hessian_entries;

static double *zeros(size_t count) {
    double *v = calloc(count + 1, sizeof *v);
    if (!v) exit(3);
    return v;
}

static void put(const double *v, int count) {
    double length = count;
    fwrite(&length, sizeof length, 1, stdout);
    fwrite(v, sizeof *v, count, stdout);
}

static void put_one(double v) { put(&v, 1); }

static double cpu_seconds(void) {
    struct timespec t;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

static void read_model(char *path) {
    asl = ASL_alloc(ASL_read_pfgh);
    FILE *nl = jac0dim(path, (ftnlen)strlen(path));
    X0 = zeros(n_var);
    LUv = zeros(n_var), Uvx = zeros(n_var);
    LUrhs = zeros(n_con), Urhsx = zeros(n_con);
    pfgh_read(nl, ASL_findgroups);
    hessian_entries = sphsetup(-1, n_obj > 0, n_con > 0, 1);
    rows = zeros(n_con), gradient = zeros(n_var), objective_weights = zeros(n_obj);
    jacobian = zeros(nzc), hessian = zeros(hessian_entries);
}

/* Returns the highest order, up to the one wanted, that is defined. */
static int evaluate(double *point, int wanted) {
    fint failed = 0;
    xknown(point);
    if (n_obj > 0) objective = objval(0, point, &failed);
    if (!failed && n_con > 0) conval(point, rows, &failed);
    if (failed || wanted == VALUES) return failed ? UNDEFINED : VALUES;
    if (n_obj > 0) objgrd(0, point, gradient, &failed);
    if (!failed && n_con > 0) jacval(point, jacobian, &failed);
    if (failed || wanted == GRADIENTS) return failed ? VALUES : GRADIENTS;
    objective_weights[0] = point[n_var];
    sphes(hessian, -1, n_obj > 0 ? objective_weights : NULL, n_con > 0 ? point + n_var + 1 : NULL);
    return HESSIANS;
}

static void put_description(void) {
    put(X0, n_var), put(LUv, n_var), put(Uvx, n_var), put(LUrhs, n_con), put(Urhsx, n_con);
    size_t most = nzc > hessian_entries ? nzc : hessian_entries;
    double *row = zeros(most), *col = zeros(most);
    for (int i = 0; i < n_con; i++)
        for (cgrad *entry = Cgrad[i]; entry; entry = entry->next) row[entry->goff] = i, col[entry->goff] = entry->varno;
    put(row, nzc), put(col, nzc);
    for (int j = 0; j < n_var; j++)
        for (int k = sputinfo->hcolstarts[j]; k < sputinfo->hcolstarts[j + 1]; k++) row[k] = sputinfo->hrownos[k], col[k] = j;
    put(row, hessian_entries), put(col, hessian_entries);
}

static void put_times(double *points[2], double budget) {
    for (int order = VALUES; order <= HESSIANS; order++) {
        double start = cpu_seconds(), spent;
        long calls = 0;
        do {
            for (long more = calls + 2; more > 0; more--, calls++)
                if (evaluate(points[calls % 2], order) != order) exit(4);
        } while ((spent = cpu_seconds() - start) < budget);
        put_one(spent / calls);
    }
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    double start = cpu_seconds();
    read_model(argv[1]);
    double reading = cpu_seconds() - start;
    size_t size = n_var + 1 + n_con;
    double *points[2] = {zeros(size), zeros(size)};
    if (argc > 2) {
        for (int k = 0; k < 2; k++)
            if (fread(points[k], sizeof(double), size, stdin) != size) return 2;
        put_one(reading);
        put_times(points, atof(argv[2]));
        return 0;
    }
    put_description();
    while (fread(points[0], sizeof(double), size, stdin) == size) {
        put_one(evaluate(points[0], HESSIANS));
        put_one(objective), put(rows, n_con), put(gradient, n_var), put(jacobian, nzc), put(hessian, hessian_entries);
    }
    return 0;
}
