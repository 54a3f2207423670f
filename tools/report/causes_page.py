"""Experiments that the paper lacks: recovery time, and why our figures differ from its."""

import charts
from charts import Chart
from experiments import PROTOCOLS, Lab
from page import Section, Table
from paper_page import MEAN, bars_and_table, has_recovered, with_means
from results import TIMES, Point, ratio, ratios, show, show_bytes

PAPER_CORES = 64
STEPS = ["notify", "pause", "rebuild", "save", "resume"]


def recovery(lab: Lab) -> Section:
    found = [point.result["recoveries"][0] for point in lab.sweeps["recovery"].points
             if has_recovered(point)]
    names = [f"{each['owned_lines']:,} lines, {show_bytes(each['log_bytes'])}" for each in found]
    series = {name: [sum(step["end_ns"] - step["start_ns"] for step in each["steps"]
                         if step["name"] == name) / 1000 for each in found] for name in STEPS}
    rows = [[name, *(show(values[i], "{:.1f}") for values in series.values())]
            for i, name in enumerate(names)]
    caption = "By the lines that the dead CN owned, and the fullest log of a survivor."
    return Section("Recovery time", [
        "The random workload, with three footprints and three times of death.",
        Chart("recovery", caption, charts.stacked_rows(names, series, "µs")),
        Table(["µs", *STEPS], rows, 1, "The numbers")])


def per_core_us(point: Point, counter: str) -> float:
    return point.per_ns("counters", counter) * 1000 / PAPER_CORES


def store_rate(lab: Lab) -> Section:
    kernels, stores = lab.sweeps["protocols"], lab.sweeps["stores"]
    footprint = stores.values("p.footprint")[0]
    groups = {case: [kernels.at(case, each) for each in PROTOCOLS] for case in kernels.cases}
    groups |= {f"random, writes={share}": [stores.at("random", footprint, share, each)
                                           for each in PROTOCOLS]
               for share in stores.values("p.writes")}
    groups["ledger"] = [lab.sweeps["locks"].at("ledger", each) for each in PROTOCOLS]
    rows = [[name, show(per_core_us(points[0], "commits")),
             show(points[0].share("load_ns"), "{:.0%}"),
             *(show(ratio(point.time_ns, points[0].time_ns)) for point in points[1:])]
            for name, points in groups.items()]
    return Section("Cause: how often a core commits", [
        "Write-through and baseline commit one store at a time, so they cost most where stores "
        "come fastest. The store buffer drains while a core waits for a load. "
        "The random workload turns that dial: it has fewer loads as writes rise. "
        "Proactive hides a store's round trip unless a fence or an atomic waits for it, as the "
        "ledger's locks do.",
        Table(["", "commits per core and µs, wb", "stalled on loads, wb", *PROTOCOLS[1:]], rows)])


def no_coalescing(lab: Lab) -> Section:
    sweep = lab.sweeps["no-coalescing"]
    series = with_means({each: ratios(sweep.times("off", each), sweep.times("off", "wb"))
                         for each in sweep.values("protocol")[1:]})
    return Section("Cause: how many stores merge", [
        "With coalescing off under every protocol, each store is a commit of its own.",
        *bars_and_table("no-coalescing", [*sweep.cases, MEAN], series, "run time over write-back")])


def prefetch(lab: Lab) -> Section:
    usual, without = lab.sweeps["protocols"], lab.sweeps["no-prefetch"]
    series = with_means({
        "prefetch on": ratios(usual.times("baseline"), usual.times("parallel")),
        "prefetch off": ratios(without.times("off", "baseline"), without.times("off", "parallel"))})
    return Section("Cause: the exclusive prefetch", [
        "The paper says that parallel gains little because a prefetch has usually won the line.",
        *bars_and_table("prefetch", [*usual.cases, MEAN], series,
                        "speed-up of parallel over baseline")])


def sram(lab: Lab) -> Section:
    usual, large = lab.sweeps["protocols"], lab.sweeps["large-sram"]
    peaks = [[point.case, show_bytes(point.number("log", "peak_sram_bytes"))]
             for point in large.points]
    costs = [[point.case,
              show(ratio(usual.at(point.case, "proactive").time_ns, point.time_ns) - 1, "{:+.1%}")]
             for point in large.points]
    return Section("Cause: bursts of REPLs", [
        "With 1 MiB of SRAM nothing spills, which shows what a unit needs and what spills cost.",
        Table(["", "peak SRAM in the whole run"], peaks), Table(["", "time with 4 KiB"], costs)])


def log_contents(lab: Lab) -> Section:
    rows = [[point.case, show_bytes(point.number("log", "peak_dram_bytes")),
             show(point.compression(), "{:.2f}×"),
             *(show(point.per_ns("traffic_bytes", kind)) for kind in ["memory", "dumps"])]
            for point in [lab.sweeps["logs"].at("ycsb", "9"), *lab.sweeps["log-contents"].points]]
    return Section("Cause: what is logged", [
        "The paper does not say how much of a record an update writes, nor what values its traces "
        "store. Here YCSB writes whole records or one field, and the ledger writes small numbers. "
        "All three have the same dump period.",
        Table(["", "peak DRAM log", "compression", "memory GB/s", "dump GB/s"], rows)])


def scaling(lab: Lab) -> Section:
    sweep = lab.sweeps["cns"]
    rows = [[f"{point.case}, {point.axes['cns']} CNs",
             *(show(point.share(key), "{:.0%}") for key in TIMES)]
            for point in sweep.points
            if point.axes["protocol"] == "wb" and point.axes["cns"] != "8"]
    return Section("Cause: what limits the speed-up", [
        "The share of the cores' time, under write-back, in the part of each run that is compared.",
        Table(["", *TIMES.values()], rows)])


EXPERIMENTS = [recovery, store_rate, no_coalescing, prefetch, sram, log_contents, scaling]
