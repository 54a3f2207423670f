add_custom_command(
    OUTPUT wire.pb-c.c wire.pb-c.h
    COMMAND ${PROTOC_C} --proto_path=${PROJECT_SOURCE_DIR} --c_out=${PROJECT_BINARY_DIR}
            ${CMAKE_CURRENT_SOURCE_DIR}/wire.proto
    DEPENDS wire.proto
    VERBATIM)
add_library(wire STATIC arena.c control_codec.c frame_decode.c frame_encode.c wire.pb-c.c)
target_include_directories(wire PUBLIC ${PROJECT_BINARY_DIR})
target_link_libraries(wire PUBLIC config node PkgConfig::PROTOBUF_C)
