cmake_minimum_required(VERSION 3.18)
project(ReCXL VERSION 0.1.0 LANGUAGES C)

option(RECXL_WERROR "Treat warnings as errors" OFF)
option(RECXL_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(RECXL_FUZZ "Build fuzz/ with libFuzzer and the sanitizers; needs clang" OFF)
include(CTest)
include(cmake/Flags.cmake)
include(cmake/Dependencies.cmake)

foreach(part libnode libreplog libworker workloads proto libtransport
             cn_daemon mn_daemon switch_daemon cli instrument workloads/kernels)
    add_subdirectory(${part})
endforeach()
if(BUILD_TESTING)
    add_subdirectory(tests)
    add_subdirectory(fuzz)
endif()
