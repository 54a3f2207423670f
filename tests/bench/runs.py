"""Runs `recxl run` once, and says what it cost."""

import json
import resource
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Figures = dict[str, float]


@dataclass
class Run:
    result: dict[str, Any]
    said: str  # on standard error
    wall_s: float  # of the whole command; the result has that of the timed part
    user_s: float
    system_s: float
    context_switches: int

    @property
    def cpu_s(self) -> float:
        return self.user_s + self.system_s


def command(build: Path, options: str, folder: str) -> list[str]:
    return [str(build / "bin/recxl"), "run", *options.split(), "--out", folder]


def run(
    build: Path, options: str, environment: dict[str, str] | None = None,
    program: Path | None = None,
) -> Run:
    with tempfile.TemporaryDirectory(prefix="recxl-bench-") as folder:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        started_s = time.monotonic()
        words = command(build, options, folder) + (["--", str(program)] if program else [])
        ended = subprocess.run(words, capture_output=True, text=True, env=environment)
        wall_s = time.monotonic() - started_s
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        if ended.returncode != 0:
            raise RuntimeError(f"recxl run {options} failed:\n{ended.stderr}")
        return Run(
            json.loads(Path(folder, "result.json").read_text()),
            ended.stderr,
            wall_s,
            after.ru_utime - before.ru_utime,
            after.ru_stime - before.ru_stime,
            after.ru_nvcsw + after.ru_nivcsw - before.ru_nvcsw - before.ru_nivcsw,
        )
