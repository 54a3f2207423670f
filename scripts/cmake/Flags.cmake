set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()

include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/lib)
add_compile_definitions(_GNU_SOURCE RECXL_VERSION="${PROJECT_VERSION}")
# Fused multiply-adds would make a workload's random draws, and so the digest, depend on the host.
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -ffp-contract=off)
# Link-time optimization, for the programs whose speed counts. The rest link the plain code.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU" AND NOT RECXL_SANITIZE AND NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
    # Pairing scalar stores into vector ones stalls the loads that follow them.
    set(LTO_COMPILE -O3 -fno-tree-slp-vectorize -flto -ffat-lto-objects)
    set(LTO_LINK -O3 -flto=auto)
    add_link_options(-fno-lto)
endif()
if(RECXL_WERROR)
    add_compile_options(-Werror)
endif()
if(RECXL_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()
if(RECXL_SANITIZE OR RECXL_FUZZ)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=address,undefined)
endif()
