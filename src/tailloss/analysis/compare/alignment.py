"""Find the same obligors and bonds in two books, though a name may be spelt in two ways."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailloss.arrays import Integers
from tailloss.config.loading import default_config
from tailloss.core.portfolio import Portfolio, restated
from tailloss.inputs.holdings.obligors import with_obligors
from tailloss.inputs.matching.identifiers import cleaned, shaped

BOND_IDENTIFIERS = ("isin", "cusip")
ABSENT = -1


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
    """Return, for each position, a position of `other` with its identifier, or ABSENT."""
    positions = book.positions
    others = other.positions
    places = np.full(len(positions), ABSENT)
    for name in BOND_IDENTIFIERS:
        codes = bond_codes(positions, name)
        partners = _first_places(pd.Index(bond_codes(others, name)), pd.Index(codes))
        places = np.where((places == ABSENT) & codes.notna(), partners, places)
    return places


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
