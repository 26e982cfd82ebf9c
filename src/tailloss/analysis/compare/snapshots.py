"""Tell the earlier dates of a fund from the parts of one date, among the files of `--previous`."""

from collections.abc import Sequence
from pathlib import Path

from tailloss.analysis.compare.alignment import ABSENT, places_by_name, same_bonds, with_names_of
from tailloss.config.schema import Config
from tailloss.core.notes import share_of
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError
from tailloss.inputs.holdings.assembly import load_holdings


def snapshots(config: Config, paths: Sequence[Path]) -> list[list[Path]]:
    """Group files into books. They stack, unless their dates differ or they repeat each other."""
    if len(paths) == 1:
        return [list(paths)]
    groups: list[list[Path]] = [[]]
    firsts: list[Portfolio] = []
    for path in paths:
        try:
            book = load_holdings(config, [path], own_date_wins=True).book
        except InputError:  # such as a file of cash. Reading its stack says what is wrong, if any
            groups[-1].append(path)
            continue
        place = next((i for i, first in enumerate(firsts) if _stacks(book, first)), len(firsts))
        if place == len(firsts):
            firsts.append(book)
        if place == len(groups):
            groups.append([])
        groups[place].append(path)
    return groups


def _stacks(book: Portfolio, first: Portfolio) -> bool:
    dates = {book.facts.as_of, first.facts.as_of}
    if None not in dates and len(dates) > 1:
        return False
    book = with_names_of(first, book)
    positions = book.positions
    if (same_bonds(book, book) == ABSENT).all():  # it lists issuers, and no bonds
        repeats = places_by_name(book, first)[positions["obligor"]] != ABSENT
    else:
        repeats = same_bonds(book, first) != ABSENT
    return share_of(positions["ead"], repeats) <= 0.5
