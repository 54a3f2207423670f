# The image is built from the sources, so a sanitized build would only test the same one again.
if(RECXL_SANITIZE OR RECXL_FUZZ OR NOT EXISTS /usr/bin/python3)
    return()
endif()
recxl_python_test(test_image)
# The cost starts it first: it is the longest, and mostly waits for packages.
set_tests_properties(test_image PROPERTIES FIXTURES_SETUP image TIMEOUT 1200 COST 200)
foreach(part faults guards runs swarm)
    recxl_python_test(test_container_${part})
    set_tests_properties(test_container_${part} PROPERTIES FIXTURES_REQUIRED image TIMEOUT 600
                         COST 100)
endforeach()
