divert(-1)
Splash-3's macros, for ReCXL. Give this to m4 after pthread.m4.stougie, and compile with
`-include recxl.h'. The region that a program marks becomes its region of interest.

define(`SPLASH3_ROI_BEGIN', `recxl_roi_begin()')
define(`SPLASH3_ROI_END', `recxl_roi_end()')

Splash-3 makes its barriers of a mutex and a condition, which sync.model=ideal would take for two
hand-offs of a lock for each thread. The paper's simulator sees one barrier.

define(`BARDEC', `pthread_barrier_t $1;')
define(`BARINIT', `{ pthread_barrier_init(&($1), NULL, $2); }')
define(`BARRIER', `{ pthread_barrier_wait(&($1)); }')
divert(0)dnl
