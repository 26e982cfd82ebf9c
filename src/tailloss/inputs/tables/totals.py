"""Tell a total row from an issuer. A company may be called Total, or Total Energy Services.

A total sums other rows, and has a total's word or lacks what those rows have. The work is linear
in the rows: every run of rows is a difference of two running sums.
"""

import math
import re
from bisect import bisect_left, insort
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailloss.arrays import Floats
from tailloss.errors import first_few
from tailloss.inputs.formats.cells import found, is_missing
from tailloss.inputs.tables.numbers import Decimal, NumberColumn
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.vocabulary import CREDIT_FIELDS, LEGAL_FORM

_WORDS = (
    "totals?|sum|summe|zwischensumme|gesamt|gesamtsumme|gesamtergebnis|insgesamt|yhteensä|summa|"
    "totalt|totaal|totale|totali|totaux|gesamtbetrag|gesamtbestand|gesamtportfolio|suma|razem|"
    "celkem|i alt|toplam|összesen|итого|всего|合計|合计|总计|小計|小计|average|mean|median"
)
_SUM = rf"(?:grand |sub[ -]?|sous-|weighted )?(?:{_WORDS})"
_WHOLE = "portfolio|fund|net assets|net asset value|nav|fondsvermögen|actif net"
# A company may have such a name too, so these are totals only if they add up.
_HEADINGS = (
    r"tot\.?|all(?: (?:issuers|holdings|bonds|positions|sectors))?|overall|combined|aggregate|"
    "ensemble|(?:whole |entire )?book|.+ portfolio|energy|utilit(?:y|ies)|financials?|banks|"
    "banking|insurance|industrials?|(?:basic )?materials|(?:information )?technology|health ?care|"
    "communications?(?: services)?|telecommunications?|real estate|transportation|capital goods|"
    "consumer,? (?:staples|discretionary|(?:non-?)?cyclicals?)|(?:corporate|government) bonds"
)
# Words that describe holdings, and that name no company by themselves.
_GENERIC = (
    "portfolio|fund|exposure|holdings?|bonds?|notes?|net|assets?|investments?|securities|debt|"
    "corporates?|government|fixed|income|market|par|value|amount|long|short|term|positions?|"
    "all|of|in|and|the|général|general|ead|loans?|obligations|issuers|eur|usd|gbp"
)
_REMARK = r"(?: ?\(.*\))?(?: ?[-–—] ?[\d.,]+ ?%)?:?"
_PLAIN = re.compile(rf"(?:(?:portfolio |fund )?{_SUM}(?: (?:{_GENERIC}))*){_REMARK}")
_NO_COMPANY = re.compile(rf"(?:{_WHOLE}|.+[ -]{_SUM}|(?:sub[ -]?|grand ){_SUM}\b.*){_REMARK}")
_WORDY = rf"(?:{_SUM}|{_WHOLE})(?:[ :(-].*)?|(?:.*[ -]{_SUM}|{_HEADINGS}){_REMARK}"
_IDENTIFIERS = ("isin", "cusip", "identifier", "lei", "ticker")
_OF_ONE_BOND = (*_IDENTIFIERS, "instrument_type", "seniority")
_GROUPS = ("parent", "sector", "instrument_type", "security_type", "country", "currency")
_TRAITS = (*_IDENTIFIERS, *CREDIT_FIELDS, *_GROUPS, "seniority", "maturity", "coupon", "price")
_A_BOOKS_NAME = re.compile(r"\b(fund|fonds|portfolio|credit|bonds?|income|mandate|account|core)\b")
_MOST_SUBTOTALS = 200  # without a total's word
_LOOSEST = 1e-3  # how far rounding may take a sum from its total, relative to it


@dataclass(frozen=True)
class _Suspect:
    """A row that may be a total."""

    label: str
    is_plain: bool = False  # its label is a total's word and little else
    is_no_company: bool = False  # nor could its label be a company's name
    has_credit: bool = False  # a PD or rating
    lacks_credit: bool = False  # where the file has a column for it
    is_described: bool = False  # as a single bond is


def without_totals(table: RawTable) -> RawTable:
    """Move the totals from the table's cells to its skipped rows."""
    suspects = _suspects(table)
    if not suspects:
        return table
    totals: set[int] = set()
    has_amount = np.zeros(len(table.cells), bool)
    for amounts in _amounts(table):
        has_amount |= ~np.isnan(amounts)
        totals |= _sums(amounts, suspects)
    is_data = np.ones(len(table.cells), bool)
    is_data[list(suspects)] = False
    last_data = np.flatnonzero(is_data).max(initial=-1)
    unproven = []
    for place, row in suspects.items():
        if place in totals or row.is_described or not row.label:
            continue
        if row.label == "total" and _is_the_company(table, row, place, last_data):
            continue
        if row.is_plain or (row.is_no_company and not row.has_credit):
            totals.add(place)
            if has_amount[place] and not re.search("average|mean|median", row.label):
                unproven.append(table.cells.index[place])
        elif row.is_no_company and has_amount[place]:
            raise table.fault(
                table.cells.index[place],
                "ead",
                f"{row.label!r} reads as a total, but is not the sum of other rows. Remove the "
                "row, or rename it if it is an issuer.",
            )
    if unproven:
        text = f"the total in row {first_few(unproven)} is not the sum of the rows, and is left out"
        table.note("unproven_total", text, "Check that no row is missing.")
    return skipping(table, table.cells.index[sorted(totals)])


def skipping(table: RawTable, rows: Sequence[int]) -> RawTable:
    """Return the table with these rows skipped as totals."""
    return replace(
        table,
        cells=table.cells.drop(index=rows),
        others=table.others.drop(index=rows),
        skipped=[*table.skipped, *((row, "total") for row in rows)],
    )


def _is_the_company(table: RawTable, row: _Suspect, place: int, last_data: int) -> bool:
    """Whether a row called Total, which sums nothing, has what a company has."""
    if "issuer" not in table.cells:
        return False
    traits = table.cells.iloc[place].reindex(["rating", "sector"], fill_value="")
    is_priced = row.has_credit or not any(field in table.cells for field in CREDIT_FIELDS)
    return not is_missing(traits).all() or (is_priced and place < last_data)


def _suspects(table: RawTable) -> dict[int, _Suspect]:
    cells = table.cells.reset_index(drop=True)
    names = cells["issuer"] if "issuer" in cells else cells.iloc[:, 0]
    labels = names.mask(is_missing(names, names=True), "")
    unnamed = labels == ""
    if unnamed.any():  # the word may stand in any column
        both = pd.concat([cells, table.others.reset_index(drop=True)], axis=1)[unnamed]
        for _, texts in both.items():
            labels = labels.mask(_is_wordy(texts).reindex(labels.index, fill_value=False), texts)
    suspected = _is_wordy(labels)
    if "ead" in cells:
        # A row named as a sector heads the rows of that sector, often with their sum.
        for field in {"sector", "instrument_type"} & set(cells):
            suspected |= labels.isin(cells[field].unique()) & ~unnamed & (cells[field] == "")
        suspected |= unnamed
    suspect_rows = cells[suspected]
    if suspect_rows.empty:
        return {}
    every_label = labels
    labels = labels[suspected]

    def has(fields: Iterable[str]) -> list[bool]:
        filled = pd.Series(False, suspect_rows.index)
        for texts in (suspect_rows[field] for field in fields if field in suspect_rows):
            filled |= ~is_missing(texts) & (texts != labels)
        return filled.tolist()

    others = (cells[field] for field in _GROUPS if field in cells)
    grouped = [names[~suspected], *(texts[texts != every_label] for texts in others)]
    group_names = {text.casefold() for texts in grouped for text in texts.unique().tolist()}
    suspects = {}
    asks_credit = any(field in cells for field in CREDIT_FIELDS)
    traits = (has(CREDIT_FIELDS), has(_OF_ONE_BOND), has(_IDENTIFIERS))
    for place, text, has_credit, is_described, is_identified in zip(
        suspect_rows.index, labels.tolist(), *traits, strict=True
    ):
        label = " ".join(text.casefold().split())
        is_plain = bool(_PLAIN.fullmatch(label))
        rest = re.sub(rf"^{_SUM}(?: for| of)?[ :-]+|{_REMARK}$", "", label)
        of_a_group = rest in group_names and not LEGAL_FORM.fullmatch(rest)  # SE is a country too
        is_no_company = is_plain or of_a_group or bool(_NO_COMPANY.fullmatch(label))
        if is_plain or not (is_identified or (LEGAL_FORM.search(label) and not is_no_company)):
            lacks_credit = asks_credit and not has_credit
            suspects[place] = _Suspect(
                label, is_plain, is_no_company, has_credit, lacks_credit, is_described
            )
    return suspects


def bare_totals(table: RawTable, frame: pd.DataFrame) -> list[int]:
    """Find the totals under any name: rows that sum others, and lack something that those have."""
    if table.schema.is_of_trades or "ead" not in frame or len(frame) < 3:
        return []
    blanks = [is_missing(table.cells[field]) for field in _TRAITS if field in table.cells]
    lacking = sum((blank for blank in blanks if blank.mean() < 0.5), pd.Series(0, frame.index))
    for field in (field for field in _IDENTIFIERS if field in frame):
        lacking = lacking.mask(frame[field].notna(), 0)
    if not lacking.any():
        return []
    for amounts in (frame[field] for field in ("ead", "market_value") if field in frame):
        if totals := _subtotals(frame, amounts, lacking) or _grand_total(frame, amounts, lacking):
            return totals
    return []


def _grand_total(frame: pd.DataFrame, amounts: pd.Series, lacking: pd.Series) -> list[int]:
    """Round amounts may add up by chance, so there must be a second sign. It may stand anywhere."""
    if amounts.count() < 3:
        return []
    row = amounts.idxmax()
    if not (lacking[row] and math.isclose(2 * amounts[row], amounts.sum(), rel_tol=_LOOSEST)):
        return []
    name = str(frame["issuer"][row]).casefold()
    cents = (100 * amounts.dropna()).round().clip(-1e18, 1e18).astype(np.int64)
    is_precise = cents[row] > 200 * np.gcd.reduce(cents.to_numpy())
    signs = lacking[row] + is_precise + bool(_A_BOOKS_NAME.search(name))
    return [row] if signs - bool(LEGAL_FORM.search(name)) > 1 else []


def _subtotals(frame: pd.DataFrame, amounts: pd.Series, lacking: pd.Series) -> list[int]:
    """One sum may be chance. So there must be several, and most of the bare rows must be one."""
    names = frame["issuer"][lacking > 0].dropna().str.casefold()
    if not 2 <= len(names) <= _MOST_SUBTOTALS:
        return []
    suspects = {
        frame.index.get_loc(row): _Suspect(name)
        for row, name in names.items()
        if not LEGAL_FORM.search(name)
    }
    places = _sums(amounts.to_numpy(float), suspects)
    is_a_pattern = len(places) > max(1, (len(suspects) - 1) / 2)
    return frame.index[sorted(places)].tolist() if is_a_pattern else []


def _is_wordy(texts: pd.Series) -> pd.Series:
    return found(texts, f"(?i)^(?:{_WORDY})$")


def _amounts(table: RawTable) -> Iterable[Floats]:
    """Yield each column of amounts. Par in several currencies has no total, but its value has."""
    for field in {table.places[f]: f for f in ("market_value", "ead") if f in table.cells}.values():
        column = NumberColumn(table, field)
        marks: list[Decimal] = ["point", "comma"] if column.ambiguous.any() else ["point"]
        for mark in list(column.evidence())[:1] or marks:
            yield column.read(mark, "").values.to_numpy(float)


def _sums(amounts: Floats, suspects: dict[int, _Suspect]) -> set[int]:
    """Return the suspects whose amount sums a run of rows above them, or below them."""
    known = amounts[~np.isnan(amounts)]
    unit = 1.0 if (known == known.round()).all() else 0.01  # to which they seem to be rounded
    above = _sums_of_earlier(amounts, suspects, unit)
    last = len(amounts) - 1
    rest = amounts.copy()
    rest[list(above)] = np.nan
    mirrored = {last - place: row for place, row in suspects.items() if place not in above}
    return above | {last - place for place in _sums_of_earlier(rest[::-1], mirrored, unit)}


def _sums_of_earlier(amounts: Floats, suspects: dict[int, _Suspect], unit: float) -> set[int]:
    """A run holds no total. Unless the label is proof, it starts at the top or after a suspect."""
    data = amounts.copy()
    data[list(suspects)] = np.nan
    sums = np.nancumsum(data).tolist()
    counts = np.cumsum(~np.isnan(data)).tolist()
    anywhere = sorted({(0.0, 0), *zip(sums, counts, strict=True)})
    # A suspect that sums nothing is a company, or the total of the rows after it: try both.
    starts: tuple[list[tuple[float, int]], ...] = ([(0.0, 0)], [(0.0, 0)])
    unproven_sum = 0.0
    unproven_count = 0
    totals = set()
    for place in sorted(suspects):
        row = suspects[place]
        amount = float(amounts[place])
        ends = [(sums[place], counts[place])]
        ends.append((sums[place] + unproven_sum, counts[place] + unproven_count))
        runs = [_longest_run(amount, *pair, unit) for pair in zip(ends, starts, strict=True)]
        is_certain = row.is_no_company and not (row.label == "total" and row.has_credit)
        if is_certain:
            runs.append(_longest_run(amount, ends[0], anywhere, unit))
        # One row with the same amount may be chance, unless label or blanks rule out a company.
        is_bare = bool(row.label) and row.lacks_credit
        needed = 1 if (is_certain or is_bare) and not row.is_described else 2
        if not math.isnan(amount) and max(runs) >= needed and (row.label or not row.has_credit):
            totals.add(place)
        elif not math.isnan(amount):
            unproven_sum += amount
            unproven_count += 1
        for end, earlier in zip(ends, starts, strict=True):
            insort(earlier, end)
    return totals


def _longest_run(
    amount: float, end: tuple[float, int], starts: list[tuple[float, int]], unit: float
) -> int:
    """Return the number of rows in a run that ends here and adds up to `amount`, or 0."""
    wanted = end[0] - amount
    nearest = bisect_left(starts, (wanted, 0))
    lengths = [0]
    for start_sum, start_count in starts[max(nearest - 1, 0) : nearest + 2]:
        rows = end[1] - start_count
        rounding = min(unit * (rows + 1) / 2 if rows > 1 else 0, _LOOSEST * abs(amount))
        if abs(start_sum - wanted) <= max(rounding, 1e-6 * abs(amount)):
            lengths.append(rows)
    return max(lengths)
