add_library(runtime STATIC checkpoint.c context.c faults.c ideal.c libc.c libc_heap.c marks.c
            memory.c migration.c pages.c publish.c run_ahead.c scheduler.c services.c setup.c spin.c
            flushes.c streams.c workload.c
            interrupts.c mapped_files.c mappings.c written.c
            ${PROJECT_SOURCE_DIR}/tools/engine/program_main.c)
# A function that changes the thread pointer would find another canary on its way out.
target_compile_options(runtime PRIVATE -fno-stack-protector)
# The hooks, so that the model's hits are inlined in them. The other files have assembly.
set_source_files_properties(memory.c PROPERTIES COMPILE_OPTIONS "${LTO_COMPILE}")

link_standalone(${parts}/runtime.o runtime
    LIBRARIES -levent_core -lprotobuf-c -linih -ljansson -lsodium -lxxhash -lz
    SYMBOLS -G main -G "recxl_*" -G "__wrap_*")
add_custom_target(runtime_object DEPENDS ${parts}/runtime.o)
