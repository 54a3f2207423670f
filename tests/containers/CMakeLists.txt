# The image is built from the sources, so a sanitized build would only test the same one again.
if(RECXL_SANITIZE OR RECXL_FUZZ OR NOT EXISTS /usr/bin/python3)
    return()
endif()
recxl_python_test(test_image)
recxl_python_test(test_cluster)
# The cost starts it first: it is the longest, and mostly waits for packages.
set_tests_properties(test_image PROPERTIES FIXTURES_SETUP image TIMEOUT 1200 COST 200)
set_tests_properties(test_cluster PROPERTIES FIXTURES_REQUIRED image TIMEOUT 600 COST 100)
