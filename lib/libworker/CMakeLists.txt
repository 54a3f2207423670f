# The primitives of worker.h come from whatever runs the workers: the CN, or a test's mock.
add_library(worker STATIC barrier.c heap.c mutex.c params.c)
target_link_libraries(worker PUBLIC config node)
