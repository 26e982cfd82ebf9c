"""Which rows are sales or short positions. A column that says so is understood or refused."""

import re

import pandas as pd

from tailloss.core.positions import FAULT_SUFFIX
from tailloss.inputs.tables.table import RawTable

_SALES = (
    "sell|sells|sold|sale|sales|sld|sl|reduce|decrease|trim|exit|disposal|sell short|short sell|"
    "short sale|ss|verkauf|vente|venta|vendita|verkoop|short"
)
_PURCHASES = (
    "buy|buys|bought|purchase|purchases|bot|by|add|increase|cover|buy to cover|kauf|achat|compra|"
    "acquisto|koop"
)
_MINUS = re.compile(f"{_SALES}|s|-1?", re.IGNORECASE)
_PLUS = re.compile(rf"{_PURCHASES}|long|l|b|p|\+|\+?1", re.IGNORECASE)
_A_WORD = re.compile(f"{_SALES}|{_PURCHASES}", re.IGNORECASE)
_A_SALE = re.compile(rf"({_SALES})\b(?![- ](term|dur|dated))", re.IGNORECASE)
# Under these, Short is a term and Sell an opinion.
_NO_SIDE = re.compile(r"term|matur|dur|tenor|bucket|curve|recom|view|rating|opinion|signal|call")
_MOST_WORDS = 20  # different texts, in a column of sides


def find_sides(table: RawTable, frame: pd.DataFrame) -> None:
    """Fill `side` from a column that is known by its cells, under a header such as Type."""
    for field in ("security_type", "instrument_type", *table.others):
        if field not in frame or _NO_SIDE.search(table.headings[field].name):
            continue
        # The first rows rule most columns out, which saves a look at all of them.
        if frame[field].head(1000).nunique() > _MOST_WORDS:
            continue
        texts = frame[field].dropna().unique()
        is_known = [bool(_MINUS.fullmatch(text) or _PLUS.fullmatch(text)) for text in texts]
        has_words = any(map(_A_WORD.fullmatch, texts))
        if table.schema.is_of_trades:  # where a remark such as "Sell half" must not be a purchase
            remarks = frame[field][frame["ead"] > 0].dropna().unique()
            is_sides = all(is_known) and (has_words or "S" in map(str.upper, texts))
            is_sides |= any(map(_A_SALE.match, remarks))
        else:
            is_sides = all(is_known) and any(map(_A_SALE.match, texts))
        if is_sides:
            frame["side"] = frame.pop(field)
            table.headings["side"] = table.headings[field]
            return


def apply_sides(table: RawTable, frame: pd.DataFrame) -> None:
    """Make the amounts of sales negative. A side that is not understood is a fault."""
    sides = frame.pop("side")
    header = table.headings["side"].text
    texts = sides.dropna().unique()
    is_minus = sides.isin(list(filter(_MINUS.fullmatch, texts)))
    is_plus = sides.isin(list(filter(_PLUS.fullmatch, texts)))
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
