add_library(sweep STATIC folders.c outcome.c placeholders.c plan.c points.c runner.c tables.c)
target_link_libraries(sweep PUBLIC launcher PkgConfig::XXHASH)
