"""A report as data, and its rendering as one HTML file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import jinja2

from charts import Chart


@dataclass
class Table:
    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # the rest are numbers
    folded_under: str = ""


@dataclass
class Section:
    title: str
    blocks: Sequence[str | Table | Chart]


@dataclass
class Page:
    title: str
    verdict: str
    is_good: bool
    notes: Sequence[str] = ()
    sections: list[Section] = field(default_factory=list)


def write(page: Page, folder: Path) -> Path:
    """The template escapes everything but the charts, whose text matplotlib has escaped."""
    figures = folder / "figures"
    figures.mkdir(exist_ok=True)
    drawings = {block.name: block.save(figures) for section in page.sections
                for block in section.blocks if isinstance(block, Chart)}
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent),
                                     autoescape=True, trim_blocks=True, lstrip_blocks=True)
    html = environment.get_template("page.html").render(page=page, drawings=drawings)
    path = folder / "report.html"
    path.write_text(html, encoding="utf-8", errors="replace")
    return path
