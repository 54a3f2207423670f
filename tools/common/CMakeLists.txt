add_library(common STATIC interrupt.c paths.c process.c words.c)
target_link_libraries(common PUBLIC node)
