add_library(process_harness STATIC processes.c runs.c)
target_link_libraries(process_harness PUBLIC launcher PkgConfig::CMOCKA)
target_compile_definitions(process_harness PRIVATE
    SOURCE_DIR="${PROJECT_SOURCE_DIR}" BIN_DIR="${PROJECT_BINARY_DIR}/bin")
add_dependencies(process_harness recxl)

foreach(name test_verdict test_usage test_folders test_watching test_digests test_kills
             test_rejoins test_endings)
    recxl_test(${name} process_harness)
endforeach()
recxl_test(test_spawning common)
