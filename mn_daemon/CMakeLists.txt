add_library(mn STATIC directory.c dram.c memory.c mn.c rebuild.c saved_log.c)
target_link_libraries(mn PUBLIC replog node PRIVATE PkgConfig::XXHASH)

add_executable(mn_daemon main.c)
target_link_libraries(mn_daemon PRIVATE mn transport)
