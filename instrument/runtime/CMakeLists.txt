add_library(runtime STATIC context.c faults.c home.c home_heap.c main.c memory.c pages.c
            scheduler.c services.c setup.c spin.c streams.c travel.c workload.c)
# A function that changes the thread pointer would find another canary on its way out.
target_compile_options(runtime PRIVATE -fno-stack-protector)
# The hooks, so that the model's hits are inlined in them. The other files have assembly.
set_source_files_properties(memory.c PROPERTIES COMPILE_OPTIONS "${LTO_COMPILE}")

# One object, whose names cannot collide with a program's.
if(LTO_LINK)
    list(APPEND LTO_LINK -flinker-output=nolto-rel)
endif()
set(libraries inproc server cn mn switch worker replog transport wire config node)
list(TRANSFORM libraries REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE archives)
add_custom_command(OUTPUT ${parts}/runtime.o
    COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -no-pie -o whole.o ${LTO_LINK}
            -Wl,--whole-archive $<TARGET_FILE:runtime> -Wl,--no-whole-archive
            -Wl,--start-group ${archives} -Wl,--end-group
            -levent_core -lprotobuf-c -linih -ljansson -lsodium -lxxhash -lz
    COMMAND ${CMAKE_OBJCOPY} --strip-debug --wildcard -G main -G "recxl_*" -G "__wrap_*"
            whole.o ${parts}/runtime.o
    DEPENDS runtime ${libraries}
    VERBATIM)
add_custom_target(runtime_object DEPENDS ${parts}/runtime.o)
