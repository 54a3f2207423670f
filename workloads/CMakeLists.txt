add_library(workloads STATIC workloads.c
    ledger/audit.c ledger/ledger.c ledger/transfer.c
    random/cells.c random/final_check.c random/observer.c random/random.c random/verify.c
    ycsb/client.c ycsb/distribution.c ycsb/measurements.c ycsb/record.c ycsb/results.c
    ycsb/settings.c ycsb/table.c ycsb/ycsb.c ycsb/zipfian.c)
target_link_libraries(workloads PUBLIC worker m)
