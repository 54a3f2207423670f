add_library(switch STATIC events.c fabric.c history.c lockstep.c membership.c outside.c realtime.c
            run.c schedule.c screen.c status.c switch.c tally.c traffic.c)
target_link_libraries(switch PUBLIC config node PkgConfig::JANSSON)

add_subdirectory(server)
add_executable(switch_daemon main.c)
target_link_libraries(switch_daemon PRIVATE server)
