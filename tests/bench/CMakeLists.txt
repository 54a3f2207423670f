set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)

add_executable(futex_floor futex_floor.c)
target_link_libraries(futex_floor PRIVATE transport)
add_library(zlib_timer MODULE zlib_timer.c)
