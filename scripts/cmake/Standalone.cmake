# link_standalone(OUTPUT WHOLE... [LIBRARIES FLAG...] SYMBOLS OBJCOPY_OPTION...) makes one object of
# the WHOLE libraries and what they need of the emulator. It shows only the chosen symbols, so that
# no other can collide with a user's.
function(link_standalone output)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "LIBRARIES;SYMBOLS")
    if(LTO_LINK)
        list(APPEND LTO_LINK -flinker-output=nolto-rel)
    endif()
    set(libraries standalone inproc server cn mn switch worker replog transport wire config node)
    list(TRANSFORM libraries REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE archives)
    list(TRANSFORM arg_UNPARSED_ARGUMENTS REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE whole)
    add_custom_command(OUTPUT ${output}
        COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -no-pie -o whole.o ${LTO_LINK}
                -Wl,--whole-archive ${whole} -Wl,--no-whole-archive
                -Wl,--start-group ${archives} -Wl,--end-group ${arg_LIBRARIES}
        COMMAND ${CMAKE_OBJCOPY} --strip-debug --wildcard ${arg_SYMBOLS} whole.o ${output}
        DEPENDS ${arg_UNPARSED_ARGUMENTS} ${libraries}
        VERBATIM)
endfunction()
