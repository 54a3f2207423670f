"""The kinds of chart. This is the only module that uses matplotlib."""

import io
import math
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#777777", "#f0e442",
           "#000000"]
WIDTH_INCHES = 8.5
MAX_LABEL = 48
MAX_LABELLED_BARS = 48

matplotlib.rcParams.update({
    "axes.axisbelow": True,
    "axes.prop_cycle": matplotlib.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "text.parse_math": False,
})
# The browser has the glyphs that matplotlib's font lacks.
warnings.filterwarnings("ignore", message="Glyph .* missing")

Series = Mapping[str, Sequence[float]]


@dataclass
class Chart:
    name: str
    caption: str
    figure: Any

    def save(self, folder: Path) -> str:
        """Writes NAME.svg and NAME.pdf, and returns the SVG as an element for a page."""
        text = io.StringIO()
        with matplotlib.rc_context({"svg.hashsalt": self.name}):
            self.figure.savefig(text, format="svg", metadata={"Date": None})
        self.figure.savefig(folder / f"{self.name}.pdf", metadata={"CreationDate": None})
        svg = text.getvalue()
        (folder / f"{self.name}.svg").write_text(svg, encoding="utf-8")
        # Every figure gives its groups the same ids, and nothing refers to them.
        return re.sub(r'<g id="[^"]*"|<metadata>.*?</metadata>',
                      lambda found: "<g" if found[0].startswith("<g") else "",
                      svg[svg.index("<svg"):], flags=re.DOTALL)


def label(text: str) -> str:
    """XML has no control characters, and a legend skips a name that starts with "_"."""
    text = "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
    text = text if len(text) <= MAX_LABEL else text[:MAX_LABEL - 1] + "…"
    return " " + text if text.startswith("_") else text


def new_axes(height_inches: float) -> Any:
    return Figure(figsize=(WIDTH_INCHES, height_inches), layout="constrained").subplots()


def add_legend(axes: Any, count: int) -> None:
    if count > 1:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.3,
                    ncol=count if count <= 5 else min(math.ceil(count / 2), 4))


def short(value: float) -> str:
    if math.isnan(value):
        return ""
    if value >= 100 or isinstance(value, int):
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def grouped_bars(groups: Sequence[str], series: Series, unit: str) -> Any:
    axes = new_axes(3.3)
    width = 0.84 / len(series)
    count = len(groups) * len(series)
    for index, (name, values) in enumerate(series.items()):
        places = [group - 0.42 + width * (index + 0.5) for group in range(len(groups))]
        bars = axes.bar(places, values, width, label=label(name))
        if count <= MAX_LABELLED_BARS:
            axes.bar_label(bars, [short(value) for value in values], fontsize=7, padding=2,
                           rotation=90 if count > 22 else 0)
    names = [label(group) for group in groups]
    widest = max(len(line) for name in names for line in name.split("\n"))
    slant = {"rotation": 30, "ha": "right"} if widest * len(names) > 115 else {}
    axes.set_xticks(range(len(groups)), names, **slant)
    axes.set_xlim(-0.55, len(groups) - 0.45)
    axes.set_ylabel(label(unit))
    axes.margins(y=0.14)
    axes.grid(axis="y")
    add_legend(axes, len(series))
    return axes.figure


def stacked_rows(rows: Sequence[str], series: Series, unit: str) -> Any:
    axes = new_axes(1.1 + 0.23 * len(rows))
    ends: list[float] = [0] * len(rows)
    for name, values in series.items():
        bars = axes.barh(range(len(rows)), values, 0.72, ends, label=label(name))
        ends = [end + value for end, value in zip(ends, values)]
    axes.bar_label(bars, [short(round(end, 9)) for end in ends], fontsize=7, padding=3)
    axes.set_yticks(range(len(rows)), [label(row) for row in rows])
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.set_xlim(0, 1.1 * max([end for end in ends if end > 0], default=1))
    axes.set_xlabel(unit)
    axes.grid(axis="x")
    add_legend(axes, len(series))
    return axes.figure


def filled_steps(step: float, values: Sequence[float], marks: Sequence[tuple[float, float]],
                 units: tuple[str, str]) -> Any:
    """`marks` are the spans of recoveries."""
    axes = new_axes(2.8)
    axes.stairs(values, [step * i for i in range(len(values) + 1)], fill=True, alpha=0.8)
    for index, (start, end) in enumerate(marks):
        axes.axvspan(start, end, color=COLOURS[1], alpha=0.45, label="" if index else "recovery")
    if marks:
        axes.legend(loc="upper left")
    axes.set(xlabel=units[0], ylabel=units[1], xlim=(0, None))
    axes.grid(axis="y")
    return axes.figure


def curves(series: Mapping[str, Sequence[tuple[float, float]]], units: tuple[str, str]) -> Any:
    """Each curve joins its points in the order given."""
    axes = new_axes(3.6)
    for name, points in series.items():
        axes.plot(*zip(*points), marker="o", markersize=4, label=label(name))
    axes.set(xlabel=units[0], ylabel=units[1], xlim=(0, None), ylim=(0, None))
    axes.grid()
    add_legend(axes, len(series))
    return axes.figure


def timeline(spans: Sequence[tuple[str, float, float]], unit: str) -> Any:
    axes = new_axes(0.8 + 0.25 * len(spans))
    lengths = [end - start for _, start, end in spans]
    bars = axes.barh([name for name, _, _ in spans], lengths, 0.7,
                     [start for _, start, _ in spans], color=COLOURS, edgecolor=COLOURS)
    axes.bar_label(bars, [short(length) for length in lengths], fontsize=8, padding=3)
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.margins(x=0.08)
    axes.set_xlabel(unit)
    axes.grid(axis="x")
    return axes.figure


@dataclass
class Arrow:
    source: int
    target: int
    text: str
    when: str


def sequence(parties: Sequence[str], arrows: Sequence[Arrow]) -> Any:
    axes = new_axes(0.7 + 0.3 * len(arrows))
    for place in range(len(parties)):
        axes.axvline(place, color="#bbbbbb", linewidth=1)
    for row, arrow in enumerate(arrows):
        colour = COLOURS[arrow.source > arrow.target]
        axes.annotate("", (arrow.target, row), (arrow.source, row),
                      arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0})
        axes.text(min(arrow.source, arrow.target) + 0.5, row - 0.12, label(arrow.text), ha="center",
                  fontsize=8)
    axes.set_xticks(range(len(parties)), [label(party) for party in parties])
    axes.set_yticks(range(len(arrows)), [arrow.when for arrow in arrows])
    axes.set(xlim=(-0.2, len(parties) - 0.8), ylim=(len(arrows) - 0.5, -0.8))
    axes.xaxis.tick_top()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return axes.figure
