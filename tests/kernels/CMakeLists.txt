recxl_test(test_coalescing process_harness)
recxl_test(test_kernels process_harness)
add_dependencies(test_kernels kernels)

foreach(stem grid barnes_hut raytracer kmedian)
    add_dependencies(test_kernels native_${stem})
endforeach()
# The ray tracer hands its work out dynamically, so one thread would simply do it all.
foreach(stem grid barnes_hut kmedian)
    add_executable(lazy_${stem} lazy_team.c)
    target_link_libraries(lazy_${stem} PRIVATE kernel_${stem})
    target_link_options(lazy_${stem} PRIVATE -Wl,--wrap=team_run,--wrap=team_barrier)
    add_dependencies(test_kernels lazy_${stem})
endforeach()
