/* as_text IN.nl OUT.nl: rewrites a model in the text form of the format, by the AMPL Solver Library. */
#include "asl.h"

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: as_text IN.nl OUT.nl\n");
        return 2;
    }
    ASL *asl = ASL_alloc(ASL_read_fg);
    FILE *nl = jac0dim(argv[1], strlen(argv[1]));
    want_xpi0 = 3; /* keep the starting point and its duals */
    return fg_wread(nl, 0) || fg_write(argv[2], 0, ASL_write_ASCII);
}
