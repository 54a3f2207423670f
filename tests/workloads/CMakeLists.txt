add_library(workload_rig STATIC rig.c)
target_link_libraries(workload_rig PUBLIC inproc workloads PkgConfig::CMOCKA)

foreach(name test_worker_library test_parameters test_ledger test_random test_ycsb
             test_ycsb_files test_ycsb_parts)
    recxl_test(${name} workload_rig)
endforeach()
