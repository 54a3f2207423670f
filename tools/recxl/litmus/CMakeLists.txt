add_library(litmus STATIC campaign.c cluster_choice.c herd_log.c launch.c preview.c request.c states.c)
target_link_libraries(litmus PUBLIC memory_run)
