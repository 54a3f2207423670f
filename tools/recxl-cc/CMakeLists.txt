# recxl-cc, and the parts that it links into a program. They land in bin/ and lib/recxl/.
find_program(LLVM_CONFIG llvm-config-19)
find_program(CLANG clang-19)
if(LLVM_CONFIG)
    execute_process(COMMAND ${LLVM_CONFIG} --includedir --libdir
                    OUTPUT_VARIABLE llvm_folders OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(REPLACE "\n" ";" llvm_folders "${llvm_folders}")
    find_path(LLVM_C_INCLUDE llvm-c/Core.h PATHS ${llvm_folders} NO_DEFAULT_PATH)
    find_library(LLVM_LIBRARY LLVM-19 PATHS ${llvm_folders} NO_DEFAULT_PATH)
endif()
if(NOT CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    message(WARNING "recxl-cc is not built: it needs an x86-64 host")
    return()
elseif(NOT CLANG OR NOT LLVM_C_INCLUDE OR NOT LLVM_LIBRARY)
    message(WARNING "recxl-cc is not built: it needs the packages clang-19 and llvm-19-dev")
    return()
endif()

set(parts ${PROJECT_BINARY_DIR}/lib/recxl)
foreach(file program.ld include/bits/c++config.h include/omp.h include/stdatomic.h)
    configure_file(${file} ${parts}/${file} COPYONLY)
endforeach()
configure_file(${PROJECT_SOURCE_DIR}/cn_daemon/guest/recxl.h ${parts}/include/recxl.h COPYONLY)

add_library(assembly_text STATIC rewriter/assembly_text.c rewriter/assembly_words.c)
target_link_libraries(assembly_text PUBLIC node)
add_executable(recxl-cc
    driver/compile.c driver/imports.c driver/link.c driver/main.c driver/request.c
    driver/foreign.c driver/openmp.c driver/toolchain.c rewriter/openmp.c
    rewriter/accesses.c rewriter/assembly.c rewriter/counting.c
    rewriter/dependences.c rewriter/escapes.c rewriter/ir.c rewriter/library.c rewriter/pointers.c
    rewriter/rewrite.c rewriter/simplify.c rewriter/speculation.c)
target_include_directories(recxl-cc SYSTEM PRIVATE ${LLVM_C_INCLUDE})
target_link_libraries(recxl-cc PRIVATE assembly_text common ${LLVM_LIBRARY})
add_custom_command(TARGET recxl-cc POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink recxl-cc $<TARGET_FILE_DIR:recxl-cc>/recxl-c++)

# A program is static and manages its own address space, and the sanitizers allow neither.
if(RECXL_SANITIZE OR RECXL_FUZZ)
    return()
endif()
add_subdirectory(${PROJECT_SOURCE_DIR}/cn_daemon/guest runtime)
add_subdirectory(support)
add_custom_target(program_parts ALL)
add_dependencies(program_parts runtime_object support_objects)

install(TARGETS recxl-cc DESTINATION bin)
install(FILES ${PROJECT_BINARY_DIR}/bin/recxl-c++ DESTINATION bin)
install(FILES program.ld ${parts}/runtime.o ${parts}/support.o ${parts}/support-cxx.o
              ${parts}/openmp.a ${parts}/support-numa.o
        DESTINATION lib/recxl)
install(DIRECTORY ${parts}/include DESTINATION lib/recxl)
