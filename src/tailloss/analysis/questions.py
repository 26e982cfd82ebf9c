"""The library's calls for a committee's questions: what if, and what changed. Both give frames."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tailloss.analysis.change import Change, explained_change, unlike_bases
from tailloss.analysis.history import HistoryLike, as_history
from tailloss.analysis.stress import Background
from tailloss.analysis.together import MEASURES, Computation
from tailloss.analysis.what_if import try_out
from tailloss.config.loading import load_config
from tailloss.config.stress import checked_stress
from tailloss.core.migration import Migration
from tailloss.core.model import ONE_FACTOR, Model, check_model
from tailloss.core.portfolio import Portfolio, check_book
from tailloss.errors import InputError
from tailloss.inputs.holdings.files import Holdings, PathLike, as_sources
from tailloss.inputs.holdings.ratings import rating_pds
from tailloss.inputs.holdings.trades import read_trades
from tailloss.inputs.tables.rows import Caution

_SAMPLING = ("method", "scenarios", "seed", "threads")


def what_if(
    book: Portfolio,
    model: Model = ONE_FACTOR,
    *,
    trades: Holdings | None = None,
    where: Mapping[str, str | Sequence[str]] | None = None,
    notches: int | None = None,
    spread_bp: float | None = None,
    year: int | None = None,
    alpha: float = 0.999,
    history: HistoryLike = None,
    rating_table: PathLike | None = None,
    **sampling: Any,
) -> dict[str, pd.DataFrame]:
    """Measure a book before and after trades and a stress.

    The trades come first, and the stress applies to what is then held. A difference is exact, or
    comes from draws that both books share.

    Parameters
    ----------
    book : Portfolio
        The holdings today.
    model : Model, optional
        Any model. Its `migration`, if it has one, also gives the curves for the immediate loss.
    trades : DataFrame or path, optional
        Changes, in the columns of a holdings file. A negative amount sells, and a new name brings
        its rating or PD.
    where : dict, optional
        The rows to stress: for each column, a value or a list of them. ``*`` stands for any text.
        All rows by default.
    notches : int, optional
        Downgrade those rows by so many notches. A negative number upgrades them.
    spread_bp : float, optional
        Widen their spreads by so many basis points.
    year : int, optional
        Put the factor at this year's state.
    alpha : float, default 0.999
        The level of VaR and ES, as a fraction.
    history : DataFrame or path, optional
        The default counts behind `year`, as for `calibrate`.
    rating_table : path, optional
        The table of PDs by rating, if the book was read with one.
    **sampling
        `scenarios`, `seed` and `threads` as for `simulate`, and `method`: "auto", "exact", "asrf"
        or "simulation".

    Returns
    -------
    dict of DataFrame
        ``"totals"`` has the rows `exposure`, `el`, `var`, `es` and `immediate_loss`, and the
        columns `before`, `after`, `change` and `std_error`, all in money. With a `year`, `el`
        after is the expected loss in such a year, and `var` and `es` after are missing.
        ``"issuers"`` has each issuer's exposure and parts of those measures, before and after.
        ``"positions"`` is the book after, as `Portfolio.positions` has it.

    Raises
    ------
    InputError
        If a trade sells more than is held, or the stress picks no rows.

    Examples
    --------
    >>> book = tl.read_portfolio("examples/holdings.csv")
    >>> sale = pd.DataFrame({"issuer": ["Gorevane Pipeline LP"], "ead": [-7e6]})
    >>> answer = tl.what_if(book, trades=sale, where={"sector": "Energy"}, notches=2)
    >>> answer["totals"].loc["exposure", ["before", "after"]].tolist()
    [90000000.0, 83000000.0]
    """
    how = _computation([book], model, alpha, sampling)
    stress = checked_stress(where=where, notches=notches, spread_bp=spread_bp, year=year)
    config = load_config({"inputs": {"rating_table": rating_table and str(rating_table)}})
    changes = None
    notes: list[str] = []
    if trades is not None:
        changes, notes = read_trades(as_sources(trades), book, config)
        notes = [note for note in notes if isinstance(note, Caution)]
    background = Background(rating_pds(config), model.migration or Migration(), as_history(history))
    answer = try_out(book, changes, stress, model, background, how)
    for note in [*notes, *answer.notes]:
        warnings.warn(note, stacklevel=2)
    totals = _totals(answer.change)
    totals.loc["immediate_loss", ["after", "change"]] = answer.immediate_loss
    return {
        "totals": totals,
        "issuers": answer.change.by_issuer(),
        "positions": answer.change.after.book.positions,
    }


def compare(
    first: Portfolio,
    second: Portfolio,
    model: Model = ONE_FACTOR,
    *,
    alpha: float = 0.999,
    **sampling: Any,
) -> dict[str, pd.DataFrame]:
    """Measure two books under one model, and say why ES differs.

    Each cause gets its mean effect over all orders of changing size, composition, credit quality
    and LGD. So the four add up to the change, and swapping the books only turns their signs.

    Parameters
    ----------
    first, second : Portfolio
        Such as the holdings of two dates. Issuers are paired by name and identifiers.
    model : Model, optional
        Any model.
    alpha : float, default 0.999
        The level of VaR and ES, as a fraction.
    **sampling
        As for `what_if`.

    Returns
    -------
    dict of DataFrame
        ``"totals"`` and ``"issuers"`` as for `what_if`. ``"es_attribution"`` has the rows `size`,
        `composition`, `credit_quality` and `lgd`, and the columns `change` and `std_error`, in
        money.

    Warns
    -----
    UserWarning
        If the books are in two currencies, or one is at par and the other at market value.

    References
    ----------
    Shapley, L. S. (1953). A value for n-person games. Contributions to the Theory of Games II.

    Examples
    --------
    >>> june = tl.Portfolio(issuer=["A"], ead=[100], pd=[0.01], lgd=[0.5])
    >>> july = tl.Portfolio(issuer=["A"], ead=[200], pd=[0.01], lgd=[0.7])
    >>> tl.compare(june, july)["es_attribution"]["change"].round(6).to_dict()
    {'size': 60.0, 'composition': 0.0, 'credit_quality': 0.0, 'lgd': 30.0}
    """
    how = _computation([first, second], model, alpha, sampling)
    change = explained_change(first, second, model, how)
    for note in [*unlike_bases(first.facts, second.facts), *change.stand_ins()]:
        warnings.warn(note, stacklevel=2)
    causes = {cause: (part.value, part.std_error) for cause, part in change.attribution.items()}
    return {
        "totals": _totals(change),
        "es_attribution": pd.DataFrame.from_dict(causes, "index", columns=["change", "std_error"]),
        "issuers": change.by_issuer(),
    }


def _computation(
    books: Sequence[Portfolio], model: Model, alpha: float, sampling: Mapping[str, Any]
) -> Computation:
    for book in books:
        check_book(book)
    check_model(model)
    if unknown := sampling.keys() - set(_SAMPLING):
        raise InputError(f"There is no argument {min(unknown)}.")
    return Computation(alpha=alpha, **sampling)


def _totals(change: Change) -> pd.DataFrame:
    before = change.before.book.total_ead
    after = change.after.book.total_ead
    rows = {"exposure": [before, after, after - before, 0.0]}
    for measure in MEASURES:
        rows[measure] = [getattr(change.before, measure) * before, math.nan, math.nan, math.nan]
        if moved := change.differences.get(measure):
            rows[measure][1:] = [
                getattr(change.after, measure) * after,
                moved.value,
                moved.std_error,
            ]
    columns = ["before", "after", "change", "std_error"]
    return pd.DataFrame.from_dict(rows, "index", float, columns)
