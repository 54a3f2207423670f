add_library(common STATIC words.c)
target_link_libraries(common PUBLIC node)
