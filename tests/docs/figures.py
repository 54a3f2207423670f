"""Draws the sequence diagrams of docs/protocol.md from traced runs of the programs in build/."""

import json
import struct
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

SOURCE = Path(__file__).resolve().parents[2]
# One core stores to two lines. With this seed, cn1 and cn2 are the replicas of both.
TWO_STORES = ("--engine inproc --workload random -p threads=1 -p writes=1 --ops 2 --seed 8 --cns 3"
              " --mns 1 --cores 1 --replicas 2 --set core.coalescing=off --trace")
BLUE, ORANGE, INK, GREY = "#0b62b0", "#b54708", "#1f2328", "#9aa1a9"
COLOURS = {**dict.fromkeys(("MemRd", "Cmp-E", "MemWrPtl", "Cmp"), BLUE),
           **dict.fromkeys(("REPL", "REPL_ACK", "VAL"), ORANGE)}
TOP, AXIS = 62, 66


class Arrow(NamedTuple):
    name: str
    source: str
    target: str
    sent_ns: float
    arrived_ns: float
    line: int | None


class Run(NamedTuple):
    arrows: list[Arrow]
    commits_ns: dict[int, float]  # of cn0, by line
    steps: list[tuple[str, float, float]]  # of the recovery: name, start and length in ns


def read_commits(journal: bytes) -> dict[int, float]:
    """The trace shows no commits, so they come from the journal; docs/checker.md has its format."""
    commits, offset = {}, 0
    while offset < len(journal) and journal[offset + 28] != 0:
        time_ps, _, mask, line, kind = struct.unpack_from("<QQ8sIB", journal, offset)
        if kind == 2:  # a commit
            commits[line * 64] = time_ps / 1000
        offset += 32 + 8 * sum(word != 0 for word in mask)
    return commits


def trace(build: Path, options: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([str(build / "bin/recxl"), "run", *f"{TWO_STORES} {options}".split(),
                        "--out", folder], check=True, capture_output=True)
        events = json.loads(Path(folder, "trace.json").read_text())
        commits = read_commits(Path(folder, "journals/cn0.0.journal").read_bytes())
    received = [(e["name"], e["args"]) for e in events if e.get("cat") == "receive"]
    arrows = [Arrow(name, m["from"], m["to"], m["sent_ps"] / 1000, m["arrived_ps"] / 1000,
                    int(m["line"], 16) if "line" in m else None) for name, m in received]
    steps = [(e["name"], e["ts"] * 1000, e["dur"] * 1000) for e in events if e.get("cat") == "step"]
    # The only MemWr is the write-back for the final check, which follows the timed part.
    end_ns = min((arrow.sent_ns for arrow in arrows if arrow.name == "MemWr"), default=float("inf"))
    return Run([arrow for arrow in arrows if arrow.sent_ns < end_ns], commits, steps)


def text(x: float, y: float, words: str, style: str = "", colour: str = INK) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" fill="{colour}" {style}>{words}</text>'


def path(shape: str, colour: str, style: str = "") -> str:
    return f'<path d="{shape}" stroke="{colour}" fill="none" {style}/>'


def panel(run: Run, title: str, lanes: dict[str, int], bottom: int, scale: float,
          start_ns: float = 0) -> list[str]:
    """Nodes at one x share a lane. Like messages that leave together share an arrow."""
    names = dict(zip(run.commits_ns, "xy"))
    xs = sorted(set(lanes.values()))
    lines = [path(f"M{x} {TOP - 8}V{bottom}", GREY) for x in xs]
    words = [text((xs[0] + xs[-1]) / 2, 24, title, 'font-size="15" font-weight="bold"')]
    words += [text(x, TOP - 15, ", ".join(node for node in lanes if lanes[node] == x)) for x in xs]
    groups: dict[tuple[int, int, int], list[Arrow]] = {}
    for arrow in run.arrows:
        if arrow.sent_ns >= start_ns and arrow.source != arrow.target:
            ends = lanes[arrow.source], lanes[arrow.target]
            key = next((key for key, group in groups.items() if key[:2] == ends and
                        arrow.sent_ns - group[0].sent_ns < 10), (*ends, len(groups)))
            groups.setdefault(key, []).append(arrow)
    for (x1, x2, _), group in groups.items():
        y1, y2 = (TOP + (ns - start_ns) * scale for ns in (group[0].sent_ns, group[0].arrived_ns))
        colour = COLOURS.get(group[0].name, INK)
        lines.append(path(f"M{x1} {y1:.0f}L{x2} {y2:.0f}", colour, f'marker-end="url({colour})"'))
        label = "; ".join(
            f"{name} " + ", ".join(sorted({names[a.line] for a in group
                                           if a.name == name and a.line is not None}))
            for name in dict.fromkeys(arrow.name for arrow in group))
        x = min((x1 + x2) / 2, min(x1, x2) + 95)  # a long arrow has its label near the left end
        words.append(text(x, y1 + (y2 - y1) * (x - x1) / (x2 - x1) + 4, label.strip(),
                          'filter="url(#blank)"', colour))
    for line, ns in run.commits_ns.items() if "cn0" in lanes else ():
        together = [names[other] for other in names if abs(run.commits_ns[other] - ns) < 10]
        if together[0] == names[line]:
            x, y = lanes["cn0"], TOP + ns * scale
            shift, anchor = (-8, "end") if "cn1" in lanes else (8, "start")
            words += [f'<circle cx="{x}" cy="{y:.0f}" r="4" fill="{INK}"/>',
                      text(x + shift, y + 16, f"commit {', '.join(together)}",
                           f'text-anchor="{anchor}" font-weight="bold"')]
    return lines + words


def svg(parts: list[str], width: int, bottom: int, scale: float, tick_ns: int) -> str:
    heads = [f'<marker id="{colour[1:]}" markerWidth="9" markerHeight="8" refX="9" refY="4"'
             f' orient="auto"><path d="M0 0L9 4L0 8Z" fill="{colour}"/></marker>'
             for colour in (BLUE, ORANGE, INK)]
    axis = [path(f"M{AXIS} {TOP + ns * scale:.0f}H{width - 12}", "#e8ebee") +
            text(AXIS - 4, TOP + ns * scale + 4, f"{ns:,} ns", 'text-anchor="end"', "#59636e")
            for ns in range(0, int((bottom - TOP) / scale) + 1, tick_ns)]
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom + 14}"'
        f' viewBox="0 0 {width} {bottom + 14}" font-family="Helvetica, Arial, sans-serif"'
        ' font-size="12" text-anchor="middle">',
        '<filter id="blank" y="0" height="1" x="-.04" width="1.08"><feFlood flood-color="white"/>'
        '<feComposite in="SourceGraphic"/></filter>',
        '<rect width="100%" height="100%" rx="6" fill="white"/>', *heads, *axis, *parts, "</svg>"])


def draw(build: Path) -> dict[str, str]:
    """Each figure's text, by the name of its file."""
    plain, recxl = [], []
    for x, name in (90, "wb"), (410, "wt"):
        lanes = {"mn0": x, "cn0": x + 180}
        plain += panel(trace(build, f"--protocol {name}"), name, lanes, 490, 0.25)
    for x, name in (84, "baseline"), (344, "parallel"), (604, "proactive"):
        lanes = {"mn0": x, "cn0": x + 100, "cn1": x + 206, "cn2": x + 206}
        recxl += panel(trace(build, f"--protocol {name}"), name, lanes, 462, 0.5)
    run = trace(build, "--protocol proactive --kill cn0@VAL:4")
    start_ns = min(arrow.sent_ns for arrow in run.arrows if arrow.name == "MSI")
    lanes = {"switch": 90, "cn1": 230, "mn0": 420, "cn2": 610}
    recovery = panel(run, "cn0 has died, and cn1 is the manager", lanes, 700, 0.4, start_ns)
    for name, step_ns, length_ns in run.steps:
        top, end = (TOP + (ns - start_ns) * 0.4 for ns in (step_ns, step_ns + length_ns))
        recovery += [path(f"M632 {top + 2:.0f}h6V{end - 2:.0f}h-6", INK),
                     text(646, (top + end) / 2 + 4, name, 'text-anchor="start" font-weight="bold"')]
    return {"stores-unreplicated.svg": svg(plain, 680, 490, 0.25, 200),
            "stores-replicated.svg": svg(recxl, 850, 462, 0.5, 100),
            "recovery.svg": svg(recovery, 710, 700, 0.4, 200)}


if __name__ == "__main__":
    for file_name, figure in draw(SOURCE / "build").items():
        Path(SOURCE, "docs/figures", file_name).write_text(figure)
