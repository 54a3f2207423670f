"""The benchmarks of the in-process engine. It has one thread, so they go by processor time."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from runs import Figures, Run, run

SOURCE = Path(__file__).resolve().parent
INPROC = "--engine inproc --workload random"
LIKE_SST = f"{INPROC} --check off --protocol wb --cores 1 --set cache.l2_size=0" \
           " --set cache.l3_size=0"


def _messages(done: Run) -> int:
    return int(sum(done.result["messages"].values()))


def like_sst(build: Path, options: str) -> Figures:
    """Write-back, with one core and one 48 KiB cache for each host."""
    done = run(build, f"{LIKE_SST} {options}")
    return {"accesses_per_s": done.result["accesses"] / done.cpu_s}


def proactive(build: Path, cns: int = 16, ops: int = 16000, dump_period: str = "2.5ms") -> Figures:
    """16 MNs and 4 cores a CN, with dumps at gzip level 9, whose time is left out of the rate."""
    done = run(
        build,
        f"{INPROC} --check off --cns {cns} --mns 16 --ops {ops}"
        f" --set log.dump_period={dump_period}",
        {**os.environ, "LD_PRELOAD": str(build / "bench/libzlib_timer.so")},
    )
    zlib_s = sum(float(seconds) for seconds in re.findall(r"^zlib_s (\S+)$", done.said, re.M))
    return {
        "messages_per_s": _messages(done) / (done.cpu_s - zlib_s),
        "zlib_share": zlib_s / done.cpu_s,
    }


def growth(build: Path) -> Figures:
    """The cost of a message over that with 16 CNs and 3,000 operations a worker."""
    rates = [
        proactive(build, cns, ops, "500us")["messages_per_s"]
        for cns, ops in ((16, 3000), (16, 30000), (64, 1500))
    ]
    return {"ten_times_the_ops": rates[0] / rates[1], "64_cns": rates[0] / rates[2]}


def checker_cost(build: Path) -> Figures:
    """The default cluster with journals and the final check, over the same without them."""
    off, on = (run(build, f"{INPROC} --ops 12000 --check {state}") for state in ("off", "on"))
    return {"cpu_ratio": on.cpu_s / off.cpu_s}


def program_hits(build: Path) -> Figures:
    """hits.c, built by recxl-cc, under write-back."""
    with tempfile.TemporaryDirectory(prefix="recxl-bench-") as folder:
        program = Path(folder, "hits")
        subprocess.check_call([build / "bin/recxl-cc", "-O2", SOURCE / "hits.c", "-o", program])
        done = run(build, "--engine inproc --protocol wb --check off", program=program)
    return {"accesses_per_s": done.result["accesses"] / done.cpu_s}
