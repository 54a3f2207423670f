add_library(litmus_support STATIC support.c)
target_link_libraries(litmus_support PUBLIC litmus process_harness)

foreach(name test_litmus_errors test_litmus_meaning test_litmus_variety test_litmus_command
             test_litmus_crashes test_litmus_corpus)
    recxl_test(${name} litmus_support)
endforeach()
