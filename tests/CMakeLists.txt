set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

# recxl_test(NAME LIBRARY...) builds NAME.c as a cmocka program, labelled with its folder's name.
function(recxl_test name)
    get_filename_component(label ${CMAKE_CURRENT_SOURCE_DIR} NAME)
    add_executable(${name} ${name}.c)
    target_link_libraries(${name} PRIVATE ${ARGN} PkgConfig::CMOCKA)
    target_compile_definitions(${name} PRIVATE
        SOURCE_DIR="${PROJECT_SOURCE_DIR}" BIN_DIR="${PROJECT_BINARY_DIR}/bin")
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 280)
endfunction()

# recxl_python_test(NAME) does the same for NAME.py, which gets the build's folder. Status 77 skips.
function(recxl_python_test name)
    get_filename_component(label ${CMAKE_CURRENT_SOURCE_DIR} NAME)
    if(EXISTS /usr/bin/python3)
        add_test(NAME ${name} COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}.py
                                      ${PROJECT_BINARY_DIR})
        set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 280 SKIP_RETURN_CODE 77
                             ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/support)
    endif()
endfunction()

foreach(part containers support unit config checker workloads protocol safeguards process litmus
             transport programs kernels sweep trace report docs install released extending fuzz
             bench layout)
    add_subdirectory(${part})
endforeach()
