"""The experiments of scripts/reproduce. Each is a sweep file that it writes and runs."""

import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from results import BadInput, Sweep

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PROTOCOLS = ["wb", "wt", "baseline", "parallel", "proactive"]
PAPER_PERIOD_NS = 2_500_000
PAPER_CRASH_NS = 12_500_000
EXIT_INTERRUPTED = 3


@dataclass
class Size:
    name: str
    kernels: dict[str, str]
    records: int
    operations: int
    random_ops: int


QUICK = Size("quick", {"grid": "side=256 sweeps=4", "barnes-hut": "bodies=2048 steps=2",
                       "raytracer": "side=192", "kmedian": "points=32768 rounds=6"},
             20_000, 16_000, 1000)
DEFAULT = Size("default", {"grid": "side=512 sweeps=8", "barnes-hut": "bodies=8192 steps=2",
                           "raytracer": "side=512", "kmedian": "points=131072 rounds=12"},
               100_000, 100_000, 3000)
FULL = Size("full", {"grid": "side=1024 sweeps=64", "barnes-hut": "bodies=32768 steps=4",
                     "raytracer": "side=2048 spheres=4096", "kmedian": "points=524288 rounds=128"},
            500_000, 400_000, 30_000)


class Runner:
    """Its sweeps share one folder of points, so a point that several need is run once."""

    def __init__(self, recxl: str, out: Path, jobs: list[str]) -> None:
        self.recxl = recxl
        self.out = out
        self.jobs = jobs
        self.sweeps: dict[str, Sweep] = {}
        (out / "points").mkdir(parents=True, exist_ok=True)
        for name in ["paper.ini", "ycsb-paper.properties"]:
            shutil.copyfile(EXAMPLES / name, out / name)

    def sweep(self, name: str, axes: Mapping[str, str], cases: Mapping[str, str],
              preamble: Sequence[str] = ()) -> None:
        """After Ctrl-C it keeps the points that did end, and then raises KeyboardInterrupt."""
        lines = ["format = 1", "options = --config paper.ini --check off --set log.gzip_level=1",
                 *preamble, "[axes]", *(f"{axis} = {values}" for axis, values in axes.items()),
                 *(f"[case {case}]\n{body}" for case, body in cases.items())]
        file = self.out / f"{name}.sweep"
        file.write_text("\n".join(lines) + "\n")
        folder = self.out / name
        folder.mkdir(exist_ok=True)
        if not (folder / "points").is_symlink():
            (folder / "points").symlink_to("../points")
        print(f"== {name}", file=sys.stderr, flush=True)
        child = subprocess.Popen([self.recxl, "sweep", "--out", folder, *self.jobs, "--", file])
        try:
            status = child.wait()
        except KeyboardInterrupt:
            child.terminate()
            if child.wait() < 0:
                raise
            status = EXIT_INTERRUPTED
        if status not in (0, 1, EXIT_INTERRUPTED):
            raise BadInput(f"the sweep {file} did not run")
        self.sweeps[name] = Sweep(folder)
        if status == EXIT_INTERRUPTED:
            raise KeyboardInterrupt


class Lab(Runner):
    def __init__(self, recxl: str, size: Size, out: Path, jobs: list[str]) -> None:
        super().__init__(recxl, out, jobs)
        self.size = size
        self.workloads = {name: f"program = recxl-{name} {arguments}"
                          for name, arguments in size.kernels.items()}
        self.workloads["ycsb"] = (
            "options = --workload ycsb -P ycsb-paper.properties"
            f" -p recordcount={size.records} -p operationcount={size.operations}")

    def run(self, name: str, axes: Mapping[str, str], cases: Mapping[str, str] = {}) -> None:
        self.sweep(name, axes, cases or self.workloads)

    def part_of_run(self, case: str, parts: int, most_ns: int) -> int:
        point = self.sweeps["protocols"].at(case, "proactive")
        return min(most_ns, int(point.time_ns) // parts) if point.passed else most_ns

    def period_ns(self, case: str) -> int:
        """A short run has a shorter dump period than the paper's, or it would never dump."""
        return self.part_of_run(case, 3, PAPER_PERIOD_NS)

    def crash_ns(self, case: str) -> int:
        return self.part_of_run(case, 2, PAPER_CRASH_NS)


def run_papers(lab: Lab) -> None:
    lab.run("protocols", {"protocol": ", ".join(PROTOCOLS)})
    lab.run("coalescing", {"core.coalescing": "off, on, adaptive"})
    lab.run("logs", {"log.gzip_level": "9"},
            {case: f"{body}\noptions = --set log.dump_period={lab.period_ns(case)}ns"
             for case, body in lab.workloads.items()})
    # A program's C library lives on cn0, so cn1 dies in the place of the paper's CN 0.
    lab.run("crash", {"check.enabled": "on"},
            {case: f"{body}\noptions = --kill cn1@{lab.crash_ns(case)}ns"
             for case, body in lab.workloads.items()})
    lab.run("bandwidth", {"protocol": "wb, proactive",
                          "fabric.bandwidth": "160GB/s, 80GB/s, 40GB/s, 20GB/s"})
    lab.run("replicas", {"replicas": "2, 3, 4"})
    lab.run("cns", {"protocol": "wb, proactive", "cns": "4, 8, 16"})


def run_others(lab: Lab) -> None:
    ops = lab.size.random_ops
    random = {"random": f"options = --workload random --ops {ops}"}
    lab.run("recovery", {"p.footprint": "64KiB, 1MiB, 16MiB", "check.enabled": "on",
                         "kill": ", ".join(f"cn1@{ops * each}ns" for each in [10, 30, 90])}, random)
    lab.run("stores", {"p.footprint": "16MiB", "p.writes": "0.5, 0.8, 0.9, 0.95",
                       "protocol": ", ".join(PROTOCOLS)}, random)
    ledger = f"options = --workload ledger --ops {ops // 10}"
    lab.run("locks", {"protocol": ", ".join(PROTOCOLS)}, {"ledger": ledger})
    lab.run("large-sram", {"log.sram_size": "1MiB"})
    short = f"options = --set log.dump_period={lab.period_ns('ycsb')}ns"
    lab.run("log-contents", {"log.gzip_level": "9"}, {
        "ledger": f"{ledger}\n{short}",
        "ycsb, one field": f"{lab.workloads['ycsb']} -p writeallfields=false\n{short}"})
    lab.run("no-prefetch", {"core.prefetch": "off", "protocol": "baseline, parallel"})
    lab.run("no-coalescing", {"core.coalescing": "off", "protocol": "wb, wt, baseline, proactive"})
