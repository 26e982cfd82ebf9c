"""What the readers return."""

from dataclasses import dataclass

import pandas as pd

from tailloss.errors import InputError, first_few

FAULT_SUFFIX = "_fault"


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of one or several stacked files. Every row with content is in one of two frames.

    Attributes
    ----------
    frame
        The data rows in file order, indexed from 0. A field is a column only if a file has it.
        Missing values are NaN or NaT, and a row with a missing name, PD or amount stays.

        ==================  ===================================================================
        file                str: the bare file name, made distinct if two files share one
        row                 int: the line or row as an editor or a spreadsheet numbers it
        issuer, parent,     str, without outer spaces
        sector, rating,
        instrument_type,
        seniority, grade,
        country
        isin, cusip, ric,   str as written, so leading zeros and placeholders are kept
        ticker, cik, lei
        currency            str in upper case: the instrument's own currency
        pd                  float, a fraction from 0 to 1
        lgd, lgd_sd, rho    float, as fractions
        ead                 float, of either sign
        amount_currency     str, with `ead`: the currency that the amount is in, if known
        amount_is_issued    bool, with `ead`: the amount is the size of the whole issue, so
                            that an ISIN listed twice counts once
        maturity            float, in years; 1000 for a perpetual
        maturity_date       datetime64
        <field>_fault       category: why the cell could not be read; see `refuse_faults`
        ==================  ===================================================================
    skipped
        Titles, totals, footers and repeated headers: `file`, `row`, `reason`.
    notes
        Sentences for the user: the columns chosen, the units assumed and the median PD.
    """

    frame: pd.DataFrame
    skipped: pd.DataFrame
    notes: tuple[str, ...] = ()


def refuse_faults(frame: pd.DataFrame, *fields: str) -> None:
    """Refuse the rows of `frame` in which one of `fields` could not be read.

    A cell that a run never uses should not stop it. So an unreadable or ambiguous `ead`, `lgd`,
    `lgd_sd`, `rho` or `maturity` (years or date) is left missing, and the reason is kept in the
    column `<field>_fault`, which exists only if there is a fault. Call this on the rows that
    are left after filtering, just before a field is used.
    """
    for field in fields:
        column = field + FAULT_SUFFIX
        if column not in frame or not (faulty := frame[column].notna()).any():
            continue
        found = frame.loc[faulty, ["file", "row", column]]
        file, row, fault = found.iloc[0]
        others = found.loc[found["file"] == file, "row"].iloc[1:]
        also = f" Other such rows: {first_few(others)}." if len(others) else ""
        raise InputError(f"{file}, row {row}: {fault}{also}")
