recxl_test(test_stream transport)
recxl_test(test_screen tampering)

add_library(fake_peer STATIC fake_peer.c)
target_link_libraries(fake_peer PUBLIC process_harness)
recxl_test(test_strangers fake_peer)
recxl_test(test_bad_nodes fake_peer)
