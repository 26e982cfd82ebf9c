"""Read a riskless curve, as the US Treasury, FRED and the ECB publish it or as people type it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tailloss.config.data import FileOptions, SizeLimits
from tailloss.core.notes import Note
from tailloss.core.rating_tables import LONGEST_TERM
from tailloss.errors import InputError, first_few
from tailloss.inputs.formats.cells import is_missing
from tailloss.inputs.formats.containers import setting_name
from tailloss.inputs.market import numbers_of, one_table
from tailloss.inputs.rating_tables import grid
from tailloss.inputs.rating_tables.spreads import TERM_HEADERS
from tailloss.inputs.rating_tables.terms import in_years, is_term, stated_term_unit
from tailloss.inputs.tables.dates import read_dates
from tailloss.inputs.tables.fields import text_field
from tailloss.inputs.tables.headers import Schema, looks_numeric, names_of
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.vocabulary import BOND_SPELLINGS, UNIT_NAMES

_SPELLINGS = {
    "date": f"{BOND_SPELLINGS['date']}, Observation Date, Curve Date, Time Period",
    "maturity": ", ".join([*TERM_HEADERS, "Key", "Series Key", "DATA_TYPE_FM"]),
    "yield": "Zero Rate, Spot Rate, Rate, Yield, Base Rate, Interest Rate, Zero, Spot, OBS_VALUE",
}
_SCHEMA = Schema(
    "base_rate", (("date", "maturity"),), ("yield",), _SPELLINGS, "date", numbered_series=True
)
_NAMES_A_CURVE = ("currency", "ccy", "curve", "curvename", "country", "instrumentfm")
_RATE_WORDS = re.compile(r"(?i)[\s_]*(?<![a-z])(zero|spot|rates?|yields?)(?![a-z])")
_ECB = re.compile(r"(?:^|SV_C_YM\.)SR_(?=\d)(?:(\d+)Y)?(?:(\d+)M)?\b")
_FRED = re.compile(r"DGS(\d+)(MO)?")
_TREASURY = re.compile(r"(?i)[\d.]+ ?(?:(?P<month>Mo|Month)|Yr)")
_REAL_YIELDS = {"5 YR", "7 YR", "10 YR"}
_HIGHEST_FRACTION, _LOWEST_PERCENT = 0.15, 0.5  # of a curve's highest rate
_READINGS = {
    "Treasury": "the US Treasury's semiannual par yields are bootstrapped to annual zero rates",
    "ECB": "the ECB's continuously compounded spot rates are converted to annual ones",
    "": "the rates are taken as annually compounded zero rates",
}


def read_base_rates(
    paths: Sequence[Path], options: FileOptions, limits: SizeLimits
) -> tuple[pd.DataFrame | pd.Series, list[Note]]:
    """Return annual zero rates in fractions, by years or as dates by years, and the notes."""
    table = one_table(paths, _SCHEMA, options, limits)
    table = replace(table, cells=table.cells.replace(".", ""))  # a gap at FRED
    points, date_field = _points(table, options)
    publisher = _publisher(list(points["label"].unique()), is_dated=bool(date_field))
    points["date"] = 0
    if date_field:
        setting = setting_name(table.kind, "date_order")
        likely = "mdy" if publisher == "Treasury" else None
        cells = table.cells[date_field][points.index.unique()]
        dates, faults = read_dates(cells, options.date_order, setting, likely_order=likely)
        for row in dates.index[dates.isna()]:
            raise table.fault(row, date_field, faults.get(row, "the rates have no date. Add it."))
        points["date"] = dates
    with grid.named_after(table):
        rates = _curves(table, points, publisher)
    remedy = "If that is wrong, give annual zero rates under terms such as 6M and 5Y."
    table.note("base_rate_kind", _READINGS[publisher], remedy)
    if rates.shape[1] == 1:
        table.note("flat_base_rate", "it has one term, so the curve is flat", "Give more terms.")
    return rates if date_field else rates.iloc[0].rename(None), list(table.notes)


def _points(table: RawTable, options: FileOptions) -> tuple[pd.DataFrame, str | None]:
    """Return each rate with its label and unit, by row, and the column of dates if there is one."""
    filled = [f for f in table.cells if not is_missing(table.cells[f]).all()]
    heads = {field: table.headings[field].text for field in filled}
    across = [field for field in filled if is_term(_term_in(heads[field]))]
    names = [f for f in filled if table.headings[f].name in _NAMES_A_CURVE]
    # The first column counts as dates under any header, but may hold terms or a curve's name.
    date, down = ("date" if "date" in filled and "date" not in across else None), "maturity"
    if date and not across and down not in filled and table.cells[date].map(is_term).any():
        date, down = None, "date"
    elif date and not table.cells[date].str.contains(r"\d.*\d{2}").any():
        date, names = None, [*names, "date"]
    known = names_of(_SPELLINGS["yield"])
    rated = [f for f in filled if f == "yield" or table.headings[f].name in known]
    fields = across or (rated[:1] if down in filled else [])
    if (len(heads) == len(across) == 2 and looks_numeric(heads[across[1]])) or not fields:
        raise InputError(
            f"{table.name} has no curve. It needs the columns Term and Rate, terms such as 6M and "
            f"5Y in its header, or the ECB's spot rates. It has: {first_few(table.all_headers)}."
        )
    if {*heads.values()} >= _REAL_YIELDS and not any("MO" in h.upper() for h in heads.values()):
        raise InputError(f"{table.name} has the Treasury's real yields. Give the nominal ones.")
    labels = {field: pd.Series(heads[field], table.cells.index) for field in across}
    others = [f for f in filled if f.isdigit() and f not in fields]
    others = [heads[f] for f in others if table.cells[f].map(looks_numeric).any()]
    if not across:
        labels = {fields[0]: (keys := table.cells[down])}
        if (is_spot := keys.isin([*filter(_ECB.search, keys.unique())])).any():
            others = [key.rpartition(".")[2] for key in keys[~is_spot].unique()]
            table = replace(table, cells=table.cells[is_spot])
        elif "yield" not in options.columns and (rivals := [*filter(_RATE_WORDS.search, others)]):
            _check_one_curve(table, [heads[fields[0]], *rivals])
        elif keys.str.contains("SV_C_YM").any():
            raise InputError(f"{table.name} has no spot rates. Download the ECB's series SR_.")
    if others:
        table.note("unused_columns", f"not used: {first_few(others)}", "Remove them.", [])
    for field in names:
        _check_one_curve(table, text_field(table, field).dropna().str.upper().unique())
    frames = []
    for field, rates in numbers_of(table, fields, options).items():
        column = NumberColumn(table, str(field))
        stated = pd.Series(grid.unit_in([heads[str(field)]]), rates.index, float)
        stated = stated.mask(column.is_percent | column.is_fraction, 1)
        frames.append(rates.to_frame("rate").assign(label=labels[str(field)], divisor=stated))
    if not frames:
        raise InputError(f"{table.name} has no rates. Write them as numbers.")
    points = pd.concat(frames).dropna(subset="rate")
    marks = (re.search(r"G_N_\w|^DGS|^SR_|$", label) for label in points["label"].unique())
    _check_one_curve(table, sorted({mark[0] or "other terms" for mark in marks if mark}))
    return points, date


def _check_one_curve(table: RawTable, names: Sequence[str]) -> None:
    if len(names) > 1:
        keep = "G_N_A, of AAA issuers" if "G_N_A" in names else "one"
        raise InputError(
            f"{table.name} has several curves or currencies: {first_few(names)}. Keep {keep}."
        )


def _term_in(label: str) -> str:
    if spot := _ECB.search(label):
        return f"{12 * int(spot[1] or 0) + int(spot[2] or 0)}M"
    if series := _FRED.fullmatch(label):
        return series[1] + (series[2] or "Y")
    return _RATE_WORDS.sub("", grid.without_unit(label)).strip() or label


def _publisher(labels: list[str], is_dated: bool) -> str:
    terms = [_TREASURY.fullmatch(label) for label in labels]
    is_treasury = is_dated and all(terms) and any(term and term["month"] for term in terms)
    if is_treasury or all(map(_FRED.fullmatch, labels)):
        return "Treasury"
    return "ECB" if all(map(_ECB.search, labels)) else ""


def _curves(table: RawTable, points: pd.DataFrame, publisher: str) -> pd.DataFrame:
    """Return the zero rates, dates by years."""
    words = [h.text for f, h in table.headings.items() if f in ("maturity", "date")]
    words += grid.lines_of([*table.around.titles, *table.around.remarks])
    labels = points["label"].unique()
    years = in_years(table, map(_term_in, labels), stated_term_unit(words))
    if max(years) > LONGEST_TERM:
        raise InputError(f"a term is {max(years):g} years, and the longest is {LONGEST_TERM}.")
    points["years"] = points["label"].map(dict(zip(labels, years, strict=True)))
    if (is_bare := points["divisor"].isna()).any():
        # The Treasury's long yields were never this low, so a spreadsheet has divided them.
        is_divided = max(years) >= 10 and points["rate"].max() <= _HIGHEST_FRACTION
        is_known = publisher == "ECB" or (publisher and not is_divided)
        stated = 100 if is_known else grid.unit_in(words)
        points["divisor"] = points["divisor"].fillna(stated or _divisor(table, points, is_bare))
    points["rate"] /= points["divisor"]
    points = points.drop_duplicates(["date", "years", "rate"])
    for wrong, fault in (
        (~points["rate"].between(-0.1, 0.5), "outside -10% to 50%. Correct it, or its unit"),
        (points.duplicated(["date", "years"]), "and that term has another too. Keep one curve"),
    ):
        for row, point in points[wrong].iterrows():
            raise InputError(f"in row {row}, {point['label']} has {point['rate']:.3%}, {fault}.")
    rates = points.pivot_table("rate", "date", "years").rename_axis(index=None, columns=None)
    if publisher == "Treasury":
        return _bootstrapped(rates)
    return rates.apply(np.expm1) if publisher == "ECB" else rates


def _divisor(table: RawTable, points: pd.DataFrame, is_bare: pd.Series) -> int:
    """Tell percent from fractions by the size of the rates."""
    highest = points["rate"][is_bare].abs().max()
    if highest and (_HIGHEST_FRACTION < highest < _LOWEST_PERCENT or not is_bare.all()):
        raise InputError(
            f"rates of up to {highest:g} do not show their unit. Write % in each cell, or in the "
            "header."
        )
    divisor = 100 if highest >= _LOWEST_PERCENT else 1
    text = f"read as {UNIT_NAMES[divisor]}, since the highest rate is {highest:g}"
    table.note("base_rate_unit", text, "To state the unit, write % in each cell.")
    return divisor


def _bootstrapped(par: pd.DataFrame) -> pd.DataFrame:
    """Return the zero rates that price each semiannual bond at par, on linear par yields."""
    terms = par.columns.to_numpy(float)
    times = np.arange(1, 2 * terms.max() + 1) / 2
    rows = par.to_numpy()
    coupons = np.array([np.interp(times, terms[y == y], y[y == y]) for y in rows]) / 2
    discounts = np.zeros_like(coupons)
    for i, coupon in enumerate(coupons.T):
        discounts[:, i] = (1 - coupon * discounts.sum(axis=1)) / (1 + coupon)
    if (is_wrong := (discounts <= 0).any(axis=1)).any():
        raise InputError(f"no zero rates fit the par yields of {par.index[is_wrong][0]:%Y-%m-%d}.")
    zeros = np.array([np.interp(terms, times, row) for row in discounts ** (-1 / times) - 1])
    bills = (1 + par / 2) ** 2 - 1  # they pay no coupon
    return bills.mask(par.notna() & (terms > 0.5), zeros)
