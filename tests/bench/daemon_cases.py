"""The benchmarks that need real daemons. Each case runs once and returns its figures by name.

`build` is a CMake build folder with recxl, the daemons and futex_floor in it. Wall times suffer
from whatever else the host runs, so each case gives CPU time too, summed over all its processes.
"""

import json
import subprocess
import tempfile
import time
from pathlib import Path

from runs import Figures, command, run

LARGE_CLUSTER = "--workload random --cns 16 --mns 16 --cores 4"
DEFAULT_CLUSTER = "--workload random --cns 4 --mns 2 --cores 4"
US_PER_S = 1e6
KB_PER_KIB = 1.024
WINDOW_NS = 100
PATIENCE_S = 120


def futex_floor(build: Path, rounds: int = 2000) -> Figures:
    """Waking 32 idle processes and waiting for them, for one round."""
    floor = json.loads(subprocess.check_output([build / "bench/futex_floor", str(rounds)]))
    return {"wall_us": floor["wall_us"], "cpu_us": floor["cpu_us"]}


def lock_step(
    build: Path, transport: str = "shm", mns_per_daemon: int = 1, protocol: str = "proactive",
    ops: int = 1000,
) -> Figures:
    """33 daemons on the virtual clock, for each 100 ns of model time, beside the futex floor.

    The CPU figures leave out what a run of one operation takes, which is start-up and shut-down.
    """
    options = (
        f"{LARGE_CLUSTER} --check off --protocol {protocol} --transport {transport}"
        f" --set run.mns_per_daemon={mns_per_daemon}"
    )
    floor = futex_floor(build)
    empty = run(build, f"{options} --ops 1")
    done = run(build, f"{options} --ops {ops}")
    windows = done.result["model_time_ns"] / WINDOW_NS
    wall_us = done.result["wall_time_s"] * US_PER_S / windows
    cpu_us = (done.cpu_s - empty.cpu_s) * US_PER_S / windows
    return {
        "wall_us": wall_us,
        "floor_wall_us": floor["wall_us"],
        "wall_ratio": wall_us / floor["wall_us"],
        "cpu_us": cpu_us,
        "floor_cpu_us": floor["cpu_us"],
        "cpu_ratio": cpu_us / floor["cpu_us"],
        "system_us": (done.system_s - empty.system_s) * US_PER_S / windows,
        "context_switches": (done.context_switches - empty.context_switches) / windows,
        "messages": sum(done.result["messages"].values()) / windows,
    }


def free_running(
    build: Path, transport: str = "shm", protocol: str = "proactive", duration_s: float = 2
) -> Figures:
    """4 CNs of 4 cores and 2 MNs on the wall clock, with no added delay."""
    done = run(
        build,
        f"{DEFAULT_CLUSTER} --check off --clock wall --set clock.dilation=0"
        f" --protocol {protocol} --transport {transport} --duration {duration_s}s",
    )
    misses = done.result["counters"]["misses"]
    return {
        "misses_per_s": misses / done.result["wall_time_s"],
        "cpu_us_per_miss": done.cpu_s * US_PER_S / misses,
        "messages_per_miss": sum(done.result["messages"].values()) / misses,
        "cores_used": done.cpu_s / done.wall_s,
    }


def round_trip(build: Path, dilation: float | None = None, duration_s: float = 2) -> Figures:
    """How well the default cluster keeps the wall clock, at the default dilation or another."""
    setting = "" if dilation is None else f"--set clock.dilation={dilation}"
    done = run(build, f"{DEFAULT_CLUSTER} --clock wall --duration {duration_s}s {setting}")
    trip = done.result["round_trip"]
    return {
        "dilation": done.result["config"]["clock.dilation"],
        "measured_ns": trip["measured_ns"],
        "ratio": trip["measured_ns"] / trip["configured_ns"],
        "cores_used": done.cpu_s / done.wall_s,
    }


def checker_cost(build: Path, ops: int = 5000) -> Figures:
    """The default cluster with journals and the final check, over the same without them."""
    off = run(build, f"{DEFAULT_CLUSTER} --ops {ops} --check off")
    on = run(build, f"{DEFAULT_CLUSTER} --ops {ops} --check on")
    return {"wall_ratio": on.wall_s / off.wall_s, "cpu_ratio": on.cpu_s / off.cpu_s}


def start_and_stop(build: Path) -> Figures:
    """A whole `recxl run` of 33 daemons, with one operation for each worker."""
    done = run(build, f"{LARGE_CLUSTER} --check off --ops 1")
    return {"wall_s": done.wall_s, "cpu_s": done.cpu_s}


def _is_running(build: Path, folder: str) -> bool:
    asked = subprocess.run([build / "bin/recxl", "status", folder, "--json"], capture_output=True)
    return asked.returncode == 0 and json.loads(asked.stdout)["phase"] == "running"


def _memory_mb(folder: str, node: str, field: str) -> float:
    pid = Path(folder, "pids", f"{node}.pid").read_text().strip()
    lines = Path("/proc", pid, "smaps_rollup").read_text().splitlines()
    kib = next(int(line.split()[1]) for line in lines if line.startswith(f"{field}:"))
    return kib * KB_PER_KIB / 1000


def idle_memory(build: Path) -> Figures:
    """Resident memory of 33 daemons whose timed part has begun, on a clock that all but stands."""
    options = f"{LARGE_CLUSTER} --clock wall --set clock.dilation=1e9"
    with tempfile.TemporaryDirectory(prefix="recxl-bench-") as folder:
        with subprocess.Popen(
            command(build, options, folder), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as launcher:
            try:
                deadline_s = time.monotonic() + PATIENCE_S
                while not _is_running(build, folder):
                    if launcher.poll() is not None or time.monotonic() > deadline_s:
                        raise RuntimeError(f"recxl run {options} did not get under way")
                    time.sleep(0.05)
                return {
                    "cn_mb": max(_memory_mb(folder, f"cn{cn}", "Rss") for cn in range(16)),
                    "cn_unshared_mb": _memory_mb(folder, "cn1", "Private_Dirty"),
                    "mn_mb": _memory_mb(folder, "mn0", "Rss"),
                    "switch_mb": _memory_mb(folder, "switch", "Rss"),
                }
            finally:
                launcher.terminate()
