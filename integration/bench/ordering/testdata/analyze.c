// Analyses a symmetric pattern with CHOLMOD, by AMD and then by METIS.
// Input: int32 values: n, then the column starts and row indices of the upper triangle.
// Output, for each ordering: processor seconds, entries of L, operations.
#include <cholmod.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static int *read_ints(int count) {
	int *values = malloc(sizeof(int) * (count + 1));
	if (!values || fread(values, sizeof(int), count, stdin) != (size_t)count) exit(1);
	return values;
}

int main(void) {
	int n = *read_ints(1), *start = read_ints(n + 1), *rows = read_ints(start[n]);
	cholmod_sparse a = {.nrow = n, .ncol = n, .nzmax = start[n], .p = start, .i = rows, .stype = 1,
		.itype = CHOLMOD_INT, .xtype = CHOLMOD_PATTERN, .sorted = 1, .packed = 1};
	const int orderings[] = {CHOLMOD_AMD, CHOLMOD_METIS};
	for (int k = 0; k < 2; k++) {
		cholmod_common common;
		cholmod_start(&common);
		common.nmethods = 1;
		common.method[0].ordering = orderings[k];
		clock_t began = clock();
		cholmod_factor *factor = cholmod_analyze(&a, &common);
		if (!factor) return 1;
		printf("%g %.0f %.0f\n", (double)(clock() - began) / CLOCKS_PER_SEC, common.lnz, common.fl);
		cholmod_free_factor(&factor, &common);
		cholmod_finish(&common);
	}
	return 0;
}
