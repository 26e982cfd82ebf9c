"""The headline numbers as LaTeX macros, so that a paper's text follows its tables."""

import re
import unicodedata
from collections.abc import Iterator

from tailloss.pipeline.catalogue import MAIN
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import NUMBERS
from tailloss.pipeline.stored import read_book
from tailloss.present.table import (
    ORIGIN_LABELS,
    ORIGIN_NOTES,
    Cell,
    Number,
    count,
    percent,
    records,
)
from tailloss.present.wording import level
from tailloss.present.writers.latex import escape_latex
from tailloss.present.writers.layout import format_number
from tailloss.storage import write_text

# A macro's name may have letters only.
_DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")
_SUMMARY = {"el": "El", "var": "Var", "es": "Es", "ul": "Ul", "asrf_var": "AsrfVar"}
# By table: how the macro of a row starts, and the columns that may give its value.
_BY_CASE = {
    "table_06": {"FiniteVar": ["best_var_percent"], "Gap": ["gap_pp"]},
    "table_07": {"Var": ["best_var_percent"], "Es": ["exact_es_percent", "es_percent"]},
    "table_11": {"Low": ["p5_percent"], "High": ["p95_percent"]},
}


def write(job: Job) -> None:
    """Write numbers.tex."""
    macros: dict[str, str] = {}
    for name, value in _numbers(job):
        while name in macros:
            name += "X"
        macros[name] = _text(value, unit=not name.startswith("Gap"))
    lines = [rf"\newcommand{{\tl{name}}}{{{text}}}" for name, text in macros.items()]
    write_text(job.output(NUMBERS), "\n".join([f"% {ORIGIN_NOTES[job.origin]}", *lines, ""]))


def _numbers(job: Job) -> Iterator[tuple[str, Cell]]:
    book = read_book(job)
    yield "Data", ORIGIN_LABELS[job.origin]
    yield "Level", level(job.config.alpha)
    yield "Issuers", count(len(book))
    yield "Coverage", percent(book.facts.covered_share, ".1f")
    summary, *tables = job.tables(MAIN, "summary", *_BY_CASE)
    for row in records(summary):
        if row["key"] in _SUMMARY and isinstance(share := row["percent"], Number):
            spec = ".3f" if row["key"] == "el" else ".2f"
            yield _SUMMARY[str(row["key"])], percent(share.value / 100, spec)
    for table in tables:
        for row in records(table):
            for start, keys in _BY_CASE[table.name].items():
                # A row that was not computed gets no macro, so a paper that quotes it fails.
                if value := next((row[key] for key in keys if row[key] is not None), None):
                    yield start + _letters(str(row["case"])), value


def _letters(name: str) -> str:
    """Make SectorFiveZero of sector_50."""
    parts = re.findall(r"[A-Za-z]+|[0-9]", unicodedata.normalize("NFKD", name))
    return "".join(_DIGITS[int(part)] if part.isdigit() else part.capitalize() for part in parts)


def _text(value: Cell, unit: bool) -> str:
    if not isinstance(value, Number):
        return escape_latex(str(value))
    sign = "%" if unit and value.unit == "percent" else ""
    return escape_latex(format_number(value.value, value.spec).replace("-", "−") + sign)
