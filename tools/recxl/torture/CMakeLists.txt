add_library(torture STATIC coverage.c judge.c pool.c scenario.c seed.c trial.c)
target_link_libraries(torture PUBLIC memory_run)
