# libreplog and librecxl-worker, with their headers and their files for pkg-config and CMake.

# Built anew: the emulator's own objects hold one compiler's bytecode, and fit in no shared library.
add_library(installed_replog STATIC)
foreach(library replog node config)
    get_target_property(folder ${library} SOURCE_DIR)
    get_target_property(sources ${library} SOURCES)
    list(REMOVE_ITEM sources arguments.c ini_file.c ini_reader.c options.c program.c properties.c)
    list(TRANSFORM sources PREPEND ${folder}/)
    target_sources(installed_replog PRIVATE ${sources})
endforeach()
target_link_libraries(installed_replog PRIVATE ZLIB::ZLIB)
set_target_properties(installed_replog PROPERTIES
    OUTPUT_NAME replog POSITION_INDEPENDENT_CODE ON EXPORT_COMPILE_COMMANDS OFF)

# The headers offer libnode/base.h too. Its functions are weak, as libreplog also has them.
set(object ${CMAKE_CURRENT_BINARY_DIR}/worker.o)
link_standalone(${object} workload_main worker cn
    SYMBOLS -G "recxl_*" -G "mem_*" -G "error_*" -G bug -W "mem_*" -W "error_*" -W bug)
add_library(installed_worker STATIC ${object})
set_target_properties(installed_worker PROPERTIES OUTPUT_NAME recxl-worker LINKER_LANGUAGE C)
install(TARGETS installed_replog installed_worker DESTINATION lib)

install(DIRECTORY ${PROJECT_SOURCE_DIR}/lib/libnode ${PROJECT_SOURCE_DIR}/libreplog
                  ${PROJECT_SOURCE_DIR}/lib/libworker
        DESTINATION include/recxl FILES_MATCHING PATTERN *.h
        PATTERN config EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/lib/libnode/config/config.h DESTINATION include/recxl/libnode/config)

set(WORKER_NEEDS "libevent_core libprotobuf-c inih jansson libsodium libxxhash zlib")
foreach(file replog.pc recxl-worker.pc ReCXLConfig.cmake)
    configure_file(${file}.in ${file} @ONLY)
endforeach()
include(CMakePackageConfigHelpers)
write_basic_package_version_file(ReCXLConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
set(made ${CMAKE_CURRENT_BINARY_DIR})
install(FILES ${made}/replog.pc ${made}/recxl-worker.pc DESTINATION lib/pkgconfig)
install(FILES ${made}/ReCXLConfig.cmake ${made}/ReCXLConfigVersion.cmake DESTINATION lib/cmake/ReCXL)

# Never built: this only tells clang-tidy how the sources are compiled.
add_library(examples-lint OBJECT EXCLUDE_FROM_ALL
            ${PROJECT_SOURCE_DIR}/examples/replog/rebuild.c
            ${PROJECT_SOURCE_DIR}/examples/workload/counter.c)
