recxl_python_test(test_links)
recxl_python_test(test_figures)
# The tutorial runs a real program, which a sanitized build cannot link.
if(TARGET program_parts)
    recxl_python_test(test_tutorial)
endif()
