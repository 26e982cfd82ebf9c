"""Set each printed cell beside the number that a table shows for it."""

import math
from collections.abc import Iterable

import pandas as pd

from tailloss.published import EUROS, published_cells
from tailloss.tables.table import Cell, Column, Number, Origin, Table, count

BASES = {
    "input": "A printed setting is used as printed.",
    "fitted": "The stand-in was fitted to this cell. A match is no evidence for the paper.",
    "predicted": "A simulated result that the fit never saw.",
    "inferred": "An unprinted method, chosen because it gives the printed result.",
    "recomputed": "Follows from printed or public inputs.",
    "approximate": "The paper's inputs are incomplete; constants fitted to these cells come near.",
    "erratum": "The printed value is wrong; the computed one corrects it.",
}
VERDICTS = ("match", "within_noise", "differs", "erratum", "not_computed")
USER_NOTE = "Nothing was fitted to these files, and a difference from print is no failure."

_ROUNDING = 1e-9


def score(study: str, tables: Iterable[Table], origin: Origin) -> pd.DataFrame:
    """A row per published cell. `origin` names the data of cells that no table answers."""
    answers: dict[tuple[str, str], tuple[Number, Origin]] = {}
    for table in tables:
        for number in (c for row in table.rows for c in row if isinstance(c, Number) and c.cell):
            answers.setdefault((table.printed_in, number.cell), (number, table.data))
    cells, rows = published_cells(study), []
    for cell in cells.itertuples():
        number, data = answers.get(
            (cell.table, cell.cell), (Number(math.nan, unit=cell.unit), origin)
        )
        if number.unit == "eur":
            number = Number(number.value / EUROS[cell.unit], unit=cell.unit)
        if number.unit != cell.unit:
            raise ValueError(f"{study} {cell.cell} is in {number.unit}, not {cell.unit}.")
        difference = number.value - cell.printed
        if math.isnan(difference):
            verdict = "not_computed"
        elif abs(difference) > cell.tolerance + _ROUNDING * abs(cell.printed):
            verdict = "erratum" if cell.basis == "erratum" else "differs"
        else:
            noisy = cell.basis == "predicted" or (
                cell.basis == "inferred" and number.std_error is not None
            )
            verdict = "within_noise" if noisy else "match"
        data = "printed" if cell.basis == "input" and data != "user" else data
        rows.append((number.value, number.std_error, difference, data, verdict))
    found = pd.DataFrame(rows, columns=["computed", "std_error", "difference", "data", "verdict"])
    scorecard = cells.join(found.astype({"std_error": float}))
    return scorecard.assign(basis=scorecard["basis"].mask(scorecard["data"] == "user"))


def summary_table(scorecard: pd.DataFrame, origin: Origin) -> Table:
    """Counts by basis, never one total: only some bases are evidence."""
    rows: list[list[Cell]] = []
    for basis in [*BASES, ""]:
        if len(verdicts := scorecard.loc[scorecard["basis"].fillna("") == basis, "verdict"]):
            counts = [count(len(verdicts)), *(count((verdicts == v).sum()) for v in VERDICTS)]
            rows.append([basis or "your data", *counts, BASES.get(basis, USER_NOTE)])
    columns = [
        Column("basis", "Basis"),
        Column("cells", "Cells"),
        *(Column(verdict, verdict.replace("_", " ").capitalize()) for verdict in VERDICTS),
        Column("meaning", "What a cell shows"),
    ]
    return Table("scorecard_summary", "Printed cells by basis and verdict", columns, rows, origin)
