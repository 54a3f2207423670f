# Adds a line to links.txt for each target in or below the folder: its name, and what it links.
function(list_links folder)
    get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
    foreach(target ${targets})
        get_property(own TARGET ${target} PROPERTY LINK_LIBRARIES)
        get_property(passed_on TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES)
        file(APPEND ${CMAKE_CURRENT_BINARY_DIR}/links.txt "${target} ${own} ${passed_on}\n")
    endforeach()
    get_directory_property(children DIRECTORY ${folder} SUBDIRECTORIES)
    foreach(child ${children})
        list_links(${child})
    endforeach()
endfunction()

# This folder is added last, so every other target exists by now.
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/links.txt "")
list_links(${PROJECT_SOURCE_DIR})
recxl_python_test(test_layout)
