# Each kernel is built for the cluster as bin/recxl-NAME, and for the host as native/NAME.
foreach(name grid barnes-hut raytracer kmedian)
    string(REPLACE "-" "_" stem ${name})
    set(sources ${stem}.c team.c)
    if(name STREQUAL "barnes-hut")
        list(APPEND sources octree.c)
    elseif(name STREQUAL "raytracer")
        list(APPEND sources scene.c)
    endif()

    add_library(kernel_${stem} OBJECT ${sources})
    target_link_libraries(kernel_${stem} PUBLIC m pthread)
    add_executable(native_${stem})
    target_link_libraries(native_${stem} PRIVATE kernel_${stem})
    set_target_properties(native_${stem} PROPERTIES
        OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/native)

    if(TARGET program_parts)
        list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
        list(APPEND programs ${PROJECT_BINARY_DIR}/bin/recxl-${name})
        add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/bin/recxl-${name}
            COMMAND recxl-cc -O3 -ffp-contract=off -pthread -I${PROJECT_SOURCE_DIR} ${sources} -lm
                    -o ${PROJECT_BINARY_DIR}/bin/recxl-${name}
            DEPENDS ${sources} octree.h scene.h team.h vector.h recxl-cc program_parts
                    ${PROJECT_BINARY_DIR}/lib/recxl/runtime.o
                    ${PROJECT_BINARY_DIR}/lib/recxl/support.o
            VERBATIM)
    endif()
endforeach()
add_custom_target(kernels ALL DEPENDS ${programs})
install(PROGRAMS ${programs} DESTINATION bin)
