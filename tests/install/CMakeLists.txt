if(TARGET man_pages)
    recxl_python_test(test_install)
endif()
