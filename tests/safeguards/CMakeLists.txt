# The protocol's sources once more, with their safeguards on switches. As objects of the test they
# take the place of those in the libraries.
add_library(switchable OBJECT)
foreach(library replog cn mn switch)
    get_target_property(folder ${library} SOURCE_DIR)
    get_target_property(sources ${library} SOURCES)
    list(TRANSFORM sources PREPEND ${folder}/)
    target_sources(switchable PRIVATE ${sources})
endforeach()
target_compile_definitions(switchable PUBLIC RECXL_SAFEGUARD_SWITCHES)
set_target_properties(switchable PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

recxl_test(test_safeguards switchable torture stories)
target_sources(test_safeguards PRIVATE sabotage.c)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS sabotage.c)
file(STRINGS sabotage.c wraps REGEX "^WRAP")
list(TRANSFORM wraps REPLACE "^WRAP\\([a-z]+, ([a-z_]+),.*" "-Wl,--wrap=\\1")
target_link_options(test_safeguards PRIVATE ${wraps})
