"""Find the same obligors and bonds in two books, though a name may be spelt in two ways."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailloss.arrays import Integers
from tailloss.config.loading import default_config
from tailloss.core.portfolio import Portfolio, restated
from tailloss.core.positions import numbers_in
from tailloss.inputs.holdings.obligors import with_obligors
from tailloss.inputs.matching.identifiers import cleaned, shaped

BOND_IDENTIFIERS = ("isin", "cusip")
ABSENT = -1

_SAME_TERM = 0.5  # years by which the maturity of one bond may differ, where it is not a date
_TIE_BREAKERS = ("issuer", "seniority", "lgd", "pd", "price", "duration")


def with_names_of(first: Portfolio, second: Portfolio) -> Portfolio:
    """Return `second` with each obligor that `first` has too under its name there."""
    places = same_obligors(second, first)
    names = np.where(places == ABSENT, second.issuer, first.issuer[places])
    if (names == second.issuer).all():
        return second
    return restated(second, second.positions, issuer=names)


def same_obligors(book: Portfolio, other: Portfolio) -> Integers:
    """Return each obligor's place in `other`, or ABSENT. No two get the same place.

    Equal names pair first. The rest pair as rows merge, by name key and identifiers, or by a bond
    that both hold.
    """
    places = places_by_name(book, other)
    unpaired = np.flatnonzero(places == ABSENT)
    free = np.setdiff1d(np.arange(len(other)), places)
    if not len(unpaired) or not len(free):
        return places
    rows = pd.concat(
        [_naming_rows(book, unpaired), _naming_rows(other, free)], keys=["book", "other"]
    )
    rows = rows.reset_index(names=["side", "position"]).rename(columns={"obligor": "place"})
    matching = default_config().matching.model_copy(update={"method": "improved"})
    rows = with_obligors(rows, matching).sort_values("ead", ascending=False, kind="stable")
    rows = rows.assign(**{name: bond_codes(rows, name) for name in BOND_IDENTIFIERS})
    for key in ("obligor", *BOND_IDENTIFIERS):
        keyed = rows[["side", "place", key]].dropna().drop_duplicates()
        pairs = keyed.query("side == 'book'").merge(keyed.query("side == 'other'"), on=key)
        pairs = pairs[(places[pairs["place_x"]] == ABSENT) & ~pairs["place_y"].isin(places)]
        pairs = pairs.drop_duplicates("place_x").drop_duplicates("place_y")
        places[pairs["place_x"]] = pairs["place_y"]
    return places


def identities(books: Sequence[Portfolio]) -> list[Integers]:
    """Number the obligors of several books, so that one name has one number in all."""
    names = [_numbered(book.issuer) for book in books]
    union = names[0].append(names[1:]).unique()
    return [union.get_indexer(of_book).astype(np.int64) for of_book in names]


def places_by_name(book: Portfolio, other: Portfolio) -> Integers:
    """Return the place in `other` of each obligor's exact name, or ABSENT."""
    return _first_places(_numbered(other.issuer), _numbered(book.issuer))


def same_bonds(book: Portfolio, other: Portfolio) -> Integers:
    """Return, for each position, the same bond in `other`, or ABSENT.

    An identifier pairs them, or where either has none, their issuer and terms.
    """
    positions = book.positions
    others = other.positions
    places = np.full(len(positions), ABSENT)
    for name in BOND_IDENTIFIERS:
        codes = bond_codes(positions, name)
        partners = _first_places(pd.Index(bond_codes(others, name)), pd.Index(codes))
        places = np.where((places == ABSENT) & codes.notna(), partners, places)
    own = _terms(book).assign(obligor=lambda rows: places_by_name(book, other)[rows["obligor"]])
    pairs = own[places[own["place"]] == ABSENT].merge(_terms(other), on=["obligor", "coupon"])

    def differ(name: str) -> pd.Series:
        left, right = pairs[f"{name}_x"], pairs[f"{name}_y"]
        return left.notna() & right.notna() & (left != right)

    elapsed = 0.0
    if book.facts.as_of and other.facts.as_of:
        elapsed = (pd.Timestamp(other.facts.as_of) - pd.Timestamp(book.facts.as_of)).days / 365.25
    shrunk = (pairs["maturity_x"] - pairs["maturity_y"]).fillna(0)
    are_dated = pairs["maturity_date_x"].notna() & pairs["maturity_date_y"].notna()
    gap = np.minimum(abs(shrunk), abs(shrunk - elapsed))
    pairs["gap"] = pd.Series(gap).mask(are_dated, 0).round(6)
    pairs["unlike"] = sum(differ(name).astype(int) for name in _TIE_BREAKERS)
    pairs["apart"] = abs(pairs["twin_x"] - pairs["twin_y"])
    clash = np.any([differ(name) for name in (*BOND_IDENTIFIERS, "maturity_date", "currency")], 0)
    pairs = pairs[~clash & (pairs["gap"] <= _SAME_TERM)].sort_values(["gap", "unlike", "apart"])
    pairs = pairs.drop_duplicates("place_x")
    places[pairs["place_x"]] = pairs["place_y"]
    return places


def _terms(book: Portfolio) -> pd.DataFrame:
    """Return what tells bonds apart, for the positions that have a term or a price."""
    positions = book.positions
    names = ["obligor", "coupon", "maturity", "maturity_date", "currency", *_TIE_BREAKERS]
    terms = positions.reindex(columns=names).assign(
        place=np.arange(len(positions)),
        **{name: bond_codes(positions, name) for name in BOND_IDENTIFIERS},
    )
    floats = numbers_in(positions, "floating") == 1  # so its coupon changes from date to date
    terms["coupon"] = terms["coupon"].astype(float).round(8).mask(floats)
    terms["twin"] = terms.groupby(["obligor", "coupon", "maturity"], dropna=False).cumcount()
    described = positions.filter(["coupon", "maturity", "maturity_date", "duration", "price"])
    as_objects = dict.fromkeys(["maturity_date", "currency", *_TIE_BREAKERS], object)
    return terms.astype(as_objects)[described.notna().any(axis=1)]


def bond_codes(positions: pd.DataFrame, name: str) -> pd.Series:
    """Return ISINs or CUSIPs in a form to compare. A placeholder, such as 000000000, is missing."""
    column = positions.reindex(columns=[name])
    return shaped(column, name).fillna(cleaned(column[name]))


def _numbered(names: np.ndarray) -> pd.Index:
    """Tell repeated names apart, which a portfolio made from arrays may have."""
    series = pd.Series(names, dtype="str")
    return pd.MultiIndex.from_arrays([series, series.groupby(series).cumcount()])


def _first_places(among: pd.Index, wanted: pd.Index) -> Integers:
    firsts = np.flatnonzero(~among.duplicated())
    return np.append(firsts, ABSENT)[among[firsts].get_indexer(wanted)]


def _naming_rows(book: Portfolio, obligors: Integers) -> pd.DataFrame:
    """Return these obligors' positions twice: under their own names, and under their obligors'."""
    positions = book.positions
    positions = positions[positions["obligor"].isin(obligors)]
    renamed = positions.assign(issuer=book.issuer[positions["obligor"]])
    return pd.concat([positions, renamed], ignore_index=True).astype({"issuer": "str"})
