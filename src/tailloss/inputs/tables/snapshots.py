"""The date of each row, from a column or from the file's title."""

import re

import pandas as pd

from tailloss.config.data import FileOptions
from tailloss.inputs.formats.containers import setting_name
from tailloss.inputs.tables.dates import read_dates
from tailloss.inputs.tables.headers import names_of
from tailloss.inputs.tables.rows import OTHER
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.titles import stated_date
from tailloss.inputs.tables.vocabulary import ANY_DATE

_A_PERIOD = r"(?:.*\D)?20\d\d(?:[01]\d(?:[0-3]\d)?)?(?:\D.*)?|\d\d?[-/.]\w+[-/.]\d\d"
_OF_A_BOND = re.compile(r"matur|issu|call|coupon|accru|purchas|acqui|trade|settle|due|redem|expir")
_NAMES_A_TIME = re.compile(r"dat[eua]|dt$|year|month|quarter|period|time|stand|snap|asof|day|fecha")
_BOND_TRAITS = ("isin", "cusip", "identifier", "maturity_date")
_LEAST_FILLED = 0.6  # of the grid of holdings by dates; snapshots fill most of it


def add_dates(table: RawTable, frame: pd.DataFrame, options: FileOptions) -> None:
    """Make `date` hold dates, or remove it where the file gives none that can be read."""
    if options.columns.get("date", "unset") in ("", None):
        return
    texts = frame.pop("date") if "date" in frame else None
    if texts is not None and _are_trade_dates(table, frame, texts, options):
        header = table.headings["date"].text
        text = f"{header} has several dates but no holding under two, so all are one portfolio"
        table.note("purchase_dates", text, "If they are snapshots, save each as a file of its own.")
        frame[OTHER + header] = texts
        texts = None
    field = "date"
    if texts is None and (unlisted := _snapshot_column(table, frame)):
        field = unlisted
        texts = frame.pop(field)
    if texts is not None:
        setting = setting_name(table.kind, "date_order")
        dates, faults = read_dates(texts.fillna(""), options.date_order, setting)
        if len(faults) and texts.nunique() > 1:
            flag = "--column date=" if table.kind == "portfolio" else f"--column {table.kind}:date="
            remedy = f"Rows of several dates must be told apart. To ignore them, give {flag}."
            raise table.fault(faults.index[0], field, f"{faults.iloc[0]} {remedy}")
        if len(faults):
            text = f"the date is not used: {faults.iloc[0].rstrip('.')}"
            table.note("unused_date", text, "Give the date with exposure.as_of (--as-of).")
        elif dates.notna().any():
            frame["date"] = dates
            return
    if date := stated_date(table, options.date_order):
        frame["date"] = pd.Series(pd.Timestamp(date), frame.index, "datetime64[s]")


def _are_trade_dates(
    table: RawTable, frame: pd.DataFrame, texts: pd.Series, options: FileOptions
) -> bool:
    """Snapshots repeat their bonds, and a plain "Date" without that says when each was bought."""
    is_vague = table.headings["date"].name in names_of(ANY_DATE) and "date" not in options.columns
    if not is_vague or texts.nunique() < 2 or "ead" not in frame or "issuer" not in frame:
        return False
    return bool(_dates_per_holding(frame, texts).max() < 2)


def _snapshot_column(table: RawTable, frame: pd.DataFrame) -> str | None:
    """Find a column of dates, under any header, under most of which most holdings stand again."""
    if "ead" not in frame or "issuer" not in frame:
        return None
    for name in (name for name in table.others if name in frame):
        header = table.headings[name].name
        if _OF_A_BOND.search(header) or not _NAMES_A_TIME.search(header):
            continue
        periods = frame[name].dropna().drop_duplicates()
        if len(periods) > 1 and periods.str.fullmatch(f"(?:{_A_PERIOD})").all():
            dates = _dates_per_holding(frame, frame[name])
            if (dates > 1).sum() > 1 and dates.mean() > _LEAST_FILLED * len(periods):
                return str(name)
    return None


def _dates_per_holding(frame: pd.DataFrame, texts: pd.Series) -> pd.Series:
    bond = [frame[name] for name in _BOND_TRAITS if name in frame]
    return texts.groupby([frame["issuer"].str.upper(), *bond], dropna=False).nunique()
