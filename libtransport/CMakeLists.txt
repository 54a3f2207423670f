add_library(transport STATIC address.c folder.c host_clock.c journal_file.c observer.c socket.c
            stream.c)
target_link_libraries(transport PUBLIC wire PkgConfig::EVENT PkgConfig::JANSSON)
