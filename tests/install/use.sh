#!/usr/bin/env bash
# use.sh EXAMPLES does what a new user would, with the programs on PATH, in the current folder:
# the demo, a C and a C++ program, and a report.
set -euxo pipefail

recxl demo --out demo >demo.txt
grep -E 'lost [1-9][0-9,]* committed stores under write-back, and 0 under ReCXL' demo.txt

recxl-cc -O2 -pthread "$1/work_queue.c" -o work_queue
recxl run --kill cn2@100us --out queue -- ./work_queue
grep '"verdict": "consistent"' queue/result.json
grep 'the Viral_Status of cn2' queue/result.json

cat >sum.cpp <<'CODE'
#include <atomic>
#include <iostream>
#include <thread>
std::atomic<int> sum{40};
int main() { std::thread([] { sum += 2; }).join(); std::cout << "sum " << sum << '\n'; }
CODE
recxl-c++ -O1 -pthread sum.cpp -o sum
[[ $(recxl run -- ./sum) == "sum 42" ]]

recxl report queue
grep -q '<svg' queue/report.html
