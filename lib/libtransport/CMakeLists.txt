add_library(transport STATIC address.c daemon_log.c daemon_process.c folder.c handshake.c
            host_clock.c journal_file.c link.c loop.c node_daemon.c node_join.c node_loop.c
            node_options.c observer.c program_file.c ring.c ring_handover.c socket.c
            socket_owner.c stream.c token.c wall_pace.c)
target_link_libraries(transport PUBLIC wire PkgConfig::EVENT PkgConfig::JANSSON PkgConfig::SODIUM
                      PkgConfig::XXHASH)
