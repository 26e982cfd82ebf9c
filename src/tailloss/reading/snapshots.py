"""The date of each row, from a column or from the file's title."""

import pandas as pd

from tailloss.config.data import FileOptions
from tailloss.reading.containers import setting_name
from tailloss.reading.dates import read_dates
from tailloss.reading.headings import names_of
from tailloss.reading.rows import OTHER, Caution
from tailloss.reading.table import RawTable
from tailloss.reading.titles import stated_date
from tailloss.reading.vocabulary import ANY_DATE


def add_dates(table: RawTable, frame: pd.DataFrame, options: FileOptions) -> None:
    """Make `date` hold dates, or remove it where the file gives none that can be read."""
    if options.columns.get("date", "unset") in ("", None):
        return
    texts = frame.pop("date") if "date" in frame else None
    if texts is not None and _are_trade_dates(table, frame, texts, options):
        header = table.headings["date"].text
        table.notes.append(
            Caution(
                f"{header} has several dates but no holding under two, so all are one portfolio"
            )
        )
        frame[OTHER + header] = texts
        texts = None
    if texts is not None:
        setting = setting_name(table.kind, "date_order")
        dates, faults = read_dates(texts.fillna(""), options.date_order, setting)
        if len(faults) and texts.nunique() > 1:
            flag = "--column date=" if table.kind == "portfolio" else f"--column {table.kind}:date="
            remedy = f"Rows of several dates must be told apart. To ignore them, give {flag}."
            raise table.fault(faults.index[0], "date", f"{faults.iloc[0]} {remedy}")
        if len(faults):
            table.notes.append(Caution(f"the date is not used: {faults.iloc[0].rstrip('.')}"))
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
    bond = [frame[name] for name in ("isin", "cusip", "maturity_date") if name in frame]
    dates = texts.groupby([frame["issuer"].str.upper(), *bond], dropna=False).nunique()
    return bool(dates.max() < 2)
