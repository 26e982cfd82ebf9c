"""What the readers return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tailloss.core.notes import Note

OTHER = "other:"  # in front of the header of a column that is no field, so that no name clashes


@dataclass(frozen=True)
class FileFacts:
    """What one file says of itself."""

    name: str
    title: str | None
    is_own: bool  # a portfolio that tailloss wrote, with a row per obligor
    stored: Mapping[str, Any]  # its facts, if it was stored with them
    headers: list[str]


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
        amount_basis        category, with `ead`: what the amount measures
        maybe_converted     True where a vendor may have converted the amount already
        market_value        float, where the file has it beside `ead`
        value_currency      str, with `market_value`: the currency that it is in, if known
        fx_rate             float
        fund_currency       str: present if `fx_rate` is local units for one of this
        factor              float: the part of the face that is not repaid yet
        face, weight,       float: what else the file says of a row's size, to check `ead` by
        local_value
        local_price         float: the price in the bond's currency, if `price` is in the fund's
        has_own_currency    True where `currency` is the bond's for certain, and not the fund's
        in_any_currency     True where a face may be in a currency that no column names
        protection_sold     float: the notional of credit protection, in `currency`
        family              str: a ticker that stands for a corporate family
        issue_date          datetime64, with `amount_is_issued`
        has_short_year      True where the year of `maturity_date` has two digits
        date                datetime64: the date of the holdings, or of a rating
        coupon, price,      float: fractions, and years for the duration
        yield, spread,
        duration,
        call_price
        other:<header>      str: a column that is no field
        amount_is_issued    bool, with `ead`: the amount is the size of the whole issue, so
                            that an ISIN listed twice counts once
        maturity            float, in years; 1000 for a perpetual
        next_call           float, in years
        maturity_date,      datetime64
        call_date
        <field>_fault       category: why the cell could not be read; see `refuse_faults`
        ==================  ===================================================================
    skipped
        Titles, totals, footers and repeated headers: `file`, `row`, `reason`.
    choices
        A sentence on how each file was read: the columns chosen, the units and the median PD.
    notes
        What was converted or assumed, each with the labels of the rows of `frame` concerned.
    files
        What each file says of itself.
    """

    frame: pd.DataFrame
    skipped: pd.DataFrame
    choices: tuple[str, ...] = ()
    notes: Mapping[Note, pd.Index] = field(default_factory=dict)
    files: tuple[FileFacts, ...] = ()
