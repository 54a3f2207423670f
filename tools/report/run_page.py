"""The report of one run."""

from pathlib import Path

import charts
from charts import Arrow, Chart
from page import Page, Section, Table
from results import STALLS, Json, load, ratio, show, show_bytes, show_time

MAX_DRAWN_RECOVERIES = 4
MAX_LISTED_RECOVERIES = 200
MAX_OUTPUT_BYTES = 16384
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
    if result.get("program", {}).get("roi_time_ns") is not None:
        rows.insert(3, ("region of interest", show_time(result["program"]["roi_time_ns"])))
    settings = [(key, str(value)) for key, value in config.items()]
    return Section("The run", [Table(["", ""], rows, 2),
                               Table(["key", "value"], settings, 2, "Every configuration key")])


def stalls(result: Json) -> Section:
    config = result["config"]
    core_ns = result["model_time_ns"] * config["cluster.cns"] * config["cluster.cores"]
    shares = [100 * ratio(result["counters"][key], core_ns) for key in STALLS]
    figure = charts.stacked_rows([*STALLS.values(), "running, idle or dead"],
                                 {"": [*shares, max(100 - sum(shares), 0)]},
                                 "% of all cores' time")
    return Section("Where cores stalled", [Chart("stalls", "Over the timed part.", figure)])


def messages(result: Json) -> Section:
    counts = {name: count for name, count in result["messages"].items() if count > 0}
    if not counts:
        return Section("Messages", ["No message was sent."])
    figure = charts.stacked_rows(list(counts), {"": list(counts.values())}, "messages")
    rows = [(kind, show_bytes(size), show(ratio(size, result["model_time_ns"])))
            for kind, size in result["traffic_bytes"].items()]
    return Section("Messages", [Chart("messages", "By type.", figure),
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
    sections = [summary(result), stalls(result), messages(result), log_fill(result)]
    if result["recoveries"]:
        sections.append(recoveries(result["recoveries"]))
    return Page(f"ReCXL run: {config['run.workload']} under {config['cluster.protocol']}",
                verdict, verdict in ("consistent", "unchecked"),
                result["reasons"] + result["warnings"], [*sections, story(result, folder)])
