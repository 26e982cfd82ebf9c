"""Put books at par and books at market value on one basis, where their prices allow it."""

from collections.abc import Sequence

import numpy as np

from tailloss.core.facts import AmountBasis
from tailloss.core.notes import Note, about
from tailloss.core.portfolio import Portfolio, with_facts, with_notes
from tailloss.core.positions import numbers_in
from tailloss.inputs.holdings.positions import rebuilt
from tailloss.valuation.bonds import at_market_value

_BASES: tuple[AmountBasis, ...] = ("par", "market value")  # par first: an LGD is a share of it


def on_one_basis(books: Sequence[Portfolio], like: Portfolio | None = None) -> list[Portfolio]:
    """Convert the books that need it, if all can be. The basis of `like` is tried first."""
    if not set(_BASES) <= {book.facts.amount_basis for book in books}:
        return list(books)
    for basis in sorted(_BASES, key=lambda one: like is None or one != like.facts.amount_basis):
        converted = [on_basis(book, basis) for book in books]
        if all(book.facts.amount_basis in (basis, "exposure") for book in converted):
            return converted
    return list(books)


def on_basis(book: Portfolio, basis: AmountBasis) -> Portfolio:
    """Return the book at par or at market value, or as it is if a price is lacking."""
    if {book.facts.amount_basis, basis} != set(_BASES):
        return book
    positions = book.positions
    to_par = basis == "par"
    amounts = numbers_in(positions, "ead")
    changes = (at_market_value(book) == to_par) & (amounts != 0)
    price = np.where(changes, numbers_in(positions, "price"), 1.0)
    if not (price > 0).all():
        return book
    positions = positions.assign(
        ead=amounts / price if to_par else amounts * price, amount_basis=basis
    )
    text = f"To compare like with like, amounts are converted to {basis} by their prices"
    note = Note("converted_basis", text, "So its figures are not those of this book on its own.")
    notes = tuple(one for one in book.facts.notes if one.key != "market_value" or not to_par)
    converted = with_facts(rebuilt(book, positions), amount_basis=basis, notes=notes)
    return with_notes(converted, about(positions, changes, note))
