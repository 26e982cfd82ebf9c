"""The library's questions about a changing book: what if, what changed, and what to sell."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tailloss.analysis.cases import with_loss
from tailloss.analysis.compare.change import Change
from tailloss.analysis.compare.trend import compared
from tailloss.analysis.edits.edit import Edit
from tailloss.analysis.market_data import MarketData
from tailloss.analysis.measure import MEASURES
from tailloss.analysis.review.limits import limits_loss, obstacle_to_migration
from tailloss.analysis.what_if import answer
from tailloss.config.loading import load_config
from tailloss.config.stress import checked_stress
from tailloss.core.computation import DEFAULT_LEVEL, computation_of
from tailloss.core.migration import Migration
from tailloss.core.model import ONE_FACTOR, Model, check_model
from tailloss.core.notes import warn_of
from tailloss.core.portfolio import Portfolio, check_book, with_facts
from tailloss.inputs.history import HistoryLike, as_history
from tailloss.inputs.holdings.library import Holdings, as_sources
from tailloss.inputs.holdings.ratings import read_rating_table
from tailloss.inputs.holdings.trades import read_trades


def what_if(
    book: Portfolio,
    model: Model = ONE_FACTOR,
    *,
    trades: Holdings | None = None,
    where: Mapping[str, str | Sequence[str]] | None = None,
    notches: int | None = None,
    spread_bp: float | None = None,
    rate_bp: float | None = None,
    replay: str | None = None,
    year: int | None = None,
    alpha: float = DEFAULT_LEVEL,
    history: HistoryLike = None,
    rating_table: Holdings | None = None,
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
    rate_bp : float, optional
        Raise their base rates by so many basis points. That gives `rate_loss`, and moves no VaR.
    replay : str, optional
        Move their spreads and rates as between two month ends, such as ``"2020-01:2020-03"``.
    year : int, optional
        Put the factor at this year's state. If the model has spread risk, spreads move as then.
    alpha : float, default 0.999
        The level of VaR and ES, as a fraction.
    history : DataFrame or path, optional
        The default counts behind `year`, as for `calibrate`.
    rating_table : DataFrame or path, optional
        The PDs of new ratings, in place of the table that the book was read with.
    **sampling
        `method`, `scenarios`, `seed`, `threads` and `variance`, as for `risk`.

    Returns
    -------
    dict of DataFrame
        ``"totals"`` has the rows `exposure`, `el`, `var`, `es` and `immediate_loss`, and the
        columns `before`, `after`, `change` and `std_error`, all in money. Where rates move, it
        has `rate_loss` too. With a `year`, `el` after is the expected loss in such a year, and
        `var` and `es` after are missing.
        Where spreads or rates move, ``"durations"`` has those of the book, by sector and by rating.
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
    check_book(book)
    check_model(model)
    computation = computation_of(alpha=alpha, **sampling)
    moves = {"notches": notches, "spread_bp": spread_bp, "rate_bp": rate_bp, "replay": replay}
    edit = Edit(checked_stress(where=where, year=year, **moves))
    config = load_config(book.facts.settings)
    if rating_table is not None:
        sources = as_sources(rating_table)
        table = read_rating_table(sources, config.reading.rating_table, config.limits)
        book = with_facts(book, rating_table=table)
    if trades is not None:
        edit = Edit(edit.stress, *read_trades(as_sources(trades), book, config))
    migration = model.migration or Migration(transitions=model.transitions)
    result = answer(book, edit, model, MarketData(migration, as_history(history)), computation)
    known = book.notes
    warn_of(note for note in result.notes if note not in known)
    totals = _totals(result.change)
    totals.loc["immediate_loss", ["after", "change"]] = result.edited.immediate_loss
    if result.edited.rate_loss is not None:
        totals.loc["rate_loss", ["after", "change"]] = result.edited.rate_loss
    frames = {
        "totals": totals,
        "issuers": result.change.by_issuer(),
        "positions": result.change.after.book.positions,
    }
    if result.edited.durations is not None:
        frames["durations"] = result.edited.durations
    return frames


def compare(
    first: Portfolio | Sequence[Portfolio] | Mapping[str, Portfolio],
    second: Portfolio | Model | None = None,
    model: Model = ONE_FACTOR,
    *,
    alpha: float = DEFAULT_LEVEL,
    **sampling: Any,
) -> dict[str, pd.DataFrame]:
    """Measure two books or more under one model, and say why ES differs.

    Each cause gets its mean effect over all orders of changing size, composition, credit quality,
    LGD and the market. So they add up to the change, and swapping two books only turns their signs.

    Parameters
    ----------
    first, second : Portfolio
        Such as the holdings of two dates. Issuers are paired by name and identifiers. For any
        number of books, give a list or a dict by name as `first`, and then the model.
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
        `composition`, `credit_quality`, `lgd` and `market`, and the columns `change` and
        `std_error`, in money. Of more books, these go from the first to the last.
        ``"books"`` has a row for each book, in date order if each has its own date. ``"steps"``
        has the causes from each to the next; more than two books need dates for that.

    Raises
    ------
    InputError
        If more than two books are in different currencies, or cannot be put on one basis.

    Warns
    -----
    UserWarning
        Of the same in two books, and where prices convert a book between par and market value.

    References
    ----------
    Shapley, L. S. (1953). A value for n-person games. Contributions to the Theory of Games II.

    Examples
    --------
    >>> june = tl.Portfolio(issuer=["A"], ead=[100], pd=[0.01], lgd=[0.5])
    >>> july = tl.Portfolio(issuer=["A"], ead=[200], pd=[0.01], lgd=[0.7])
    >>> tl.compare(june, july)["es_attribution"]["change"].round(6).to_dict()
    {'size': 60.0, 'composition': 0.0, 'credit_quality': 0.0, 'lgd': 30.0, 'market': 0.0}
    """
    if isinstance(first, Mapping):
        named = [(str(name), book) for name, book in first.items()]
    else:
        books = first if isinstance(first, Sequence) else [first]
        named = [(f"Book {place}", book) for place, book in enumerate(books, 1)]
    if isinstance(second, Model):
        model = second
    elif second is not None:
        named.append((f"Book {len(named) + 1}", second))
    for _, book in named:
        check_book(book)
    check_model(model)
    trend = compared(named, model, computation_of(alpha=alpha, **sampling))
    read = {note.key for _, book in named for note in book.notes}  # reading has warned of these
    warn_of(note for note in trend.notes if note.key not in read)
    change = trend.overall
    causes = {cause: (part.value, part.error) for cause, part in change.attribution.items()}
    return {
        "totals": _totals(change),
        "es_attribution": pd.DataFrame.from_dict(causes, "index", columns=["change", "std_error"]),
        "issuers": change.by_issuer(),
        "books": trend.books(),
        "steps": trend.causes(),
    }


def rebalance(
    book: Portfolio,
    model: Model | None = None,
    *,
    risk_limits: Sequence[Mapping[str, Any]],
    keep: Mapping[str, str | Sequence[str]] | None = None,
    alpha: float = DEFAULT_LEVEL,
    **sampling: Any,
) -> dict[str, pd.DataFrame]:
    """Find the smallest sale that brings a book within its limits.

    Parameters
    ----------
    book : Portfolio
        The holdings today.
    model : Model, optional
        By default it is that by which the report judges limits: one Gaussian factor, with
        migration if the book has ratings and terms.
    risk_limits : list of dict
        As in the config: each has `measure` and `max`, and may have `by`, `where` and `label`.
        They are shares of what is still held.
    keep : dict, optional
        For each column, a value or a list of them. No row that has any of them is sold.
    alpha : float, default 0.999
        The level of VaR and ES, as a fraction.
    **sampling
        As for `what_if`. A simulated book is checked with another seed.

    Returns
    -------
    dict of DataFrame
        ``"trades"`` has the sales, as `what_if` takes them. ``"sale"`` has the rows `sold` and
        `sold_lower_bound`, and the columns `amount` and `share`; the bound is missing if a limit
        on VaR or on a group's part had a say. ``"limits"`` has each limit's `max`, and its largest
        group's share `before` and `after`. ``"totals"`` and ``"positions"`` are as for `what_if`.

    Raises
    ------
    InputError
        If no sale meets the limits, or a value of `keep` picks no row.

    Examples
    --------
    >>> book = tl.Portfolio(issuer=list("ABC"), ead=[60, 20, 20], pd=[0.01] * 3, lgd=[0.6] * 3)
    >>> limits = [{"measure": "exposure", "by": "issuer", "max": 0.5}]
    >>> tl.rebalance(book, risk_limits=limits)["trades"][["issuer", "ead"]].round(6)
      issuer   ead
    0      A -20.0
    """
    from tailloss.analysis.rebalance.sale import smallest_sale  # only this call needs it

    check_book(book)
    config = load_config({"risk_limits": risk_limits})
    if model is None:
        migration = Migration()
        loss = limits_loss(config, book, migration, obstacle_to_migration(book, migration))
        model = with_loss(ONE_FACTOR, loss, migration)
    check_model(model)
    kept = checked_stress(where=keep, notches=0).where
    computation = computation_of(alpha=alpha, **sampling)
    sale = smallest_sale(book, config.risk_limits, kept, model, computation)
    known = book.notes
    warn_of(note for note in sale.notes if note not in known)
    sold = pd.Series({"sold": sale.sold, "sold_lower_bound": sale.lower_bound}, dtype=float)
    return {
        "trades": sale.trades,
        "sale": pd.DataFrame({"amount": sold, "share": sold / book.total_ead}),
        "limits": sale.limits(),
        "totals": _totals(sale.change),
        "positions": sale.after.book.positions,
    }


def _totals(change: Change) -> pd.DataFrame:
    before = change.before.book.total_ead
    after = change.after.book.total_ead
    rows = {"exposure": [before, after, after - before, 0.0]}
    for name in MEASURES:
        rows[name] = [getattr(change.before, name) * before, math.nan, math.nan, math.nan]
        if moved := change.differences.get(name):
            rows[name][1:] = [
                getattr(change.after, name) * after,
                moved.value,
                moved.error,
            ]
    columns = ["before", "after", "change", "std_error"]
    return pd.DataFrame.from_dict(rows, "index", float, columns)
