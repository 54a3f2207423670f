recxl_python_test(test_copysets)
# The example builds a source tree of its own, so a sanitized build would only repeat it.
if(NOT RECXL_SANITIZE AND NOT RECXL_FUZZ)
    recxl_python_test(test_extending)
endif()
