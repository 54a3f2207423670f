add_subdirectory(litmus)
add_subdirectory(sweep)
add_subdirectory(torture)
add_subdirectory(trace)

add_executable(recxl main.c command_check.c command_config.c command_demo.c
               command_litmus.c command_report.c command_run.c command_status.c command_sweep.c
               command_torture.c command_trace.c console.c node_table.c replay.c summary.c
               terminal.c)
target_link_libraries(recxl PRIVATE launcher litmus sweep torture trace)
add_dependencies(recxl cn_daemon mn_daemon switch_daemon)
