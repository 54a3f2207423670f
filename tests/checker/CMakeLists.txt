add_library(checker_history STATIC history.c)
target_link_libraries(checker_history PUBLIC checker PkgConfig::CMOCKA)

foreach(name test_check_rules test_check_passes test_check_reading test_check_files)
    recxl_test(${name} checker_history)
endforeach()

# A measurement for docs/checker.md, not a test.
add_executable(check_speed check_speed.c)
target_link_libraries(check_speed PRIVATE checker)
