include(fields.cmake)
write_field_numbers(field_numbers.h cxl.proto control.proto)
add_custom_command(
    OUTPUT cxl.pb-c.c cxl.pb-c.h control.pb-c.c control.pb-c.h
    COMMAND ${PROTOC_C} --c_out=${PROJECT_BINARY_DIR} proto/cxl.proto proto/control.proto
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    DEPENDS cxl.proto control.proto
    VERBATIM)
add_library(wire STATIC arena.c control_codec.c frame_decode.c frame_encode.c control.pb-c.c
            cxl.pb-c.c)
target_include_directories(wire PUBLIC ${PROJECT_BINARY_DIR})
target_link_libraries(wire PUBLIC config node PkgConfig::PROTOBUF_C)
