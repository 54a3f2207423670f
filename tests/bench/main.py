"""Runs each benchmark several times, and prints its medians and ranges."""

import argparse
import statistics
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable

import daemon_cases
import inproc_cases
from runs import Figures


@dataclass
class Case:
    name: str
    measure: Callable[[Path], Figures]
    # A figure, and what a peer was measured at on a machine of this kind; docs/performance.md.
    peer: tuple[str, str, float] | None = None


def _sst(name: str, options: str, sst_per_s: float) -> Case:
    return Case(name, partial(inproc_cases.like_sst, options=options),
                ("accesses_per_s", "SST", sst_per_s))


CASES = [
    _sst("sst-16", "--cns 16 --mns 16 --ops 50000", 29_000),
    _sst("sst-4", "--cns 4 --mns 2 --ops 200000", 46_000),
    _sst("sst-hits", "--cns 1 --mns 1 -p footprint=16KiB --ops 20000000", 790_000),
    Case("proactive", inproc_cases.proactive),
    Case("growth", inproc_cases.growth),
    Case("program", inproc_cases.program_hits),
    Case("checker-inproc", inproc_cases.checker_cost),
    Case("checker-daemons", daemon_cases.checker_cost),
    Case("lock-step", daemon_cases.lock_step),
    Case("lock-step-one-mn-daemon", partial(daemon_cases.lock_step, mns_per_daemon=16)),
    Case("lock-step-unix", partial(daemon_cases.lock_step, transport="unix")),
    Case("free-running", daemon_cases.free_running, ("misses_per_s", "CXLMemSim", 36_000)),
    Case("round-trip", daemon_cases.round_trip),
    Case("start-and-stop", daemon_cases.start_and_stop),
    Case("idle-memory", daemon_cases.idle_memory),
]


def report(case: Case, samples: list[Figures]) -> None:
    print(case.name)
    for figure in samples[0]:
        values = [sample[figure] for sample in samples]
        median = statistics.median(values)
        digits = 0 if median >= 1000 else 2
        line = f"  {figure:20}{median:14,.{digits}f}   {min(values):,.{digits}f} to" \
               f" {max(values):,.{digits}f}"
        if case.peer is not None and case.peer[0] == figure:
            line += f"   {median / case.peer[2]:.1f} times {case.peer[1]}"
        print(line, flush=True)


def main() -> None:
    names = [case.name for case in CASES]
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"default: {', '.join(names)}")
    parser.add_argument("--runs", type=int, default=5, metavar="N", help="of each; default: 5")
    parser.add_argument("--build", type=Path, default=Path("build"), metavar="DIR")
    arguments = parser.parse_args()
    unknown = set(arguments.cases).difference(names)
    if unknown or arguments.runs < 1:
        parser.error(f"no such case: {min(unknown)}" if unknown else "--runs must be at least 1")
    for case in CASES:
        if case.name in (arguments.cases or names):
            report(case, [case.measure(arguments.build.absolute()) for _ in range(arguments.runs)])


if __name__ == "__main__":
    main()
