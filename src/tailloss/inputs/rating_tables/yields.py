"""Tell a table of yields from one of spreads, by its words and by a government's curve."""

import re
from collections.abc import Iterable

import pandas as pd

from tailloss.errors import InputError, first_few
from tailloss.inputs.tables.table import RawTable

_GOVERNMENT = re.compile(
    r"(?i)\b(gov(t|ies|ernments?)?|treasur(y|ies)|tsy|ust|bunds?|gilts?|jgbs?|sovereigns?"
    r"|risk[ -]?(free|less)|rf|base|benchmark|swaps?|ois|sofr)\b"
)
_KIND = re.compile(
    r"(?i)\b(?:(?:yield )?spreads?|oas|(?<!high[ -])(?P<yields>yields?|yt[mw]|rendite\w*|all-in))\b"
)
_INSIDE = 0.0025  # how far the best companies may yield less than their government
_NARROWEST = 0.0001
_CLEAR_LEVEL = 0.02  # the best ratings' spreads are below a riskless rate this high


def is_government(label: str) -> bool:
    """Whether a label names a riskless curve. "BBB over Treasuries" does not."""
    words = label.replace("_", " ")
    return bool(_GOVERNMENT.search(words)) and not re.search(r"(?i)\b(over|to|vs)\b", words)


def as_spreads(
    table: RawTable, rates: pd.DataFrame, government: pd.DataFrame, words: Iterable[str]
) -> pd.DataFrame:
    """Return the `rates` if they are spreads, and less the government's if they are yields."""
    kind = _KIND.search("; ".join(words).replace("_", " "))
    says_yields = bool(kind and kind["yields"])
    if government.empty:
        if says_yields:
            raise InputError(
                "it says that it holds yields, and spreads are needed. Subtract the riskless rate "
                'and head it "Spreads", or add that rate under the name Government.'
            )
        return rates
    name, curve = government.index[0], government.iloc[0]
    excess = rates - curve
    lies_above = excess.min(axis=None) >= -_INSIDE
    is_high = curve.max() >= _CLEAR_LEVEL
    if not says_yields and (not lies_above or not curve.any() or (kind and not is_high)):
        text = f"not a rating, and not used: {first_few(government.index)}"
        table.note("unused_rows", text, 'If the others are yields, head the table "Yields".', [])
        return rates
    if len(government) > 1:
        raise InputError(
            f"its yields could be over any of {first_few(government.index)}. Keep one of them."
        )
    if not lies_above:
        raise InputError(
            f"it says that it holds yields, but some are below those of {name}. If they are "
            'spreads, head the table "Spreads".'
        )
    if not says_yields and (kind or not is_high):
        raise InputError(
            f"every rating lies above {name}, so these may be yields or spreads. Head the table "
            f'"Yields", or remove {name} if they are spreads.'
        )
    text = f"read as yields, so a spread is the yield less that of {name}, and at least 1 bp"
    remedy = f"Give the yield of {name} as the base rate (--base-rate, market.base_rate)."
    table.note("spreads_from_yields", text, remedy)
    return excess.clip(lower=_NARROWEST)
