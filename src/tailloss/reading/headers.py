"""Which column holds which field, and what its header says about the unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tailloss.reading.cells import MARKS, Row, shown
from tailloss.text import unescape_csv

# Where a file has several of a field's spellings, the earliest wins, except in MUST_CHOOSE.
SPELLINGS = {
    "issuer": "Issuer, Issuer Name, Company Name, Company Common Name, Corporation, Company, "
    "Obligor, Name",
    "parent": "Parent, Parent Name, Ultimate Parent",
    "pd": "Credit Combined PD, PD, PD 1Y, 1Y PD, Probability of Default, Default Probability",
    "rating": "Rating, Credit Rating, Issuer Rating, S&P Rating, Fitch Rating, Moody's Rating",
    "sector": "TRBC Economic Sector Name, TRBC Economic Sector, TRBC Sector, Sector",
    "ead": "Amount Issued, Amount Outstanding, Par Value, Exposure, EAD, Amount, Notional",
    "instrument_type": "Instrument Type, Asset Class",
    "seniority": "Seniority Type Description, Seniority, Seniority Type",
    "grade": "Bond Grade, Grade",
    "country": "Country of Incorporation, Country of Headquarters, Country",
    "currency": "Principal Currency, Currency",
    "maturity": "Maturity, Maturity Date, Maturity (years), Years to Maturity",
    "lgd": "LGD, Loss Given Default",
    "lgd_sd": "LGD SD",
    "rho": "Rho, Asset Correlation",
    "isin": "ISIN",
    "cusip": "CUSIP",
    "ric": "Identifier (RIC), RIC",
    "ticker": "Issuer Ticker, Ticker, Ticker Symbol, Symbol",
    "cik": "CIK",
    "lei": "LEI",
    "date": "Date, Exchange Date, Trade Date, Week, Timestamp",
    "price": "Adj Close, Adjusted Close, Close, Price Close, Close Price, Price",
    "coupon": "Coupon, Cpn, Coupon Rate",
    "floating": "Floating, Coupon Type",
    "yield": "Yield, YTM, Yield to Maturity",
    "spread": "Spread, OAS",
    "duration": "Duration, Modified Duration, Mod. Duration",
}
MUST_CHOOSE = ("ead", "pd", "lgd", "rho")
CURRENCY_CODES = (
    "EUR|USD|GBP|JPY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|CNY|HKD|SGD|KRW|INR|BRL|MXN|ZAR"
)
CURRENCY_SIGNS = {"€": "EUR", "$": "USD", "£": "GBP", "¥": "JPY"}

_RATE_DIVISORS = {"%": 100, "pct": 100, "percent": 100, "bp": 10_000, "bps": 10_000}
_AMOUNT_SCALES = {
    **dict.fromkeys(("k", "000", "000s", "thousand", "thousands"), 1e3),
    **dict.fromkeys(("m", "mn", "mm", "mio", "million", "millions"), 1e6),
    **dict.fromkeys(("bn", "billion", "billions"), 1e9),
}
_LOOKS_NUMERIC = re.compile(r"[\s(+\-€$£]*\d[\d\s.,'’/:%)eE+\-]*")


@dataclass(frozen=True)
class Schema:
    """What a kind of file has: one field of each group in `required`, and any of `optional`."""

    kind: str
    required: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...] = ()
    spellings: Mapping[str, str] | None = None
    label: str | None = None  # the field of the first column, where the others are series
    may_be_empty: bool = False
    numbered_series: bool = False  # whether series may be named by numbers, as terms are
    keeps_others: bool = False  # whether columns that are no field are read too

    @property
    def fields(self) -> list[str]:
        return [*(field for group in self.required for field in group), *self.optional]


@dataclass(frozen=True)
class Heading:
    """A header's text, split into its name and its marks."""

    text: str
    name: str
    divisor: int | None = None  # 100 for percent
    currency: str | None = None
    scale: float = 1.0


@dataclass(frozen=True)
class Header:
    rows: tuple[Row, ...]
    headings: list[Heading]
    candidates: dict[str, list[int]]  # each field's columns, the best first
    joined: int = 0  # how many of those took both rows to name

    def lacks(self, schema: Schema) -> list[tuple[str, ...]]:
        return [group for group in schema.required if not self.candidates.keys() & group]


def parse_heading(text: str) -> Heading:
    text = " ".join(unescape_csv(shown(text).strip("\ufeff")).split())
    words: list[str] = []
    divisor, currency, scale = None, None, 1.0
    for word in re.findall(r"[^\W_]+|[%€$£¥]", text.casefold()):
        if word in _RATE_DIVISORS:
            divisor = _RATE_DIVISORS[word]
        elif words and (word in CURRENCY_SIGNS or re.fullmatch(CURRENCY_CODES, word.upper())):
            currency = CURRENCY_SIGNS.get(word, word.upper())
        elif words and word in _AMOUNT_SCALES:
            scale = _AMOUNT_SCALES[word]
        elif word != "in":
            words.append(word)
    return Heading(text, "".join(words), divisor, currency, scale)


def spellings(schema: Schema, field: str) -> list[str]:
    return {**SPELLINGS, **(schema.spellings or {})}[field].split(", ")


def find_header(
    rows: Sequence[Row], schema: Schema, named: Mapping[str, str | None]
) -> Header | None:
    """The row, or pair of rows, that names most fields. `named` are the user's own choices."""
    known = {
        field: [parse_heading(text).name for text in spellings(schema, field)]
        for field in schema.fields
        if field not in named
    }
    chosen = {field: _squeezed(text) for field, text in named.items() if text}

    def ranks(heading: Heading) -> dict[str, int]:
        if own := [field for field, text in chosen.items() if text == _squeezed(heading.text)]:
            return dict.fromkeys(own, 0)
        return {f: names.index(heading.name) for f, names in known.items() if heading.name in names}

    def read(*lines: Row) -> Header:
        headings, found, joined = [], [], 0
        for column in range(max(len(cells) for _, cells in lines)):
            parts = [cells[column] for _, cells in lines if column < len(cells) and cells[column]]
            parts = list(dict.fromkeys(parts))
            forms = [parse_heading(text) for text in (" ".join(parts), *parts[::-1])]
            headings.append(next(filter(ranks, forms), forms[-1] if schema.label else forms[0]))
            joined += len(parts) > 1 and bool(ranks(forms[0]))
            found += [(rank, column, field) for field, rank in ranks(headings[-1]).items()]
        candidates: dict[str, list[int]] = {}
        for _, column, field in sorted(found):
            candidates.setdefault(field, []).append(column)
        return Header(lines, headings, candidates, joined)

    wordy = [not any(map(looks_numeric, cells)) for _, cells in rows]
    headers = [read(row) for row in rows]
    for i in range(len(rows) - 1):
        if wordy[i] and wordy[i + 1] and rows[i + 1][0] - rows[i][0] < 4:
            headers.append(read(rows[i], rows[i + 1]))

    def merit(header: Header) -> tuple[int, ...]:
        series = sum(bool(heading.text) for heading in header.headings) if schema.label else 0
        fields = -len(header.lacks(schema)), len(header.candidates), header.joined
        return *fields, series, -len(header.rows)

    best = max(headers, key=merit, default=None)
    if schema.label and schema.label not in named and not (best and not best.lacks(schema)):
        for i in range(len(rows) - 1):  # the corner of a matrix or a saved index has any name
            names, values = (list(filter(None, cells[1:])) for _, cells in rows[i : i + 2])
            heads = len(names) >= len(values) if schema.numbered_series else wordy[i]
            if heads and names and any(map(looks_numeric, values)):
                first = next(c for c, cell in enumerate(rows[i + 1][1]) if cell)
                return Header((rows[i],), headers[i].headings, {schema.label: [first]})
    if best and not best.candidates:
        return max(headers[: len(rows)], key=lambda h: sum(bool(x.text) for x in h.headings))
    return best


def looks_numeric(cell: str) -> bool:
    return cell.startswith(MARKS) or bool(_LOOKS_NUMERIC.fullmatch(cell))


def _squeezed(text: str) -> str:
    return "".join(text.casefold().split())
