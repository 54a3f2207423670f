set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzzers)

# With RECXL_FUZZ a target is a libFuzzer program. Without, it is a test that runs its seeds.
if(RECXL_FUZZ)
    add_library(fuzz_driver OBJECT libfuzzer_driver.c)
    target_link_options(fuzz_driver PUBLIC -fsanitize=fuzzer)
else()
    add_library(fuzz_driver OBJECT test_driver.c)
    # Compiled only so that the linters see it.
    add_library(unused_fuzz_driver OBJECT libfuzzer_driver.c)
endif()
add_custom_target(fuzzers)

function(recxl_fuzzer name)
    add_executable(fuzz_${name} fuzz_${name}.c)
    target_link_libraries(fuzz_${name} PRIVATE fuzz_driver ${ARGN} node)
    add_dependencies(fuzzers fuzz_${name})
    if(NOT RECXL_FUZZ)
        add_test(NAME fuzz_${name} COMMAND fuzz_${name})
        set_tests_properties(fuzz_${name} PROPERTIES LABELS fuzz TIMEOUT 280)
    endif()
endfunction()

add_library(tampering STATIC bench.c tamper.c)
target_link_libraries(tampering PUBLIC cn mn switch wire workloads)

recxl_fuzzer(packet transport)
recxl_fuzzer(dump mn config)
recxl_fuzzer(ini config)
recxl_fuzzer(properties workloads cn)
recxl_fuzzer(journal checker inproc workloads)
recxl_fuzzer(cluster tampering)
