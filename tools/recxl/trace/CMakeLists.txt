add_library(trace STATIC line_story.c reader.c)
target_link_libraries(trace PUBLIC launcher)
