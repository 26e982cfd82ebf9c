"""Why ES differs between two books: size, composition, credit quality, LGD and the market.

Each cause gets its mean effect over all orders of making the five changes (Shapley, 1953). So the
parts add up, no order is chosen, and swapping the books turns each part's sign.
"""

import math
from dataclasses import dataclass
from itertools import compress, product

import numpy as np
import pandas as pd

from tailloss.analysis.compare.alignment import ABSENT, places_by_name, same_bonds
from tailloss.arrays import Floats, Integers
from tailloss.core.migration import Migration
from tailloss.core.portfolio import Portfolio, with_facts
from tailloss.core.positions import numbers_in
from tailloss.inputs.holdings.positions import CREDIT, as_own, rebuilt
from tailloss.valuation.bonds import at_market_value
from tailloss.valuation.today import Today

CAUSES = ("size", "composition", "credit_quality", "lgd", "market")

_QUOTES = ("price", "yield", "spread", "spread_overrides_price")


@dataclass(frozen=True, eq=False)
class Mixtures:
    """The two books and those between them.

    Attributes
    ----------
    books
        The first, the second, and each distinct mixture of their holdings, credit, LGDs and
        market.
    sides
        For each, 0 if it has the holdings of the first, and 1 if those of the second.
    coefficients
        By cause: what to multiply each book's ES by, as a share of its EAD, to get money.
    """

    books: list[Portfolio]
    sides: list[int]
    coefficients: dict[str, Floats]


def mixtures(first: Portfolio, second: Portfolio, migration: Migration | None = None) -> Mixtures:
    """Mix two books whose common obligors have the same names. `migration` values their bonds."""
    books = [first, second]
    holders = [0, 1]
    place_of: dict[tuple[int, ...], int] = {}  # by whose holdings, credit, LGDs and market it has
    for side, (book, other) in enumerate([(first, second), (second, first)]):
        bonds = same_bonds(book, other)
        donors = _credit_donors(book, other, bonds)
        credit = {name: _taken(book.positions, other.positions, name, donors) for name in CREDIT}
        market = _market_from(book, other, bonds, migration)
        changes = [_changed(book, new) for new in (credit, _lgd_from(book, other, bonds), market)]
        redated = _on_curves_of(book, other, migration)
        can_differ = (bool(changes[0]), bool(changes[1]), bool(changes[2]) or redated is not book)
        made: dict[tuple[bool, ...], int] = {(False, False, False): side}
        for takes in product((False, True), repeat=len(changes)):
            differs = tuple(taken and can for taken, can in zip(takes, can_differ, strict=True))
            if differs not in made:
                columns = {k: v for new in compress(changes, takes) for k, v in new.items()}
                made[differs] = len(books)
                books.append(_with_columns(redated if takes[-1] else book, columns))
                holders.append(side)
            place_of[side, *(side ^ taken for taken in takes)] = made[differs]

    coefficients = {cause: np.zeros(len(books)) for cause in CAUSES}
    for sides in product((0, 1), repeat=len(CAUSES)):
        size, *rest = sides
        # At market value, a book's size depends on whose prices it has.
        total = books[place_of[size, size, size, sides[-1]]].total_ead
        for cause, changed in zip(CAUSES, sides, strict=True):
            share_of_orders = 1 / (len(CAUSES) * math.comb(len(CAUSES) - 1, sum(sides) - changed))
            sign = 1 if changed else -1
            coefficients[cause][place_of[tuple(rest)]] += sign * share_of_orders * total
    largest = max(first.total_ead, second.total_ead)
    for of_cause in coefficients.values():
        of_cause[np.abs(of_cause) < 1e-14 * largest] = 0  # what did not change gets exactly 0
    return Mixtures(books, holders, coefficients)


def _market_from(
    book: Portfolio, other: Portfolio, bonds: Integers, migration: Migration | None
) -> dict[str, pd.Series]:
    """Return the quotes that these bonds have in `other`, and the market values that follow."""
    positions = book.positions
    quotes = {name: _taken(positions, other.positions, name, bonds) for name in _QUOTES}
    rise = (quotes["price"] / numbers_in(positions, "price")).fillna(1)
    amounts = {"ead": positions["ead"] * rise.where(at_market_value(book) & (rise > 0), 1)}
    if migration is None:
        return amounts
    # Beside a maturity, a duration follows from the price. Without one it is the term.
    has_maturity = ~np.isnan(numbers_in(positions, "maturity"))
    duration = _taken(positions, other.positions, "duration", np.where(has_maturity, bonds, ABSENT))
    return amounts | quotes | {"duration": duration}


def _on_curves_of(book: Portfolio, other: Portfolio, migration: Migration | None) -> Portfolio:
    """Return the book at the date of `other`, if that gives it other base curves."""
    if migration is None or book.facts.as_of == other.facts.as_of:
        return book
    redated = with_facts(book, as_of=other.facts.as_of)
    own, others = (Today(one, migration).bonds.terms.curves.base_rates for one in (book, redated))
    return book if np.array_equal(own, others) else redated


def _credit_donors(book: Portfolio, other: Portfolio, bonds: Integers) -> Integers:
    """Find the position of `other` that speaks for each of these: the closest of its obligor."""
    positions = book.positions
    others = other.positions.sort_values("ead", ascending=False, kind="stable")
    wanted = positions.assign(obligor=places_by_name(book, other)[positions["obligor"]])
    donors = _first_alike(wanted, others, ["obligor"])
    if "own" not in (book.facts.pd_rule, other.facts.pd_rule):
        return donors
    # From the weakest likeness to the strongest. Years to maturity shrink from date to date.
    terms = [name for name in ("maturity_date", "coupon") if name in wanted and name in others]
    for keys in ([], ["lgd"], ["pd"], ["lgd", *terms] if terms else ["pd"], ["pd", "lgd", *terms]):
        closer = _first_alike(wanted, others, ["obligor", "issuer", *keys])
        donors = np.where(closer == ABSENT, donors, closer)
    return np.where(bonds == ABSENT, donors, bonds)


def _lgd_from(book: Portfolio, other: Portfolio, bonds: Integers) -> dict[str, pd.Series]:
    """Return the LGDs that `other` has: a bond's own, or if none is paired its issuer's."""
    positions = book.positions
    owner = positions["obligor"].to_numpy()
    places = places_by_name(book, other)
    # Where bonds can be told apart, one that `other` lacks is a change of composition.
    by_issuer = (places != ABSENT) & (np.bincount(owner, bonds != ABSENT, len(book)) == 0)
    by_issuer &= ~np.isclose(book.lgd, other.lgd[places], rtol=1e-12, atol=0)
    lgd = _taken(positions, other.positions, "lgd", bonds)
    lgd = lgd.mask(by_issuer[owner], other.lgd[places][owner])
    if book.lgd_sd is None and other.lgd_sd is None:
        return {"lgd": lgd}
    others_sd = np.zeros(len(other)) if other.lgd_sd is None else other.lgd_sd
    own_sd = np.nan_to_num(numbers_in(positions, "lgd_sd"))
    sd = np.where(places[owner] == ABSENT, own_sd, others_sd[places][owner])
    widest = np.nextafter(np.sqrt(lgd * (1 - lgd)), 0)  # that a beta distribution allows
    return {"lgd": lgd, "lgd_sd": np.minimum(sd, widest)}


def _first_alike(wanted: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> Integers:
    firsts = others[keys].drop_duplicates().reset_index(names="place")
    places = wanted[keys].merge(firsts, how="left", on=keys)["place"]
    return places.fillna(ABSENT).to_numpy(np.int64)


def _taken(positions: pd.DataFrame, others: pd.DataFrame, name: str, donors: Integers) -> pd.Series:
    """Return a column with the donors' cells, and its own where there is no donor."""
    own, given = (frame.reindex(columns=[name])[name] for frame in (positions, others))
    cells = np.where(donors == ABSENT, own.to_numpy(object), given.to_numpy(object)[donors])
    return pd.Series(cells, dtype="str" if name in ("rating", "pd_source") else float)


def _changed(book: Portfolio, columns: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """Return the columns if any differs from the book's, and else none."""
    own = book.positions.reindex(columns=list(columns))
    for name, new in columns.items():
        if ((own[name].astype(new.dtype) != new) & (own[name].notna() | new.notna())).any():
            return columns
    return {}


def _with_columns(book: Portfolio, columns: dict[str, pd.Series]) -> Portfolio:
    return rebuilt(book, as_own(book.positions.assign(**columns)))
