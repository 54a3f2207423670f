"""Reads result.json and sweep.json, and writes their numbers for people."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FORMAT = 1
TIMES = {
    "running_ns": "running",
    "load_ns": "load",
    "store_buffer_ns": "full store buffer",
    "fence_coherence_ns": "fence: coherence",
    "fence_replication_ns": "fence: replication",
    "lock_ns": "lock",
    "barrier_ns": "barrier",
    "idle_ns": "idle",
    "dead_ns": "dead",
}
# All that a result of the first release says about its cores' time.
STALLS = {
    "stall_load_ns": "load miss",
    "stall_store_ns": "store buffer full",
    "stall_fence_ns": "fence or atomic",
    "stall_wait_ns": "waiting for a thread",
}

Json = dict[str, Any]


class BadInput(Exception):
    """Its text is a message for the user."""


def load(path: Path) -> Json:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise BadInput(f"{path} is not JSON: {error}") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise BadInput(f"{path} is not in format {FORMAT}")
    return document


@dataclass
class Span:
    """The whole of a run's timed part, or its region of interest. A table shows only one."""
    is_region: bool
    length_ns: float
    counters: Json
    cores: list[Json]  # empty in a sweep, and in a result of the first release

    @property
    def name(self) -> str:
        return "the region of interest" if self.is_region else "the whole run"

    def times(self) -> dict[str, float]:
        """By name, summed over the cores."""
        names = TIMES if "running_ns" in self.counters else STALLS
        return {name: self.counters[key] for key, name in names.items()}

    def share(self, key: str) -> float:
        return ratio(self.counters[key], sum(self.counters[each] for each in TIMES))


def spans_of(result: Json) -> list[Span]:
    """The whole run, and then the region if it has counters."""
    spans = [Span(False, result["model_time_ns"], result["counters"], result.get("cores") or [])]
    program = result.get("program", {})
    if program.get("roi_counters"):
        spans.append(Span(True, program["roi_time_ns"], program["roi_counters"],
                          program.get("roi_cores") or []))
    return spans


@dataclass
class Point:
    case: str
    axes: dict[str, str]
    passed: bool
    outcome: str
    time_ns: float  # NaN unless it passed
    result: Json  # empty unless it ran to its end

    def span(self) -> Span:
        """What `time_ns` is the length of. The point must have passed."""
        return spans_of(self.result)[-1]

    def has_region(self) -> bool:
        return self.result.get("program", {}).get("roi_time_ns") is not None

    def number(self, group: str, key: str) -> float:
        """`counters` are those of the span. Any other group is of the whole run."""
        if not self.passed:
            return math.nan
        return float((self.span().counters if group == "counters" else self.result[group])[key])

    def per_ns(self, group: str, key: str) -> float:
        if not self.passed:
            return math.nan
        return ratio(self.number(group, key),
                     self.span().length_ns if group == "counters" else self.result["model_time_ns"])

    def share(self, key: str) -> float:
        """Of the cores' time in the span. The key is one of TIMES."""
        return self.span().share(key) if self.passed else math.nan

    def compression(self) -> float:
        return ratio(self.number("log", "raw_bytes"), self.number("log", "compressed_bytes"))


def point_of(entry: Json) -> Point:
    result = entry["result"] or {}
    passed = entry["exit_status"] == 0
    outcome = result.get("verdict", entry["status"])
    if entry["error"]:
        outcome += f": {entry['error']}"
    elif result and not passed:
        outcome += f", exit status {entry['exit_status']}"
    time_ns = entry["time_ns"] if passed else math.nan
    return Point(entry["case"], entry["axes"], passed, outcome, time_ns, result)


class Sweep:
    def __init__(self, folder: Path) -> None:
        document = load(folder / "sweep.json")
        self.file: str = document["file"]
        self.axes: list[str] = document["axes"]
        self.points = [point_of(entry) for entry in document["points"]]
        self.cases = distinct(point.case for point in self.points)

    def values(self, axis: str) -> list[str]:
        return distinct(point.axes[axis] for point in self.points)

    def at(self, case: str, *values: str) -> Point:
        """The values are in the order of the axes."""
        return next(point for point in self.points
                    if point.case == case and tuple(point.axes.values()) == values)

    def times(self, *values: str) -> list[float]:
        """One for each case."""
        return [self.at(case, *values).time_ns for case in self.cases]


def distinct(items: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(items))


def ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.nan


def ratios(tops: Sequence[float], bottoms: Sequence[float]) -> list[float]:
    return [ratio(top, bottom) for top, bottom in zip(tops, bottoms)]


def geometric_mean(values: Sequence[float]) -> float:
    """NaN if any value is missing, since a mean of the rest would pass for that of all."""
    return math.pow(math.prod(values), 1 / len(values)) if values else math.nan


def scaled(value: float, units: Sequence[str], step: int) -> str:
    if math.isnan(value):
        return "-"
    power = 0
    while abs(value) >= 1000 and power + 1 < len(units):
        value /= step
        power += 1
    return f"{value:.4g} {units[power]}"


def show_time(time_ns: float) -> str:
    return scaled(time_ns, ["ns", "µs", "ms", "s"], 1000)


def show_bytes(size: float) -> str:
    return scaled(size, ["B", "KiB", "MiB", "GiB"], 1024)


def show(value: float, form: str = "{:.2f}") -> str:
    return "-" if math.isnan(value) else form.format(value)
