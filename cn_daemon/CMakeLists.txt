add_library(cn STATIC access.c agent.c caches.c cn.c coherence.c copies.c core.c coroutine.c
            hits.c hosting.c lookahead.c manager.c recovery.c setup.c store_buffer.c tags.c threads.c)
target_link_libraries(cn PUBLIC replog worker)
# Workers call the CN, and the CN calls workloads.
target_link_libraries(worker PUBLIC cn)

add_executable(cn_daemon main.c)
target_link_libraries(cn_daemon PRIVATE cn workloads transport)
# The optimizer would not see what this file's assembly defines.
set_source_files_properties(coroutine.c PROPERTIES COMPILE_OPTIONS -fno-lto)
