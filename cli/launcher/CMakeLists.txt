add_library(launcher STATIC children.c cluster.c daemon_engine.c health.c inproc_engine.c
            interrupt.c rehearsal.c relay.c result.c run_dir.c verdict.c)
target_link_libraries(launcher PUBLIC checker inproc server transport workloads)
