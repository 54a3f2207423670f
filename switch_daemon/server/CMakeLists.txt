add_library(server STATIC admission.c command.c observers.c peers.c serve.c server.c trace_file.c watchdog.c)
target_link_libraries(server PUBLIC switch transport)
