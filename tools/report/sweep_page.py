"""The report of a sweep."""

from collections.abc import Sequence
from pathlib import Path

import charts
from charts import Chart
from page import Page, Section, Table
from results import STALLS, Point, Sweep, geometric_mean, ratios, show_time

MAX_BARS = 120
MAX_ROWS = 60
MAX_NOTES = 10


def name_of(point: Point) -> str:
    return " ".join([point.case, *point.axes.values()])


def along_axis(sweep: Sweep, number: int, axis: str) -> Section:
    """The other axes stay at their first values."""
    first = sweep.points[0].axes
    values = sweep.values(axis)
    if len(values) * len(sweep.cases) > MAX_BARS:
        return Section(f"By {axis}", [f"More than {MAX_BARS} bars are not drawn; see the table."])
    base = sweep.times(*first.values())
    series = {value or "none": ratios(sweep.times(*{**first, axis: value}.values()), base)
              for value in values}
    groups = list(sweep.cases)
    if len(groups) > 1:
        groups.append("geometric mean")
        series = {name: [*each, geometric_mean(each)] for name, each in series.items()}
    others = "".join(f" {name} is {value}." for name, value in first.items() if name != axis)
    figure = charts.grouped_bars(groups, series, f"time over that of {values[0] or 'none'}")
    return Section(f"By {axis}", [
        Chart(f"axis-{number}", f"Only points that passed have a bar.{others}", figure)])


def stall_chart(name: str, points: Sequence[Point]) -> Chart:
    series = {text: [point.result["counters"][key] / 1e6 for point in points]
              for key, text in STALLS.items()}
    figure = charts.stacked_rows([name_of(point) for point in points], series,
                                 "ms, summed over the cores")
    return Chart(name, "Where cores stalled.", figure)


def traffic_chart(points: Sequence[Point]) -> Chart:
    series = {kind: [point.per_ns("traffic_bytes", kind) for point in points]
              for kind in points[0].result["traffic_bytes"]}
    figure = charts.stacked_rows([name_of(point) for point in points], series,
                                 "GB/s, whole cluster")
    return Chart("traffic", "Traffic by kind.", figure)


def build(folder: Path) -> Page:
    sweep = Sweep(folder)
    passed = [point for point in sweep.points if point.passed]
    problems = [f"{name_of(point)}: {point.outcome}" for point in sweep.points if not point.passed]
    sections = [along_axis(sweep, number, axis) for number, axis in enumerate(sweep.axes, 1)
                if len(sweep.values(axis)) > 1]
    if passed:
        drawn = passed[:MAX_ROWS]
        title = "Stalls and traffic" + (f", first {MAX_ROWS} points" if drawn != passed else "")
        sections.append(Section(title, [stall_chart("stalls", drawn), traffic_chart(drawn)]))
    rows = [(point.case, *point.axes.values(), point.outcome, show_time(point.time_ns))
            for point in sweep.points]
    table = Table(["case", *sweep.axes, "outcome", "time"], rows, len(sweep.axes) + 2)
    return Page(f"ReCXL sweep: {Path(sweep.file).name}",
                f"{len(passed)} of {len(sweep.points)} points passed", not problems,
                problems[:MAX_NOTES], [*sections, Section("Every point", [table])])
