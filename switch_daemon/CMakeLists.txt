add_library(switch STATIC switch.c
    control/arbiter.c control/membership.c control/external.c control/run.c control/schedule.c
    fabric/fabric.c fabric/lockstep.c fabric/realtime.c fabric/validator.c fabric/traffic.c
    stats/cores.c stats/counters.c stats/events.c stats/history.c stats/status.c stats/totals.c)
target_link_libraries(switch PUBLIC config node PkgConfig::JANSSON)

add_subdirectory(server)
add_executable(switch_daemon main.c)
target_link_libraries(switch_daemon PRIVATE server)
