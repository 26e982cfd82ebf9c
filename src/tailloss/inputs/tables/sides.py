"""Which rows are sales or short positions. A column that says so is understood or refused."""

import re

import pandas as pd

from tailloss.core.positions import FAULT_SUFFIX
from tailloss.inputs.tables.table import RawTable

_SALE = re.compile(
    r"(?i)\b(sell?|sells|sold|sales?|sld|reduce|decrease|trim|exit|dispos\w+|divest|unwind|close|"
    r"redeem|redemption|tender|verkauf|vente|venta|vendita|verkoop|short(?![- ](term|dur|dated)))\b"
    r"|^(s|sl|ss|-1)$"
)
_PURCHASE = re.compile(
    r"(?i)\b(buys?|bought|purchases?|bot|add|increase|cover|kauf|achat|compra|acquisto|koop|long)\b"
    r"|^(b|by|l|p|\+?1)$"
)
_PLAINLY_SOLD = re.compile(r"(?i)(sell|sold|sale|sld)\b")
# Headers under which one word or letter shows a side.
_OF_A_TRADE = re.compile(
    r"trans|order|^trade(?!r|d)|deal|type|sign|recom|instruct|activity|"
    r"buy|sell|side|action|direct"
)
# Under these a word that is not known is refused.
_OF_THE_DEED = re.compile(r"(trans(action)?|txn|operation)(type|code)?|sell|sold")
_OF_A_POSITION = re.compile(r"long|short|^pos|side|^sign$|type$")
_OF_A_TERM = re.compile(r"term|matur|dur|tenor|bucket|curve|horizon")
_AN_ID = re.compile(r"\d")
_MOST_WORDS = 20  # different texts, in a column of sides


def find_sides(table: RawTable, frame: pd.DataFrame) -> None:
    """Fill `side` from a column that is known by its cells, under a header such as Type."""
    for field in (f for f in ("security_type", "instrument_type", *table.others) if f in frame):
        # The first rows rule most columns out, which saves a look at all of them.
        if frame[field].head(1000).nunique() > _MOST_WORDS:
            continue
        header = table.headings[field].name
        texts = frame[field].dropna().unique()
        signs = list(map(_sign, texts))
        if table.schema.is_of_trades:
            remarks = frame[field][frame["ead"] > 0].dropna().unique()
            is_sides = bool(_OF_A_TRADE.search(header)) and -1 in signs
            is_sides |= bool(_OF_THE_DEED.fullmatch(header)) and not any(map(_AN_ID.search, texts))
            is_sides |= any(map(_PLAINLY_SOLD.match, remarks))
        else:
            is_sides = bool(_OF_A_POSITION.search(header)) and -1 in signs and all(signs)
            words = set(map(str.casefold, texts))
            if not (is_sides or _OF_A_TERM.search(header)) and words - {"long"} == {"short"}:
                raise table.fault(
                    frame[field].str.casefold().eq("short").idxmax(),
                    field,
                    "Short may mean a short position. If so, name the column with --column "
                    "side=HEADER. If not, give --column side=.",
                )
        if is_sides:
            frame["side"] = frame.pop(field)
            table.headings["side"] = table.headings[field]
            return


def _sign(text: str) -> int:
    """Return -1 for a sale, 1 for a purchase, and 0 for a text that is both or neither."""
    return bool(_PURCHASE.search(text)) - bool(_SALE.search(text))


def apply_sides(table: RawTable, frame: pd.DataFrame) -> None:
    """Make the amounts of sales negative. A side that is not understood is a fault."""
    sides = frame.pop("side")
    header = table.headings["side"].text
    signs = sides.map({text: _sign(text) for text in sides.dropna().unique()})
    is_minus, is_plus = signs == -1, signs == 1
    unknown = sides[sides.notna() & ~is_minus & ~is_plus]
    faults = "'" + unknown.str[:60] + "' is not a side such as buy, sell, long or short."
    if table.schema.is_of_trades:  # a negative purchase may be the cash that is paid
        purchases = sides[is_plus & (frame["ead"] < 0) & ~sides.str.lower().isin(["long", "l"])]
        faults = pd.concat(
            [faults, "'" + purchases + "' is a side that buys, but the amount sells."]
        )
    if len(faults):
        faults = f"column {header}: " + faults + " Correct it, or ignore it with --column side=."
        earlier = frame.get("ead" + FAULT_SUFFIX, pd.Series(index=frame.index, dtype="str"))
        frame["ead" + FAULT_SUFFIX] = earlier.astype("str").fillna(faults).astype("category")
    for field in (field for field in ("ead", "market_value") if field in frame):
        frame[field] = frame[field].mask(is_minus, -frame[field].abs())
    if is_minus.any():
        table.choices.append(f"signs from {header}")
