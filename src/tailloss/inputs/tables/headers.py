"""Which row is the header, which column holds which field, and what its heading says of units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from tailloss.inputs.formats.cells import Row, StoredNumber
from tailloss.inputs.formats.text_files import BadQuotes
from tailloss.inputs.tables.currencies import (
    COMMON_CODES,
    SHARED_SIGNS,
    SIGN_PATTERN,
    SIGNS,
    known_code,
)
from tailloss.inputs.tables.vendors import UNKNOWN_VENDOR, Vendor, meaning_of, vendor_of
from tailloss.inputs.tables.vocabulary import (
    AMOUNT_SCALES,
    MAY_HAVE_A_REMARK,
    RATE_DIVISORS,
    SPELLINGS,
)
from tailloss.text import unescape_csv

_WORD = re.compile(rf"(?<![^\W_])(?:{SIGN_PATTERN})|[^\W_]+|[%€$£¥]", re.IGNORECASE)
_CODE = "|".join(COMMON_CODES)
# A scale written onto a currency, as in EURm, kEUR, TEUR and USD000.
_SCALE_AFTER = re.compile(rf"\b({_CODE})(k|m|mn|mm|bn|000s?)\b", re.IGNORECASE)
_SCALE_BEFORE = re.compile(rf"\b([kmt])((?:{_CODE})\b|€)", re.IGNORECASE)
_THOUSANDS = re.compile(r"\b1[,.' ](?=000)|(?<=000)['’](?=s)")
# A letter alone in brackets labels a column or a footnote. Only K and M are scales like that.
_LABEL = re.compile(r"\( ?[A-D] ?\)", re.IGNORECASE)
_REMARK = re.compile(r"[(\[].*[)\]]")
_A_FACTOR = re.compile(r"(cur|pool|amort|paydown|sink|princ|bond|mtg|mbs|trade|face)\w*fa[ck]tor")
_OF_AN_AMOUNT = re.compile(r"amount|amt|value|exposure|^(ead|par|nominal|notional|face|mv)$")

_LOOKS_NUMERIC = re.compile(r"[\s(+\-€$£]*[.,]?\d[\d\s.,'’/:%)eE+\-]*")
_LAST_RANK = 99

Rank = tuple[int, int]  # the group of spellings that a header is in, and its place there


@dataclass(frozen=True)
class Heading:
    """A header's text, its name without marks, and the marks."""

    text: str
    name: str
    divisor: int | None = None  # 100 for percent
    currency: str | None = None
    scale: float = 1.0


@lru_cache(maxsize=8192)
def parse_heading(text: str) -> Heading:
    """Split a header such as "Par Value (EUR m)" or "pd_pct"."""
    text = " ".join(unescape_csv(text.strip("\ufeff")).split())
    spaced = _SCALE_AFTER.sub(r"\1 \2", _THOUSANDS.sub("", _LABEL.sub("", text)).replace("_", " "))
    spaced = _SCALE_BEFORE.sub(lambda m: f"{m[1].lower().replace('t', 'k')} {m[2]}", spaced)
    words: list[str] = []
    currencies: dict[str, str] = {}
    divisor = None
    scale = 1.0
    for written in _WORD.findall(spaced):
        word = written.casefold()
        if word in RATE_DIVISORS:
            divisor = RATE_DIVISORS[word]
        elif code := _currency(written, "".join(words), text):
            currencies[written] = code
        elif words and word in AMOUNT_SCALES:
            scale *= AMOUNT_SCALES[word]
        elif word != "in" and not (words and word == "x"):
            words.append(word)
    certain = [code for written, code in currencies.items() if written not in SHARED_SIGNS]
    currency = next(iter(certain or currencies.values()), None)
    return Heading(text, "".join(words), divisor, currency, scale)


def names_of(spellings: str) -> list[str]:
    """Return the names of a list of headers, as the vocabulary writes one."""
    return [parse_heading(text).name for text in re.split("[,;] ", spellings)]


def _currency(word: str, name_so_far: str, text: str) -> str | None:
    upper = word.upper()
    if upper in SIGNS or upper in COMMON_CODES:
        # In front, it marks only an amount: USD Exposure, but not USD Cash.
        is_mark = name_so_far or _OF_AN_AMOUNT.search(text.casefold())
        return SIGNS.get(upper, upper) if is_mark else None
    may_be_code = (len(word) == 3 and word.isupper()) or upper in ("EURO", "EUROS")
    return known_code(word) if may_be_code and _OF_AN_AMOUNT.search(name_so_far) else None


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
    is_of_trades: bool = False  # so a sign counts, and a row may well equal the sum of others
    usual: tuple[str, ...] = ()  # optional fields, one of which marks the table among several

    @property
    def fields(self) -> list[str]:
        """Every field, the required ones first."""
        required = (field for group in self.required for field in group)
        return [*required, *self.usual, *self.optional]

    def spellings_of(self, field: str) -> list[list[str]]:
        """Return a field's headers, in groups of one rank."""
        text = (self.spellings or {}).get(field) or SPELLINGS[field]
        return [group.split(", ") for group in text.split("; ")]


@dataclass(frozen=True)
class Header:
    """One or two rows, read as the header of a table."""

    rows: tuple[Row, ...]
    headings: list[Heading]
    candidates: dict[str, list[int]]  # each field's columns, the best first
    joined: int = 0  # how many of those took both rows to name
    rivals: Mapping[str, int] | None = None  # how many of a field's columns share the best rank
    vendor: Vendor = UNKNOWN_VENDOR

    def lacks(self, schema: Schema) -> list[tuple[str, ...]]:
        """Return the required groups of fields that have no column."""
        return [group for group in schema.required if not self.candidates.keys() & group]

    def completeness(self, schema: Schema) -> tuple[int, bool]:
        """Return a measure that is highest for the table that the schema describes."""
        return -len(self.lacks(schema)), bool(self.candidates.keys() & schema.usual)


class HeaderReader:
    """Reads rows as headers of one kind of file. `named` are the user's own choices."""

    def __init__(self, schema: Schema, named: Mapping[str, str | None]) -> None:
        self.schema = schema
        self._chosen = {field: _squeezed(text) for field, text in named.items() if text}
        self._known: dict[str, dict[str, Rank]] = {}
        for field in (field for field in schema.fields if field not in named):
            for group, texts in enumerate(schema.spellings_of(field)):
                for place, text in enumerate(texts):
                    ranks = self._known.setdefault(parse_heading(text).name, {})
                    ranks.setdefault(field, (group, place))

    def read(self, *lines: Row) -> Header:
        """Read one row, or two that stand above each other."""
        headings = []
        matches = []
        joined = 0
        vendor = vendor_of(lines[0][1])
        for column in range(max(len(cells) for _, cells in lines)):
            parts = [cells[column] for _, cells in lines if column < len(cells) and cells[column]]
            parts = list(dict.fromkeys(parts))
            forms = [_as_meant(text[:400], vendor) for text in (" ".join(parts), *parts[::-1])]
            unknown = forms[-1] if self.schema.label else forms[0]
            headings.append(next(filter(self._ranks, forms), unknown))
            # A dash under a heading adds nothing to it, and is a missing value.
            is_split = len(parts) > 1 and all(map(_WORD.search, parts))
            joined += is_split and bool(self._ranks(forms[0]))
            matches += [(rank, column, field) for field, rank in self._ranks(headings[-1]).items()]
        candidates: dict[str, list[int]] = {}
        groups: dict[str, list[int]] = {}
        for (group, _), column, field in sorted(matches):
            candidates.setdefault(field, []).append(column)
            groups.setdefault(field, []).append(group)
        rivals = {field: ranks.count(ranks[0]) for field, ranks in groups.items()}
        return Header(lines, headings, candidates, joined, rivals, vendor)

    def could_be_data(self, header: Header, cells: list[str]) -> bool:
        """Whether a row has, under a required column, something that heads no column."""
        required = {field for group in self.schema.required for field in group}
        for field in required & header.candidates.keys():
            place = header.candidates[field][0]
            cell = cells[place].strip()[:200] if place < len(cells) else ""
            forms = (cell, f"{header.headings[place].text} {cell}")
            heads = _REMARK.fullmatch(cell) or any(self._ranks(parse_heading(f)) for f in forms)
            if cell and not heads:
                return True
        return False

    def _ranks(self, heading: Heading) -> dict[str, Rank]:
        squeezed = _squeezed(heading.text)
        if own := [field for field, text in self._chosen.items() if text == squeezed]:
            return dict.fromkeys(own, (0, 0))
        ranks = self._known.get(heading.name, {})
        if heading.divisor and "ead" in ranks:  # a weight serves only where there is no amount
            return {"ead": (_LAST_RANK, 0)}
        if not ranks and _A_FACTOR.fullmatch(heading.name):
            return self._known.get("factor", {})
        if not ranks and _REMARK.search(heading.text):
            bare = self._known.get(parse_heading(_REMARK.sub("", heading.text)).name, {})
            return {field: (_LAST_RANK, 0) for field in bare if field in MAY_HAVE_A_REMARK}
        return ranks


def _as_meant(text: str, vendor: Vendor) -> Heading:
    heading = parse_heading(text)
    meant = meaning_of(heading.text, vendor.headers)
    return heading if meant == heading.text else replace(parse_heading(meant), text=heading.text)


def find_header(
    rows: Sequence[Row], schema: Schema, named: Mapping[str, str | None]
) -> Header | None:
    """Return the row, or pair of rows, that names most fields, unless a table ends above it."""
    reader = HeaderReader(schema, named)
    wordy = [not any(map(looks_numeric, cells)) for _, cells in rows]
    headers = [reader.read(row) for row in rows]
    for i in range(len(rows) - 1):
        if wordy[i] and wordy[i + 1] and rows[i + 1][0] - rows[i][0] < 4:
            below = rows[i + 1][1]
            # A title may have a word such as Holdings, so only a whole header has data under it.
            has_data = not headers[i].lacks(schema) and reader.could_be_data(headers[i], below)
            if not (has_data or isinstance(below[0], BadQuotes)):
                headers.append(reader.read(rows[i], rows[i + 1]))

    def merit(header: Header) -> tuple[int, ...]:
        series = sum(bool(heading.text) for heading in header.headings) if schema.label else 0
        fields = len(header.candidates), header.joined
        return *header.completeness(schema), *fields, series, -len(header.rows)

    best = max(headers, key=merit, default=None)
    if schema.label and schema.label not in named and not (best and not best.lacks(schema)):
        for i in range(len(rows) - 1):  # the corner of a matrix or a saved index has any name
            names, values = (list(filter(None, cells[1:])) for _, cells in rows[i : i + 2])
            heads = wordy[i]
            # A row that was split at its decimal commas still holds its real separator.
            if schema.numbered_series and not re.search(r"[;\t|]", "".join(rows[i][1])):
                heads = len(names) >= len(values)
            if heads and names and any(map(looks_numeric, values)):
                first = next(c for c, cell in enumerate(rows[i + 1][1]) if cell)
                return Header((rows[i],), headers[i].headings, {schema.label: [first]})
    if best and not best.candidates:
        return max(headers[: len(rows)], key=lambda h: sum(bool(x.text) for x in h.headings))
    if best and not schema.label:
        # A fuller header further down must not turn the table above it into titles.
        for earlier, (following, _), is_wordy in zip(headers, rows[1:], wordy, strict=False):
            has_rows = is_wordy and following < best.rows[0][0]
            if has_rows and earlier.completeness(schema) >= best.completeness(schema):
                return earlier
    return best


def looks_numeric(cell: str) -> bool:
    """Whether a cell holds a number or a date in digits."""
    return isinstance(cell, StoredNumber) or bool(_LOOKS_NUMERIC.fullmatch(cell))


def _squeezed(text: str) -> str:
    return "".join(text.casefold().split())
