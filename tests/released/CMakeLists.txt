recxl_python_test(test_released_digests)
recxl_python_test(test_released_folders)
recxl_python_test(test_released_interface)
# A sanitized build installs no libraries.
if(TARGET installed_worker)
    recxl_python_test(test_released_libraries)
endif()
