add_library(stories STATIC play.c stories.c)
target_link_libraries(stories PUBLIC memory_run)

foreach(name test_timelines test_timing test_counters test_bandwidth test_rules test_flushes)
    recxl_test(${name} stories)
endforeach()

add_test(NAME torture COMMAND recxl torture --seeds 1..5000)
set_tests_properties(torture PROPERTIES LABELS protocol TIMEOUT 600 PROCESSORS 2
                     FAIL_REGULAR_EXPRESSION "not reached")
add_test(NAME kill_sweep COMMAND recxl torture --seeds 3 --sweep)
set_tests_properties(kill_sweep PROPERTIES LABELS protocol TIMEOUT 600)
