add_library(workloads STATIC workloads.c
    ledger/audit.c ledger/ledger.c ledger/transfer.c
    litmus/batch.c litmus/execute.c litmus/interpreter.c litmus/litmus.c litmus/order.c
    litmus/parse_code.c litmus/parse_final.c litmus/parse_initial.c litmus/parse_operand.c
    litmus/parser.c litmus/registers.c litmus/scanner.c
    random/cells.c random/final_check.c random/observer.c random/random.c random/verify.c
    ycsb/client.c ycsb/distribution.c ycsb/measurements.c ycsb/record.c ycsb/results.c
    ycsb/settings.c ycsb/table.c ycsb/ycsb.c ycsb/zipfian.c)
# The CN comes after the worker library, whose primitives it supplies.
target_link_libraries(workloads PUBLIC worker cn m)
