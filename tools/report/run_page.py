"""The report of one run."""

from pathlib import Path

import charts
from charts import Arrow, Chart
from page import Page, Section, Table
from results import TIMES, Json, Span, load, ratio, show, show_bytes, show_time, spans_of

MAX_DRAWN_RECOVERIES = 4
MAX_LISTED_RECOVERIES = 200
MAX_OUTPUT_BYTES = 16384
MAX_DRAWN_CORES = 64
EVENTS = {
    "instructions": "instructions", "loads": "loads", "stores": "stores", "atomics": "atomics",
    "forwarded": "forwarded", "l1_hits": "L1 hits", "l2_hits": "L2 hits", "l3_hits": "L3 hits",
    "peer_hits": "peer hits", "load_misses": "load misses", "store_misses": "store misses",
}
SWITCH, MANAGER, CNS, MNS = range(4)
ROUTES = {
    "MSI": (SWITCH, MANAGER),
    "Interrupt": (MANAGER, CNS),
    "InterruptResp": (CNS, MANAGER),
    "InitRecov": (MANAGER, MNS),
    "FetchLatestVers": (MNS, CNS),
    "FetchLatestVersResp": (CNS, MNS),
    "InitRecovResp": (MNS, MANAGER),
    "SaveLog": (MANAGER, CNS),
    "SaveLogResp": (CNS, MANAGER),
    "RecovEnd": (MANAGER, CNS),
    "RecovEndResp": (CNS, MANAGER),
    "MSIDone": (MANAGER, SWITCH),
}


def summary(result: Json) -> Section:
    config = result["config"]
    rows = [
        ("cluster", f"{config['cluster.cns']} CNs of {config['cluster.cores']} cores, "
                    f"{config['cluster.mns']} MNs"),
        ("engine", f"{config['run.engine']}, {config['clock.mode']} clock"),
        ("model time", show_time(result["model_time_ns"])),
        ("wall time", f"{result['wall_time_s']:.2f} s"),
        ("accesses", f"{result['accesses']:,}"),
        ("lost stores", f"{result['lost_stores']:,}"),
        ("digest", result["digest"] or "none"),
    ]
    settings = [(key, str(value)) for key, value in config.items()]
    return Section("The run", [Table(["", ""], rows, 2),
                               Table(["key", "value"], settings, 2, "Every configuration key")])


def name_of(core: Json) -> str:
    return f"{core['node']} core {core['core']}"


def stalls(span: Span, core_count: int) -> Section:
    """For a result of the first release, which does not account for all of the time."""
    shares = {name: [100 * ratio(time_ns, span.length_ns * core_count)]
              for name, time_ns in span.times().items()}
    shares["running, idle or dead"] = [max(100 - sum(share for share, in shares.values()), 0)]
    figure = charts.stacked_rows(["all cores"], shares, "% of the time")
    return Section("Where cores stalled", [Chart("stalls", "Over the whole run.", figure)])


def core_time(span: Span) -> Section:
    rows = {"all cores": span.counters} | {name_of(core): core for core in span.cores}
    shares = {name: [100 * ratio(row[key], sum(row[each] for each in TIMES))
                     for row in rows.values()] for key, name in TIMES.items()}
    drawn = slice(MAX_DRAWN_CORES + 1)
    figure = charts.stacked_rows(list(rows)[drawn],
                                 {name: each[drawn] for name, each in shares.items()},
                                 "% of the time")
    caption = f"Over {span.name}, which took {show_time(span.length_ns)}."
    if len(span.cores) > MAX_DRAWN_CORES:
        caption += f" Only the first {MAX_DRAWN_CORES} cores are drawn."
    times = [[name, *(show(each[i], "{:.1f}%") for each in shares.values())]
             for i, name in enumerate(rows)]
    events = [[name, *(f"{row[key]:,}" for key in EVENTS)] for name, row in rows.items()]
    return Section(f"The cores in {span.name}", [
        Chart("region-stalls" if span.is_region else "stalls", caption, figure),
        Table(["", *shares], times, 1, "Each core's time"),
        Table(["", *EVENTS.values()], events, 1, "Each core's instructions, hits and misses")])


def cores(result: Json) -> list[Section]:
    spans, config = spans_of(result), result["config"]
    if result["verdict"] == "failed":
        return [Section("The cores", ["A run that fails has no last count of its cores."])]
    if "running_ns" in result["counters"]:
        return [core_time(span) for span in spans]
    sections = [stalls(spans[0], config["cluster.cns"] * config["cluster.cores"])]
    region_ns = result.get("program", {}).get("roi_time_ns")
    if region_ns is not None:
        sections.append(Section("The region of interest", [f"It took {show_time(region_ns)}."]))
    return sections


def messages(result: Json) -> Section:
    counts = {name: count for name, count in result["messages"].items() if count > 0}
    if not counts:
        return Section("Messages", ["No message was sent."])
    figure = charts.stacked_rows(list(counts), {"": list(counts.values())}, "messages")
    rows = [(kind, show_bytes(size), show(ratio(size, result["model_time_ns"])))
            for kind, size in result["traffic_bytes"].items()]
    return Section("Messages", [Chart("messages", "By type, over the whole run.", figure),
                                Table(["traffic", "bytes", "GB/s, whole cluster"], rows)])


def log_fill(result: Json) -> Section:
    fill, log = result["log_fill"], result["log"]
    if not any(fill["peak_bytes"]):
        return Section("Log fill", ["Nothing was logged."])
    marks = [(each["detected_ns"] / 1000, (each["finished_ns"] or result["model_time_ns"]) / 1000)
             for each in result["recoveries"][:MAX_LISTED_RECOVERIES]]
    figure = charts.filled_steps(fill["interval_ns"] / 1000,
                                 [size / 1024 for size in fill["peak_bytes"]], marks,
                                 ("model time (µs)", "KiB"))
    row = [show_bytes(log["peak_dram_bytes"]), show_bytes(log["peak_sram_bytes"]),
           f"{log['spills']:,}", f"{log['dumps']:,}",
           show(ratio(log["raw_bytes"], log["compressed_bytes"]), "{:.2f}×")]
    return Section("Log fill", [
        Chart("log-fill", "The DRAM log of the fullest Logging Unit.", figure),
        Table(["peak DRAM", "peak SRAM", "spills", "dumps", "compression"], [row], 0)])


def cause_of(recovery: Json) -> str:
    return ", ".join([f"{name} died" for name in recovery["failed"]] +
                     [f"{name} rejoined" for name in recovery["rejoined"]])


def recovery_charts(number: int, recovery: Json) -> list[Chart]:
    start_ns = recovery["detected_ns"]
    spans = [(step["name"], (step["start_ns"] - start_ns) / 1000,
              (step["end_ns"] - start_ns) / 1000) for step in recovery["steps"]]
    arrows = [Arrow(*ROUTES[name], f"{span['count']:,} × {name}",
                    "+" + show_time(span["first_ns"] - start_ns))
              for name, span in recovery["messages"].items() if name in ROUTES]
    parties = ["switch", f"manager ({recovery['manager']})", "live CNs", "MNs"]
    title = f"Recovery {number}: {cause_of(recovery)}."
    return [] if not spans else [
        Chart(f"recovery-{number}-steps", title, charts.timeline(spans, "µs after detection")),
        Chart(f"recovery-{number}-messages", f"{title} Each row is when the first of a type left.",
              charts.sequence(parties, arrows))]


def recoveries(all_of_them: list[Json]) -> Section:
    rows = [(cause_of(each), show_time(each["detected_ns"]),
             show_time(each["finished_ns"] - each["detected_ns"]) if each["finished_ns"]
             else "unfinished",
             *(f"{each[kind + '_lines']:,}" for kind in ["shared", "owned", "dirty", "restored"]))
            for each in all_of_them[:MAX_LISTED_RECOVERIES]]
    head = ["cause", "detected", "took", "shared lines", "owned", "dirty", "restored"]
    drawn = [chart for number, each in enumerate(all_of_them[:MAX_DRAWN_RECOVERIES], 1)
             for chart in recovery_charts(number, each)]
    limits = (f"Of {len(all_of_them)}, the first {len(rows)} are listed and the first "
              f"{MAX_DRAWN_RECOVERIES} drawn.")
    notes = [limits] if len(all_of_them) > MAX_DRAWN_RECOVERIES else []
    return Section("Recoveries", [*notes, Table(head, rows), *drawn])


def story(result: Json, folder: Path) -> Section:
    events = [(show_time(event["time_ns"]), event["text"]) for event in result["events"]]
    output = b""
    if (folder / "output.txt").is_file():
        with open(folder / "output.txt", "rb") as file:
            output = file.read(MAX_OUTPUT_BYTES)
    lines = [[line] for line in output.decode(errors="replace").splitlines()]
    title = "The output" + (", as far as 16 KiB" if len(output) == MAX_OUTPUT_BYTES else "")
    return Section("Events and output", [Table(["time", "event"], events, 2, "The last events"),
                                         Table([""], lines, 1, title)])


def build(folder: Path) -> Page:
    result = load(folder / "result.json")
    config = result["config"]
    status = result.get("program", {}).get("exit_status")
    verdict = result["verdict"] + (f", but the program exited with {status}" if status else "")
    sections = [summary(result), *cores(result), messages(result), log_fill(result)]
    if result["recoveries"]:
        sections.append(recoveries(result["recoveries"]))
    return Page(f"ReCXL run: {config['run.workload']} under {config['cluster.protocol']}",
                verdict, verdict in ("consistent", "unchecked"),
                result["reasons"] + result["warnings"], [*sections, story(result, folder)])
