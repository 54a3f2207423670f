add_library(replog STATIC codec.c dumper.c entry.c intake.c placement.c sender.c seq_ring.c
            traversal.c unit.c)
target_link_libraries(replog PUBLIC node ZLIB::ZLIB)
