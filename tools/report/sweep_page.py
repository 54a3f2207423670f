"""The report of a sweep."""

from collections.abc import Sequence
from pathlib import Path

import charts
from charts import Chart
from page import Page, Section, Table
from results import Point, Sweep, geometric_mean, ratio, ratios, show_time

MAX_BARS = 120
MAX_ROWS = 60
MAX_NOTES = 10
DRAM_AXIS = "memory.bandwidth"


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


def time_charts(points: Sequence[Point]) -> list[Chart]:
    """One for the points that are timed as a whole, and one for those with a region."""
    found = []
    for name, is_region in [("stalls", False), ("region-stalls", True)]:
        drawn = [point for point in points if point.span().is_region == is_region]
        if drawn:
            series = {kind: [point.span().times()[kind] / 1e6 for point in drawn]
                      for kind in drawn[0].span().times()}
            figure = charts.stacked_rows([name_of(point) for point in drawn], series,
                                         "ms, summed over the cores")
            found.append(Chart(name, f"The cores' time in {drawn[0].span().name}.", figure))
    return found


def traffic_chart(points: Sequence[Point]) -> Chart:
    series = {kind: [point.per_ns("traffic_bytes", kind) for point in points]
              for kind in points[0].result["traffic_bytes"]}
    figure = charts.stacked_rows([name_of(point) for point in points], series,
                                 "GB/s, whole cluster")
    return Chart("traffic", "Traffic by kind, over the whole run.", figure)


def point_tables(sweep: Sweep) -> list[Table]:
    """A point that did not pass has no time, and goes with the others of its case."""
    with_region = {point.case for point in sweep.points if point.has_region()}
    tables = []
    for title, is_region in [("time of the whole run", False), ("time of the region", True)]:
        rows = [(point.case, *point.axes.values(), point.outcome, show_time(point.time_ns))
                for point in sweep.points
                if (point.has_region() if point.passed else point.case in with_region) == is_region]
        if rows:
            tables.append(Table(["case", *sweep.axes, "outcome", title], rows, len(sweep.axes) + 2))
    return tables


def load_chart(sweep: Sweep, points: Sequence[Point]) -> Chart:
    """Each curve runs along the last axis that is not the bandwidth's."""
    along = [axis for axis in sweep.axes if axis != DRAM_AXIS][-1:]
    series: dict[str, list[tuple[float, float]]] = {}
    for point in points:
        values = ["no limit" if (axis, value) == (DRAM_AXIS, "0") else value
                  for axis, value in point.axes.items() if axis not in along]
        name = " ".join([point.case, *values] if len(sweep.cases) > 1 else values)
        stall_ns = point.number("counters", "stall_load_ns")
        series.setdefault(name, []).append((point.per_ns("dram", "bytes"),
                                            ratio(stall_ns, point.number("counters", "misses"))))
    drawn = dict(list(series.items())[:len(charts.COLOURS)])
    left_out = f" Only the first {len(drawn)} curves are drawn." if len(drawn) < len(series) else ""
    figure = charts.curves(drawn, ("achieved DRAM bandwidth (GB/s, all MNs)",
                                   "load stall for each miss (ns)"))
    return Chart("load", "The stall is a miss's latency if the cores only load, and block on each"
                 f" miss.{left_out}", figure)


def build(folder: Path) -> Page:
    sweep = Sweep(folder)
    passed = [point for point in sweep.points if point.passed]
    problems = [f"{name_of(point)}: {point.outcome}" for point in sweep.points if not point.passed]
    sections = [along_axis(sweep, number, axis) for number, axis in enumerate(sweep.axes, 1)
                if len(sweep.values(axis)) > 1]
    if passed:
        drawn = passed[:MAX_ROWS]
        title = "Time and traffic" + (f", first {MAX_ROWS} points" if drawn != passed else "")
        sections.append(Section(title, [*time_charts(drawn), traffic_chart(drawn)]))
    if passed and DRAM_AXIS in sweep.axes:
        sections.append(Section("Latency against load", [load_chart(sweep, passed)]))
    return Page(f"ReCXL sweep: {Path(sweep.file).name}",
                f"{len(passed)} of {len(sweep.points)} points passed", not problems,
                problems[:MAX_NOTES], [*sections, Section("Every point", point_tables(sweep))])
