# What `cmake --install` and CPack put in place. The programs find each other and lib/recxl/ from
# their own file, so the folders have fixed names and the tree can be moved.
install(TARGETS recxl cn_daemon mn_daemon switch_daemon DESTINATION bin COMPONENT cluster)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION share/doc/recxl COMPONENT cluster)

# A sanitized library would need its users to be sanitized too.
if(RECXL_SANITIZE OR RECXL_FUZZ)
    return()
endif()
include(Libraries.cmake)
include(Manual.cmake)
include(Debian.cmake)
