"""Set each printed cell beside the number that a table shows for it."""

import math
from collections.abc import Iterable

import pandas as pd

from tailloss.present.table import Cell, Column, Number, Origin, Table, count
from tailloss.published import EUROS, published_cells

BASES = {
    "input": "A printed setting is used as printed.",
    "fitted": "The stand-in was fitted to this cell. A match is no evidence for the paper.",
    "predicted": "A simulated result that the fit never saw. Several cells print one result, and "
    "some wrong models pass too.",
    "inferred": "An unprinted method, chosen because it gives the printed result.",
    "recomputed": "Follows from printed or public inputs.",
    "approximate": "The paper's inputs are incomplete; constants fitted to these cells come near. "
    "This is no match.",
    "erratum": "The printed value is wrong; the computed one corrects it.",
}
VERDICTS = ("match", "within_noise", "approximate", "differs", "erratum", "not_computed")
AGREEING = ("match", "within_noise")
USER_NOTE = "Nothing was fitted to these files, and a difference from print is no failure."

_ROUNDING = 1e-9


def score(study: str, tables: Iterable[Table], origin: Origin) -> pd.DataFrame:
    """Give each published cell a row. `origin` names the data of cells that no table answers.

    What is scored is the very number that a table shows, so the two cannot drift apart.
    """
    answers: dict[tuple[str, str], tuple[Number, Origin]] = {}
    for table in tables:
        for number in (c for row in table.rows for c in row if isinstance(c, Number) and c.cell):
            answers.setdefault((table.printed_in, number.cell), (number, table.data))
    cells = published_cells(study)
    rows = []
    for cell in cells.itertuples():
        unanswered = (Number(math.nan, unit=cell.unit), origin)
        number, data = answers.get((cell.table, cell.cell), unanswered)
        if number.unit == "eur":
            number = Number(number.value / EUROS[cell.unit], unit=cell.unit)
        if number.unit != cell.unit:
            raise ValueError(f"{study} {cell.cell} is in {number.unit}, not {cell.unit}.")
        verdict = _verdict(number, cell.printed, cell.tolerance, cell.basis)
        data = "printed" if cell.basis == "input" and data != "user" else data
        rows.append((number.value, number.std_error, number.value - cell.printed, data, verdict))
    scores = pd.DataFrame(rows, columns=["computed", "std_error", "difference", "data", "verdict"])
    scorecard = cells.join(scores.astype({"std_error": float}))
    return scorecard.assign(basis=scorecard["basis"].mask(scorecard["data"] == "user"))


def _verdict(number: Number, printed: float, tolerance: float, basis: str) -> str:
    if math.isnan(number.value):
        return "not_computed"
    if abs(number.value - printed) > tolerance + _ROUNDING * abs(printed):
        return "erratum" if basis == "erratum" else "differs"
    if basis == "approximate":
        return "approximate"
    # The thesis has simulated these, so their tolerance is wide even where we are exact.
    is_wide = number.std_error is not None or tolerance > 0.05 * abs(printed)
    is_simulated = basis == "predicted" or (basis == "inferred" and is_wide)
    return "within_noise" if is_simulated else "match"


def summary_table(scorecard: pd.DataFrame, origin: Origin) -> Table:
    """Count the cells by basis, never in one total: only some bases are evidence."""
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
    return Table("scorecard_summary", "Published cells by basis and verdict", columns, rows, origin)
