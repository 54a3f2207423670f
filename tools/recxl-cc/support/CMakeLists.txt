set(flags -std=gnu17 -O2 -D_GNU_SOURCE -I${PROJECT_SOURCE_DIR} -I${PROJECT_SOURCE_DIR}/lib
          -fno-builtin -fexceptions -fno-strict-aliasing -fno-delete-null-pointer-checks -Wall -Wextra)
if(RECXL_WERROR)
    list(APPEND flags -Werror)
endif()
file(GLOB headers *.h openmp/*.h ../include/omp.h ${PROJECT_SOURCE_DIR}/cn_daemon/guest/*.h
     ${PROJECT_SOURCE_DIR}/lib/libnode/sync_ops.h)

# support_object(NAME SOURCE...) has recxl-cc build lib/recxl/NAME.o.
function(support_object name)
    list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ OUTPUT_VARIABLE sources)
    add_custom_command(OUTPUT ${parts}/${name}.o
        COMMAND recxl-cc --recxl-support -r ${flags} ${sources} -o ${parts}/${name}.o
        DEPENDS recxl-cc ${sources} ${headers}
        VERBATIM)
    # Never built: this only tells clang-tidy how the sources are compiled.
    add_library(${name}-lint OBJECT EXCLUDE_FROM_ALL ${ARGN})
    target_compile_options(${name}-lint PRIVATE -fno-builtin -fexceptions)
endfunction()

support_object(support cancel.c mmap.c named_semaphores.c signals.c sleeps.c thread_settings.c
               barrier.c c11_threads.c clocks.c condition.c files.c heap.c locals.c locks.c
               mutex.c random.c registry.c rwlock.c semaphore.c sort.c spin_lock.c start.c strings.c sync.c
               system.c threads.c turnstile.c wide_atomics.c)
support_object(support-cxx containers.c exceptions.c)
support_object(support-numa numa.c)
target_compile_options(support-numa-lint PRIVATE -Wno-missing-prototypes) # libnuma's header has them

# An archive, so that only a program which calls the OpenMP runtime gets it.
support_object(openmp openmp/api.c openmp/dependences.c openmp/environment.c openmp/exclusion.c
               openmp/loops.c openmp/pool.c openmp/taskgroups.c openmp/tasks.c openmp/team.c
               openmp/threadprivate.c)
target_compile_options(openmp-lint PRIVATE -Wno-missing-prototypes) # only clang's code calls them
add_custom_command(OUTPUT ${parts}/openmp.a
    COMMAND objcopy --localize-hidden ${parts}/openmp.o openmp.o
    COMMAND ar rcs ${parts}/openmp.a openmp.o
    DEPENDS ${parts}/openmp.o
    VERBATIM)
add_custom_target(support_objects DEPENDS ${parts}/support.o ${parts}/support-cxx.o ${parts}/openmp.a
                  ${parts}/support-numa.o)
