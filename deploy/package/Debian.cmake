# The .deb. dpkg-shlibdeps finds the shared libraries; the rest of what it needs is listed here.

# `recxl report`, and linking with the two libraries.
set(depends python3-matplotlib python3-jinja2 pkgconf libevent-dev libprotobuf-c-dev libinih-dev
            libjansson-dev libsodium-dev libxxhash-dev zlib1g-dev)
if(TARGET program_parts)
    list(APPEND depends clang-19 binutils libc6-dev libstdc++-12-dev)
endif()
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, cmake")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME recxl)
set(CPACK_PACKAGE_CONTACT "The ReCXL project" CACHE STRING "The .deb's Maintainer field")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Compute nodes, memory nodes and the switch are real processes. Each store is
logged on other compute nodes before it commits, so after a kill -9 the lost
dirty lines are rebuilt and the survivors go on.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
include(CPack)
