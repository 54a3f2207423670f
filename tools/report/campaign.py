"""Runs the paper's programs on the paper's machine, and sets their ratios beside the paper's."""

import math
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from experiments import PROTOCOLS, Runner
from paper_page import PAPER_SLOWDOWNS
from paper_programs import PROGRAMS, Program
from results import BadInput, Point, distinct, geometric_mean, ratio, show, show_time

IDEAL = "sync.model=ideal"
# The keys that each kind of run sets.
RUNS = {
    **{protocol: [IDEAL, f"cluster.protocol={protocol}"] for protocol in PROTOCOLS},
    "wt, merging": [IDEAL, "cluster.protocol=wt", "core.merge_write_through=on"],
    "wb, 4 CNs": [IDEAL, "cluster.protocol=wb", "cluster.cns=4"],
    "wb, real locks": ["sync.model=memory", "cluster.protocol=wb"],
    "proactive, real locks": ["sync.model=memory", "cluster.protocol=proactive"],
}


@dataclass
class Column:
    """The time of one kind of run over that of another."""
    run: str
    base: str = "wb"
    paper: float = math.nan


@dataclass
class Part:
    title: str
    columns: Sequence[Column]

    def runs(self) -> list[str]:
        return distinct(run for column in self.columns for run in (column.base, column.run))


PARTS = {
    "protocols": Part("The five protocols",
                      [Column(each, paper=PAPER_SLOWDOWNS[each]) for each in PROTOCOLS[1:]]),
    "scaling": Part("Speed-up from 4 CNs and 16 threads to 16 CNs and 64 threads",
                    [Column("wb, 4 CNs", paper=3.1)]),
    "merging": Part("Write-through with core.merge_write_through=on",
                    [Column("wt, merging", paper=PAPER_SLOWDOWNS["wt"])]),
    "locks": Part("Real locks: sync.model=memory",
                  [Column("proactive, real locks", "wb, real locks"), Column("wb, real locks")]),
}


def choose_parts(text: str | None) -> list[str]:
    names = [name.strip() for name in text.split(",")] if text else list(PARTS)
    for name in names:
        if name not in PARTS:
            raise BadInput(f"the part '{name}' is not one of {', '.join(PARTS)}")
    return [name for name in PARTS if name in names]


def preamble(settings: Sequence[str], timeout: str | None) -> list[str]:
    """The lines of a sweep file that hold for every case."""
    # The inputs and the titles depend on the number of threads.
    fixed = {"cluster.cores", *(each.split("=")[0] for run in RUNS.values() for each in run)}
    for setting in settings:
        if not re.fullmatch(r"[\w.]+=[\w./@,+-]+", setting):
            raise BadInput(f"--set takes KEY=VALUE without spaces, not '{setting}'")
        if setting.split("=")[0].lower() in fixed:
            raise BadInput(f"--set {setting}: the experiments choose that key themselves")
    return [*(f"options = --set {setting}" for setting in settings),
            *([f"timeout = {timeout}"] if timeout else [])]


def table(head: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> str:
    rule = ["---" if i < text_columns else "--:" for i in range(len(head))]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [head, rule, *rows])


def show_mean(values: Sequence[float]) -> str:
    """A mean of fewer programs than the paper's says so in its own cell."""
    known = [value for value in values if not math.isnan(value)]
    count = f" (only {len(known)} of {len(PROGRAMS)})" if 0 < len(known) < len(PROGRAMS) else ""
    return show(geometric_mean(known), "**{:.2f}**") + count


class Campaign:
    def __init__(self, runner: Runner, programs: Sequence[Program], parts: Sequence[str],
                 settings: Sequence[str]) -> None:
        self.runner = runner
        self.programs = programs
        self.parts = parts
        self.settings = settings
        self.runs = distinct(run for part in parts for run in PARTS[part].runs())

    def run(self, common_lines: Sequence[str]) -> bool:
        """Writes the tables after each part, and after Ctrl-C. True if no run is missing."""
        lines = {program.name: program.install(self.runner.out) for program in self.programs}
        path = self.runner.out / "programs.md"
        try:
            for part in self.parts:
                cases = {f"{name} {run}": f"{body}\noptions = --set {' --set '.join(RUNS[run])}"
                         for name, body in lines.items() for run in PARTS[part].runs()}
                self.runner.sweep(part, {}, cases, common_lines)
                path.write_text(self.markdown(), encoding="utf-8")
        except KeyboardInterrupt:
            path.write_text(self.markdown(), encoding="utf-8")
            print(f"the tables so far are in {path}", file=sys.stderr)
            raise
        print(self.markdown(), end="")
        print(f"the tables are in {path}", file=sys.stderr)
        return not self.problems()

    def point(self, program: Program, run: str) -> Point | None:
        """The latest, since a later part tries a failed run again."""
        return next((point for sweep in reversed(self.runner.sweeps.values())
                     for point in sweep.points if point.case == f"{program.name} {run}"), None)

    def time_ns(self, program: Program, run: str) -> float:
        """A program that gives up may still exit with 0, but it does not end its region."""
        point = self.point(program, run)
        if point is None or not point.passed:
            return math.nan
        return float(point.result["program"].get("roi_time_ns") or math.nan)

    def problems(self) -> list[str]:
        found = []
        for program in self.programs:
            for run in self.runs:
                point = self.point(program, run)
                if math.isnan(self.time_ns(program, run)):
                    why = ("pending" if point is None else point.outcome if not point.passed
                           else "it timed no region of interest")
                    found.append(f"- {program.name} {run}: {why}")
        return found

    def ratios_table(self, part: Part) -> str:
        values = [[ratio(self.time_ns(program, column.run), self.time_ns(program, column.base))
                   for program in self.programs] for column in part.columns]
        rows = [[program.name, program.size, *(show(each[i]) for each in values)]
                for i, program in enumerate(self.programs)]
        rows.append(["**geometric mean**", "", *map(show_mean, values)])
        rows.append(["the paper", "medium or larger",
                     *(show(column.paper) for column in part.columns)])
        head = ["program", "input", *(f"{column.run} ÷ {column.base}" for column in part.columns)]
        return table(head, rows, 2)

    def inputs_table(self) -> str:
        rows = []
        for program in self.programs:
            points = [self.point(program, run) for run in self.runs]
            host_s = sum(point.result.get("wall_time_s", 0) for point in points if point)
            generated = ", generated" if program.input.is_generated else ""
            rows.append([program.name, program.input.description + generated,
                         show_time(self.time_ns(program, "wb")), f"{host_s:,.0f} s"])
        return table(["program", "input", "model time of wb", "host time of its runs"], rows, 2)

    def markdown(self) -> str:
        settings = f" Every run has `{'`, `'.join(self.settings)}`." if self.settings else ""
        blocks = [
            "# The paper's programs",
            "Each figure is a ratio of model times in the region of interest. Unless a heading says"
            f"\notherwise, a run has 64 threads on 16 CNs and `{IDEAL}`. The paper's means include"
            f"\nYCSB, and ours do not.{settings}"]
        if problems := self.problems():
            blocks += ["## Runs that failed or are missing", "\n".join(problems)]
        for name in self.parts:
            blocks += [f"## {PARTS[name].title}", self.ratios_table(PARTS[name])]
        return "\n\n".join([*blocks, "## Inputs and times", self.inputs_table()]) + "\n"
