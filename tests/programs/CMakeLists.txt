if(NOT TARGET recxl-cc)
    message(STATUS "The tests of real programs are left out, with recxl-cc")
    return()
endif()
recxl_test(test_assembly_text assembly_text)
recxl_test(test_compiler process_harness)
add_dependencies(test_compiler recxl-cc)
if(NOT TARGET program_parts)
    return()
endif()

# program(NAME COMPILER SOURCE FLAG...) builds tests/cases/NAME.
set(built)
function(program name compiler source)
    set(output ${PROJECT_BINARY_DIR}/tests/cases/${name})
    get_filename_component(source ${source} ABSOLUTE)
    add_custom_command(OUTPUT ${output}
        COMMAND ${compiler} -D_GNU_SOURCE -pthread ${ARGN} ${source} -lm -o ${output}
        DEPENDS ${source} cases/case.h recxl-cc ${PROJECT_BINARY_DIR}/lib/recxl/runtime.o
                ${PROJECT_BINARY_DIR}/lib/recxl/support.o
                ${PROJECT_BINARY_DIR}/lib/recxl/support-cxx.o
                ${PROJECT_BINARY_DIR}/lib/recxl/openmp.a
                ${PROJECT_BINARY_DIR}/lib/recxl/support-numa.o
        VERBATIM)
    set(built ${built} ${output} PARENT_SCOPE)
endfunction()

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/tests/cases)
set(cc ${PROJECT_BINARY_DIR}/bin/recxl-cc)
set(cxx ${PROJECT_BINARY_DIR}/bin/recxl-c++)
foreach(name accesses threads library mishaps locks regions)
    program(${name} ${cc} cases/${name}.c -O2 -Wall -Wextra)
endforeach()
program(accesses-O0 ${cc} cases/accesses.c -O0 -g)
program(threads-O0 ${cc} cases/threads.c -O0)
foreach(name overlap guesses locals)
    program(${name} ${cc} cases/${name}.c -O2 -Wall -Wextra)
    program(${name}-O0 ${cc} cases/${name}.c -O0)
endforeach()
program(assembly ${cc} cases/assembly.c -O2 -Wall -Wextra)
program(assembly-O0 ${cc} cases/assembly.c -O0)
program(mappings ${cc} cases/mappings.c -O2 -Wall -Wextra)
program(mappings-native ${CLANG} cases/mappings.c -O1)
program(signals ${cc} cases/signals.c -O2 -Wall -Wextra)
program(signals-native ${CLANG} cases/signals.c -O1)
program(libraries ${cc} cases/libraries.c -O2 -Wall -Wextra -lnuma)
program(one_thread ${cc} cases/one_thread.c -O2)
program(cxx ${cxx} cases/cxx.cpp -O1 -Wall -Wextra)
program(library-native ${CLANG} cases/library.c -O1)
program(cxx-native ${CLANG} cases/cxx.cpp --driver-mode=g++)
program(histogram ${cc} ${PROJECT_SOURCE_DIR}/examples/histogram.c -O2)
program(histogram-native ${CLANG} ${PROJECT_SOURCE_DIR}/examples/histogram.c -O2)
program(work_queue ${cc} ${PROJECT_SOURCE_DIR}/examples/work_queue.c -O2)
program(sync_costs ${cc} ${PROJECT_SOURCE_DIR}/tests/bench/sync_costs.c -O2 -Wall -Wextra)
program(stand_in ${cc} cases/stand_in.c -O2 ${PROJECT_SOURCE_DIR}/examples/parsec_hooks.c)
program(openmp ${cc} cases/openmp.c -O2 -Wall -Wextra -fopenmp)
program(openmp_tasks ${cxx} cases/openmp_tasks.cpp -O1 -Wall -Wextra -fopenmp)
add_custom_target(program_cases DEPENDS ${built})
add_dependencies(program_cases program_parts)

foreach(name test_assembly test_programs test_mishaps test_regions test_builds test_window test_sync
             test_openmp test_posix)
    recxl_test(${name} process_harness)
    add_dependencies(${name} program_cases)
endforeach()

# Never built: this only tells clang-tidy how the sources are compiled.
file(GLOB sources cases/*.c ${PROJECT_SOURCE_DIR}/examples/*.c ${PROJECT_SOURCE_DIR}/tests/bench/hits.c
     ${PROJECT_SOURCE_DIR}/tests/bench/sync_costs.c)
set_source_files_properties(cases/openmp.c PROPERTIES COMPILE_OPTIONS -fopenmp)
add_library(programs-lint OBJECT EXCLUDE_FROM_ALL ${sources})
target_include_directories(programs-lint PRIVATE ${PROJECT_BINARY_DIR}/lib/recxl/include)
