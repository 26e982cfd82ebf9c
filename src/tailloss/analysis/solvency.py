"""The standard charge for spread risk of Solvency II: Delegated Regulation 2015/35, Article 176."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from tailloss.arrays import Flags, Floats
from tailloss.core.migration import Migration
from tailloss.core.notes import Note, about, by_weight
from tailloss.core.portfolio import Portfolio, restated
from tailloss.core.positions import named, numbers_in, refuse_faults
from tailloss.core.ratings import RANKS
from tailloss.errors import InputError
from tailloss.inputs.holdings.governments import countries_of, names_a_state
from tailloss.resources import PUBLIC
from tailloss.valuation.bonds import at_market_value, flags_in
from tailloss.valuation.curves import currencies_of
from tailloss.valuation.today import Today, has_term

SOLVENCY_LEVEL = 0.995  # over one year, to which the standard formula is calibrated

_STEPS = {"AAA": "0", "AA": "1", "A": "2", "BBB": "3", "BB": "4"}
_STEP_OF = {rating: _STEPS.get(rating.rstrip("+-"), "5-6") for rating in RANKS}
_UNRATED = "unrated"
# The states of the European Economic Area, with their own currencies (Article 180(2)).
_EURO_AREA = (
    "Austria", "Belgium", "Bulgaria", "Croatia", "Cyprus", "Estonia", "Finland", "France",
    "Germany", "Greece", "Ireland", "Italy", "Latvia", "Lithuania", "Luxembourg", "Malta",
    "Netherlands", "Portugal", "Slovakia", "Slovenia", "Spain",
)  # fmt: skip
_OWN_CURRENCIES = {
    *((country, "EUR") for country in _EURO_AREA),
    ("Bulgaria", "BGN"), ("Croatia", "HRK"), ("Czechia", "CZK"), ("Denmark", "DKK"),
    ("Hungary", "HUF"), ("Iceland", "ISK"), ("Liechtenstein", "CHF"), ("Norway", "NOK"),
    ("Poland", "PLN"), ("Romania", "RON"), ("Sweden", "SEK"),
}  # fmt: skip
# By key: what was assumed, and the remedy.
_NOTES = {
    "free": (
        "Governments of the EEA are free of the charge, in their own currency or if none is named",
        "Their value stays in the total.",
    ),
    "other_government": (
        "Other governments, and issuers that only a label calls one, are charged as companies",
        "Article 180(3) charges them less in their own currency, which is not counted.",
    ),
    "unrated": (
        "Bonds with no agency's rating, or an assumed one, are charged as unrated",
        "Give their ratings.",
    ),
    "model_duration": (
        "Floaters, and bonds without a duration, take the spread duration that their terms give",
        "To use your own, give a column of modified durations.",
    ),
    "floater": (
        "Floaters without a maturity are charged at their given duration, which may be too short",
        "Give their maturities.",
    ),
    "model_value": (
        "Bonds without a price count at the model's value, or at their amount if they have no "
        "maturity",
        "Give their prices.",
    ),
    "shorts": ("Short bonds are not in the charge", "They neither add to it nor offset it."),
}


@dataclass(frozen=True)
class SpreadCharge:
    """The charge and the market value of the long bonds, both in money."""

    amount: float
    market_value: float
    notes: list[Note]

    @property
    def share(self) -> float:
        """The charge as a share of market value."""
        return self.amount / self.market_value


def spread_charge(book: Portfolio, migration: Migration) -> SpreadCharge:
    """Charge each bond by its own rating and its duration, or raise if the book lacks those."""
    positions = book.positions
    amounts = numbers_in(positions, "ead")
    held = amounts > 0
    governments = flags_in(positions, "government") & held
    free = _are_free(book, governments)
    charged = held & ~free
    if (lacking := charged & ~has_term(positions)).any():
        refuse_faults(positions[lacking], "maturity", "duration")
        raise InputError(f"There is no duration or maturity for {named(positions, lacking)}.")

    duration = numbers_in(positions, "duration")
    price = numbers_in(positions, "price")
    has_maturity = numbers_in(positions, "maturity") >= 0
    is_value = at_market_value(book)
    value = amounts * np.where(is_value | ~(price > 0), 1.0, price)
    # An amount that is not said to be a face is taken for a value.
    unpriced = held & ~is_value & ~(price > 0)
    is_face = book.facts.amount_basis != "exposure"
    by_model = (unpriced & is_face) | flags_in(positions, "spread_overrides_price")
    by_model &= held & has_maturity
    # A floater's own duration is mostly that to its next coupon, which is not the one meant.
    by_terms = charged & has_maturity & (~(duration >= 0) | flags_in(positions, "floating"))
    if (by_model | by_terms).any():
        own = positions.assign(duration=np.where(by_terms, np.nan, duration))
        today = Today(restated(book, own), migration)
        worth = today.bonds.worth
        value = np.where(by_model, worth, value)
        duration = duration.copy()
        duration[by_terms] = np.maximum(*today.sensitivities())[by_terms] / worth[by_terms]

    credit = positions.reindex(columns=["own_rating", "own_pd_source"]).astype("str")
    ratings = credit["own_rating"].where(credit["own_pd_source"] != "assumed")
    steps = ratings.map(_STEP_OF).fillna(_UNRATED).to_numpy()
    rows = {
        "free": free,
        "other_government": governments & ~free,
        "unrated": charged & (steps == _UNRATED),
        "model_duration": by_terms,
        "floater": charged & ~has_maturity & flags_in(positions, "floating"),
        "model_value": unpriced,
        "shorts": amounts < 0,
    }
    notes = [
        note
        for key, chosen in rows.items()
        for note in about(positions, chosen, Note(f"solvency_{key}", *_NOTES[key]))
    ]
    amount = value[charged] @ stress(steps[charged], duration[charged])
    return SpreadCharge(float(amount), float(value[held].sum()), by_weight(notes))


def stress(steps: np.ndarray, durations: Floats) -> Floats:
    """Return the share of its value that a bond of each credit quality step and duration loses."""
    years = np.maximum(durations, 1.0)
    percent = np.zeros(len(years))
    for step, start, _, base, slope in _table().itertuples(index=False):  # by rising duration
        rows = (steps == step) & (years > start)
        percent[rows] = base + slope * (years[rows] - start)
    return np.minimum(percent / 100, 1.0)


@cache
def _table() -> pd.DataFrame:
    return pd.read_csv(PUBLIC / "solvency2_spread_stress.csv", dtype={"cqs": "str"})


def _are_free(book: Portfolio, governments: Flags) -> Flags:
    free = np.zeros(len(governments), dtype=bool)
    if governments.any():
        rows = book.positions[governments]
        known = {*_OWN_CURRENCIES, *((country, "") for country, _ in _OWN_CURRENCIES)}
        pairs = zip(countries_of(rows), currencies_of(rows, book.facts.currency), strict=True)
        free[governments] = [pair in known for pair in pairs]
        free[governments] &= rows["issuer"].map(names_a_state).to_numpy(bool)
    return free
