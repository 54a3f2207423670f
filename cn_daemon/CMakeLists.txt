file(GLOB variants RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS replication/*.c)
add_library(cn STATIC cn.c ${variants}
    cache/agent.c cache/caches.c cache/coherence.c cache/contention.c cache/lines.c
    cache/lookahead.c cache/tags.c
    core/access.c core/account.c core/core.c core/coroutine.c core/hits.c core/hosting.c core/plan.c
    core/flush.c core/setup.c core/store_buffer.c core/tallies.c core/threads.c core/window.c
    recovery/manager.c recovery/recovery.c)
target_link_libraries(cn PUBLIC replog config)

add_executable(cn_daemon main.c)
target_link_libraries(cn_daemon PRIVATE workloads transport)
# The optimizer would not see what this file's assembly defines.
set_source_files_properties(core/coroutine.c PROPERTIES COMPILE_OPTIONS -fno-lto)
