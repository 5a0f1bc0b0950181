"""A report, and its two forms. Users' text reaches both only as data, never as markup."""

import json
import re
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import markupsafe
import matplotlib
import typst

from ... import resources
from ...acquisition.store import explaining
from ...acquisition.store.stamps import Source, sealed
from ...analysis.figures import Section, Table
from ...analysis.model import InputError
from ..figures.page import drawn

MOST_ROWS = 400


@dataclass(frozen=True)
class Chapter:
    title: str
    sections: Sequence[Section]
    simulated: bool


def check_target(out: Path) -> None:
    """Before the work, so that none is wasted."""
    if out.suffix.lower() not in (".html", ".pdf"):
        raise InputError(f"{out.name} should end in .html or .pdf.")
    with explaining(f"Cannot write {out}"):
        if not out.absolute().parent.is_dir() or out.is_dir():
            raise InputError(f"Cannot write {out}: {'it is a folder' if out.is_dir() else 'there is no such folder'}.")


def report_bytes(ending: str, title: str, chapters: Iterable[Chapter], source: Source) -> bytes:
    """Chapters are drawn as they come, so that only one trial is in memory at a time."""
    figures: list[str] = []
    simulated, shown = False, []
    for chapter in chapters:
        simulated |= chapter.simulated
        sections = [_section(each, chapter.simulated, figures) for each in chapter.sections]
        shown.append({"title": chapter.title, "sections": sections})
    content = {"title": title, "chapters": shown, "simulated": simulated, "version": resources.VERSION}
    if ending.lower() == ".html":
        return sealed(_html(content, figures) + f"\n<!-- {source.stamp} -->\n".encode())
    # A comment at this place moves nothing that the file points to.
    body, keyword, end = _pdf(content, figures).rpartition(b"startxref")
    return sealed(body + f"% {source.stamp}\n".encode() + keyword + end)


def _section(section: Section, simulated: bool, figures: list[str]) -> dict[str, Any]:
    figure = None
    if section.chart is not None:
        svg = drawn(section.chart, simulated, salt=str(len(figures))).decode()
        figures.append(svg[svg.index("<svg") :])
        figure = {"number": len(figures), "caption": section.chart.caption}
    tables = [_table(caption, table) for caption, table in section.tables.items() if table.rows]
    return {"title": section.title, "figure": figure, "tables": tables, "notes": list(section.notes)}


def _table(caption: str, table: Table) -> dict[str, Any]:
    """Without the columns that are empty throughout."""
    rows = [
        [column.shown(cell) for column, cell in zip(table.columns, row, strict=True)] for row in table.rows[:MOST_ROWS]
    ]
    kept = [k for k in range(len(table.columns)) if any(row[k] not in ("", "–") for row in rows)]
    cut = f" (the first {MOST_ROWS} of {len(table.rows)} rows)" if len(table.rows) > MOST_ROWS else ""
    return {
        "caption": caption + cut,
        "head": [table.columns[k].title for k in kept],
        "numeric": [not any(isinstance(row[k], str | bool) for row in table.rows) for k in kept],
        "rows": [[row[k] for k in kept] for row in rows],
    }


def _clean(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def _html(content: dict[str, Any], figures: list[str]) -> bytes:
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(
        resources.read_text("reports/page.html")
    )
    # matplotlib has escaped the text in its drawings.
    return _clean(template.render(**content, figures=list(map(markupsafe.Markup, figures)))).encode()


def _pdf(content: dict[str, Any], figures: list[str]) -> bytes:
    with explaining("Cannot write to the temporary folder"), tempfile.TemporaryDirectory(prefix="ergomyo-") as folder:
        files = {f"{number}.svg": svg for number, svg in enumerate(figures, 1)}
        files["report.json"] = json.dumps(content, ensure_ascii=False)
        files["page.typ"] = resources.read_text("reports/page.typ")
        for name, text in files.items():
            Path(folder, name).write_text(_clean(text), encoding="utf-8")
        fonts = [str(Path(matplotlib.get_data_path(), "fonts", "ttf"))]
        return bytes(typst.compile(str(Path(folder, "page.typ")), font_paths=fonts))
