/*
 * PARSEC's hooks, for ReCXL. Link this in the place of PARSEC's hooks library, and the region that
 * a program marks for PARSEC is its region of interest here too. With -DEXIT_AFTER_REGION the
 * program ends with its region, which saves the host the time of its clean-up.
 */
#include <recxl.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): PARSEC chose the names */
void __parsec_bench_begin(int benchmark)
{
    (void)benchmark;
}

void __parsec_bench_end(void)
{
}

void __parsec_roi_begin(void)
{
    recxl_roi_begin();
}

void __parsec_roi_end(void)
{
    recxl_roi_end();
#ifdef EXIT_AFTER_REGION
    exit(EXIT_SUCCESS);
#endif
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
