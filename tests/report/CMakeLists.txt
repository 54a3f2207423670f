if(EXISTS /usr/bin/python3)
    add_test(NAME test_report COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_report.py
                                      ${PROJECT_BINARY_DIR})
    set_tests_properties(test_report PROPERTIES LABELS report TIMEOUT 280 SKIP_RETURN_CODE 77)
endif()
