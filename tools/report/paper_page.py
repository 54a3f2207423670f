"""A section for each experiment in the paper, with the lines that it adds to the summary."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import charts
from charts import Chart
from experiments import PAPER_PERIOD_NS, PROTOCOLS, Lab
from page import Section, Table
from results import Point, Sweep, geometric_mean, ratio, ratios, show, show_bytes, show_time

MEAN = "geometric mean"
PAPER_SLOWDOWNS = {"wb": 1, "wt": 7.6, "baseline": 2.88, "parallel": 2.88 / 1.03, "proactive": 1.30}
MIB = 1 << 20


@dataclass
class Finding:
    section: Section
    rows: Sequence[tuple[str, str, str]]  # what, the paper's figure, ours


def with_means(series: Mapping[str, list[float]]) -> dict[str, list[float]]:
    return {name: [*values, geometric_mean(values)] for name, values in series.items()}


def bars_and_table(name: str, groups: Sequence[str], series: Mapping[str, list[float]],
                   unit: str) -> list[Chart | Table]:
    rows = [[group, *(show(values[i], "{:.3f}") for values in series.values())]
            for i, group in enumerate(groups)]
    figure = charts.grouped_bars(groups, series, unit)
    return [Chart(name, unit[0].upper() + unit[1:] + ".", figure),
            Table(["", *series], rows, 1, "The numbers")]


def slowdowns(sweep: Sweep, name: str, title: str) -> Finding:
    ours = with_means({each: ratios(sweep.times(each), sweep.times("wb")) for each in PROTOCOLS})
    series = {each: [*ours[each], PAPER_SLOWDOWNS[each]] for each in PROTOCOLS[1:]}
    blocks = bars_and_table(name, [*sweep.cases, MEAN, "the paper"], series,
                            "run time over write-back")
    rows = [(f"{title}: {each} over wb", f"{PAPER_SLOWDOWNS[each]:.2f}×",
             show(ours[each][-1], "{:.2f}×")) for each in ["wt", "baseline", "proactive"]]
    gain = ratio(ours["baseline"][-1], ours["parallel"][-1]) - 1
    return Finding(Section(title, blocks),
                   [*rows, (f"{title}: parallel's gain on baseline", "3%", show(gain, "{:.1%}"))])


def protocols(lab: Lab) -> Finding:
    return slowdowns(lab.sweeps["protocols"], "protocols", "Run time")


def by_case(cases: Sequence[str], values: Sequence[float], form: str) -> str:
    return ", ".join(f"{case} {show(value, form)}" for case, value in zip(cases, values))


def at_head(lab: Lab) -> Finding:
    sweep = lab.sweeps["protocols"]
    points = [sweep.at(case, "proactive") for case in sweep.cases]
    shares = [100 * ratio(point.number("counters", "replicated_at_head"),
                          point.number("counters", "replicated")) for point in points]
    blocks = bars_and_table("at-head", sweep.cases, {"%": shares}, "% of REPLs sent at the head")
    return Finding(Section("REPLs sent at the head of the store buffer", blocks),
                   [("REPLs sent at the head", "high for raytrace, fluidanimate, streamcluster",
                     by_case(sweep.cases, shares, "{:.0f}%"))])


def coalescing(lab: Lab) -> Finding:
    sweep = lab.sweeps["coalescing"]
    series = {each: ratios(sweep.times("off"), sweep.times(each)) for each in ["on", "adaptive"]}
    better = [min(pair) for pair in zip(sweep.times("on"), sweep.times("off"))]
    excess = [each - 1 for each in ratios(sweep.times("adaptive"), better)]
    blocks = bars_and_table("coalescing", [*sweep.cases, MEAN], with_means(series),
                            "speed-up over no coalescing")
    return Finding(Section("Coalescing under proactive", blocks), [
        ("Speed-up from coalescing", "no clear trend; streamcluster gains, raytrace loses",
         by_case(sweep.cases, series["on"], "{:.2f}×")),
        ("Adaptive's time over the better fixed setting", "only suggested",
         by_case(sweep.cases, excess, "{:+.1%}"))])


def logs(lab: Lab) -> Finding:
    sweep = lab.sweeps["logs"]
    peaks = [point.number("log", "peak_dram_bytes") for point in sweep.points]
    scaled = [peak * PAPER_PERIOD_NS / lab.period_ns(case) / MIB
              for case, peak in zip(sweep.cases, peaks)]
    factors = [point.compression() for point in sweep.points]
    spills = [point.number("log", "spills") for point in sweep.points]
    rows = [(point.case, show_time(lab.period_ns(point.case)), show_bytes(peaks[i]),
             show(scaled[i], "{:.1f} MiB"), show_bytes(point.number("log", "peak_sram_bytes")),
             show(spills[i], "{:,.0f}"), show(factors[i], "{:.2f}×"))
            for i, point in enumerate(sweep.points)]
    head = ["", "dump period", "peak DRAM log", "scaled to 2.5 ms", "peak SRAM", "spills",
            "compression"]
    figure = charts.grouped_bars(sweep.cases, {"measured": [peak / MIB for peak in peaks],
                                               "scaled to 2.5 ms": scaled}, "MiB")
    text = ("These runs use gzip level 9. One that is shorter than three of the paper's 2.5 ms "
            "periods dumps at each third of its length; the scaled peak assumes a steady rate.")
    return Finding(
        Section("The logs", [text, Chart("logs", "Peak DRAM log of any CN.", figure),
                             Table(head, rows)]),
        [("Peak DRAM log, scaled to 2.5 ms", "18 MB suffices",
          by_case(sweep.cases, scaled, "{:.1f}") + " MiB"),
         ("Spills from 4 KiB of SRAM", "4 KB suffices", by_case(sweep.cases, spills, "{:,.0f}")),
         ("Compression", "5.8×", show(geometric_mean(factors), "{:.2f}×"))])


def traffic(lab: Lab) -> Finding:
    sweep = lab.sweeps["logs"]
    series = {kind: [point.per_ns("traffic_bytes", kind) for point in sweep.points]
              for kind in ["memory", "replication", "dumps"]}
    blocks = bars_and_table("traffic", sweep.cases, series, "GB/s, whole cluster")
    return Finding(Section("Bandwidth under proactive", blocks), [
        ("Memory traffic", "up to 110 GB/s (YCSB)",
         by_case(sweep.cases, series["memory"], "{:.1f}") + " GB/s"),
        ("Dump traffic", "under 5 GB/s",
         by_case(sweep.cases, series["dumps"], "{:.1f}") + " GB/s")])


def has_recovered(point: Point) -> bool:
    """A kernel cannot go on without its dead threads, so it ends as `stuck`, with nothing lost."""
    return (point.result.get("verdict") in ("consistent", "stuck") and
            any(each["finished_ns"] for each in point.result["recoveries"]))


def crash(lab: Lab) -> Finding:
    points = [point for point in lab.sweeps["crash"].points if has_recovered(point)]
    cases = [point.case for point in points]
    found = [point.result["recoveries"][0] for point in points]
    series = {"dirty": [each["dirty_lines"] for each in found],
              "exclusive": [each["owned_lines"] - each["dirty_lines"] for each in found]}
    rows = [(case, show_time(lab.crash_ns(case)), f"{series['dirty'][i]:,}",
             f"{series['exclusive'][i]:,}", f"{points[i].result['lost_stores']:,}",
             show_time(found[i]["finished_ns"] - found[i]["detected_ns"]))
            for i, case in enumerate(cases)]
    text = ("cn1 dies half-way through the run, or at 12.5 ms if that is sooner. The kernels do "
            "not expect a death, so they end as stuck once memory has been recovered.")
    return Finding(
        Section("Lines of a crashed CN", [
            text,
            Chart("crash", "Lines that it owned.", charts.stacked_rows(cases, series, "lines")),
            Table(["", "killed at", "dirty", "exclusive", "lost stores", "recovery"], rows)]),
        [("Lines that a crashed CN owned", "under 30,000 on average; YCSB 100,000",
          by_case(cases, [each["owned_lines"] for each in found], "{:,}"))])


def against_wb(sweep: Sweep, name: str, default: str) -> tuple[list[Chart | Table], list[float]]:
    """Also gives, for each protocol, the mean time at the far end over that at `default`."""
    values = sweep.values(sweep.axes[1])
    series = with_means({f"{protocol} {value}": ratios(sweep.times(protocol, value),
                                                       sweep.times("wb", default))
                         for protocol in ["wb", "proactive"] for value in values})
    farthest = values[-1] if values[0] == default else values[0]
    return (bars_and_table(name, [*sweep.cases, MEAN], series, f"time over wb with {default}"),
            [ratio(series[f"{each} {farthest}"][-1], series[f"{each} {default}"][-1])
             for each in ["wb", "proactive"]])


def bandwidth(lab: Lab) -> Finding:
    blocks, (wb, proactive) = against_wb(lab.sweeps["bandwidth"], "bandwidth", "160GB/s")
    return Finding(Section("Link bandwidth", blocks), [
        ("20 GB/s against 160, wb", "not hurt on average", show(wb - 1, "{:+.1%}")),
        ("20 GB/s against 160, proactive", "hurt on average", show(proactive - 1, "{:+.1%}"))])


def replicas(lab: Lab) -> Finding:
    sweep = lab.sweeps["replicas"]
    series = with_means({f"{count} replicas": ratios(sweep.times(count), sweep.times("3"))
                         for count in sweep.values("replicas")})
    blocks = bars_and_table("replicas", [*sweep.cases, MEAN], series, "time over 3 replicas")
    return Finding(Section("Replication factor", blocks), [
        ("4 replicas against 3", "+2%", show(series["4 replicas"][-1] - 1, "{:+.1%}"))])


def cns(lab: Lab) -> Finding:
    blocks, speedups = against_wb(lab.sweeps["cns"], "cns", "16")
    return Finding(Section("Number of CNs", blocks), [
        (f"Speed-up from 4 to 16 CNs, {each}", paper, show(speedup, "{:.2f}×"))
        for each, paper, speedup in zip(["wb", "proactive"], ["3.1×", "3.0×"], speedups)])


EXPERIMENTS = [protocols, at_head, coalescing, logs, traffic, crash, bandwidth, replicas, cns]
