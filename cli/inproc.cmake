add_library(inproc STATIC ${CMAKE_CURRENT_LIST_DIR}/inproc.c)
target_link_libraries(inproc PUBLIC cn mn switch)
