/*
 * PARSEC's hooks, for ReCXL. Link this in the place of PARSEC's hooks library, and the region that
 * a program marks for PARSEC is its region of interest here too.
 */
#include <recxl.h>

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
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
