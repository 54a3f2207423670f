# Man pages, bash completion, the docs and the examples.

set(man ${CMAKE_CURRENT_BINARY_DIR}/man1)
set(programs recxl cn_daemon mn_daemon switch_daemon)
if(TARGET recxl-cc)
    list(APPEND programs recxl-cc)
endif()
add_custom_command(OUTPUT ${man}/recxl.1.gz
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/make-man ${PROJECT_BINARY_DIR}/bin ${man} ${PROJECT_VERSION}
    DEPENDS make-man man.awk ${programs}
    VERBATIM)
add_custom_target(man_pages ALL DEPENDS ${man}/recxl.1.gz)
install(DIRECTORY ${man} DESTINATION share/man)

# bash-completion loads a file by the name of the command.
foreach(name recxl cn_daemon mn_daemon switch_daemon)
    install(FILES completion.sh DESTINATION share/bash-completion/completions RENAME ${name})
endforeach()

file(READ ${PROJECT_SOURCE_DIR}/LICENSE LICENSE)
configure_file(copyright.in copyright @ONLY)
file(CREATE_LINK ../../recxl/examples ${CMAKE_CURRENT_BINARY_DIR}/examples SYMBOLIC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CONTRIBUTING.md
              ${CMAKE_CURRENT_BINARY_DIR}/copyright ${CMAKE_CURRENT_BINARY_DIR}/examples
        DESTINATION share/doc/recxl)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/recxl)
# Not under share/doc, which Debian's container images tell dpkg to leave out.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples DESTINATION share/recxl
        PATTERN build EXCLUDE PATTERN runs EXCLUDE)
