add_library(workloads STATIC workloads.c ledger/ledger.c ledger/audit.c ledger/transfer.c
            random/random.c random/cells.c random/final_check.c random/observer.c
            random/verify.c)
target_link_libraries(workloads PUBLIC worker m)
