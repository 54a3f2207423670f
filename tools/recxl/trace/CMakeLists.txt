add_library(trace STATIC line_history.c reader.c)
target_link_libraries(trace PUBLIC launcher)
