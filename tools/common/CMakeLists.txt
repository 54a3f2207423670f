add_library(common STATIC interrupt.c process.c words.c)
target_link_libraries(common PUBLIC node)
