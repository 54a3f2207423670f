cmake_minimum_required(VERSION 3.18)
project(ReCXL VERSION 0.2.0 LANGUAGES C
        DESCRIPTION "emulator of a CXL cluster that survives a compute node's death")

option(RECXL_WERROR "Treat warnings as errors" OFF)
option(RECXL_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(RECXL_FUZZ "Build tests/fuzz/ with libFuzzer and the sanitizers; needs clang" OFF)
include(CTest)
include(scripts/cmake/Flags.cmake)
include(scripts/cmake/Dependencies.cmake)
include(scripts/cmake/Standalone.cmake)

foreach(part lib/libnode libreplog lib/libworker proto lib/libtransport cn_daemon mn_daemon
             switch_daemon workloads tools/common tools/checker tools/engine tools/recxl
             tools/recxl-cc workloads/kernels tools/report)
    add_subdirectory(${part})
endforeach()
foreach(library node replog cn mn switch inproc worker)
    target_compile_options(${library} PRIVATE ${LTO_COMPILE})
endforeach()
foreach(program recxl cn_daemon mn_daemon switch_daemon)
    target_link_options(${program} PRIVATE ${LTO_LINK})
endforeach()
add_subdirectory(deploy/package)
if(BUILD_TESTING)
    add_subdirectory(tests)
endif()
