add_subdirectory(checker)
add_library(inproc STATIC inproc.c)
target_link_libraries(inproc PUBLIC cn mn switch)
add_subdirectory(launcher)

add_executable(recxl main.c arguments.c command_check.c command_config.c command_run.c
               command_status.c narrator.c node_table.c replay.c summary.c terminal.c)
target_link_libraries(recxl PRIVATE launcher)
add_dependencies(recxl cn_daemon mn_daemon switch_daemon)
