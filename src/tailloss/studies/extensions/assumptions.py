"""VaR with downturn LGDs, the unjoined debt, migration and longer horizons."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailloss.analysis.case_figures import NotComputed
from tailloss.analysis.cases import set_up, with_loss
from tailloss.analysis.measure import measure, value_at_risk
from tailloss.analysis.result import Estimate
from tailloss.config.case_names import slug
from tailloss.config.cases import AsrfCase, Case
from tailloss.core.computation import Computation
from tailloss.core.meaning import LOSS_KINDS, Meaning
from tailloss.core.migration import Migration
from tailloss.core.model import ONE_FACTOR, Model
from tailloss.core.notes import by_weight
from tailloss.core.portfolio import Portfolio, from_issuers, restated
from tailloss.errors import InputError
from tailloss.inputs.holdings.dates import count_years
from tailloss.present.book.sample import Sample
from tailloss.present.book.summary import spreads_in_words
from tailloss.present.table import (
    NOTE,
    Cell,
    Column,
    Number,
    Table,
    in_percent,
    not_computed,
    percent,
)
from tailloss.present.wording import LOSS_NAMES, coverage_note, level, var_meanings
from tailloss.studies.kerkkonen2026.results import NO_JOIN, CaseResults, best_var, model_label
from tailloss.valuation.ladders import valuation_notes

# Senior unsecured bonds in 2001, the worst year of 1982-2008 (Moody's, 2009).
WORST_YEAR_LGD = 0.786

STATED_PDS = (0.001, 0.01, 0.03)

STAND_IN_DATE = datetime.date(2026, 4, 1)  # what its invented maturities count from
MATURITIES = (2, 5, 10)
HORIZONS = (1, 2, 3, 4, 5)
SHORT_MATURITY = 3

Figure = Estimate | NotComputed


def lgd_table(
    sample: Sample, cases: Mapping[str, Case], results: CaseResults, computation: Computation
) -> Table:
    """The state LGDs of Table 7 beside the worst year on record."""
    book = sample.book
    worst_year = set_up(AsrfCase(lgd=WORST_YEAR_LGD), book)[0]
    shares = [1.0]
    if book.sector is not None:
        shares += [float(case.global_share or 0) for case in cases.values()]
    rows: list[list[Cell]] = []
    for share in dict.fromkeys(shares):
        panel = "One factor" if share == 1 else f"Sectors, global share {share:.2f}"
        model = Model(global_share=share)
        for label, held in (("LGD as assumed", book), ("The worst year's LGD for all", worst_year)):
            mean_lgd = percent(float(held.weight @ held.lgd), ".1f")
            var = value_at_risk(held, model, computation)
            rows.append([panel, label, mean_lgd, in_percent(var), None])
        for case in (case for case in cases.values() if case.global_share == share):
            result = results[slug(case)]
            if isinstance(result, NotComputed):
                rows.append([panel, model_label(case), *not_computed(result.reason, 2)])
                continue
            lgd = percent(
                result.tail_lgd_on_default, ".1f", std_error=result.tail_lgd_on_default_error
            )
            rows.append([panel, model_label(case), lgd, in_percent(best_var(result)), None])
    columns = [
        Column("panel", "Panel", panel=True),
        Column("model", "LGD"),
        Column("lgd_percent", "Mean LGD"),
        Column("var_percent", "VaR"),
        NOTE,
    ]
    notes = [
        sample.meaning(computation.alpha),
        f"The worst year is real: senior unsecured bonds lost {WORST_YEAR_LGD:.1%} in 2001, the "
        "most in 1982-2008 (Moody's, 2009). A year at VaR's level may be worse than any of those.",
        "The mean LGD is weighted by exposure, and for a state LGD by the defaults beyond VaR.",
    ]
    title = "Downturn LGDs beside the worst year on record"
    return Table("downturn_lgd", title, columns, rows, sample.origin, notes)


def coverage_table(
    sample: Sample, universe: pd.DataFrame | None, computation: Computation
) -> Table:
    """VaR of all the debt, where the issuers that found no PD are given one."""
    columns = [
        Column("assumption", "PD of the unjoined issuers"),
        Column("pd_percent", "PD"),
        Column("el_percent", "EL"),
        Column("var_percent", "VaR"),
        Column("var_ratio", "VaR in money, over the portfolio's"),
        NOTE,
    ]
    title = "What the unjoined exposure could do to VaR"
    debts = None if universe is None else universe.dropna(subset="ead")
    if universe is None or debts is None or not debts["pd"].isna().any():
        why = NO_JOIN if universe is None else "every issuer has a PD"
        return Table("coverage", title, columns, [not_computed(why, 5)], sample.origin)

    book = sample.book
    pds = {"Left out, as in the thesis": None, "The portfolio's mean": float(book.weight @ book.pd)}
    if len(without_debt := universe.loc[universe["ead"].isna(), "pd"]):
        pds["The mean of the PDs that found no bonds"] = float(without_debt.mean())
    pds |= {f"{pd_given:.1%} for each": pd_given for pd_given in STATED_PDS}
    joined_var = value_at_risk(book, ONE_FACTOR, computation).value * book.total_ead
    rows: list[list[Cell]] = []
    for label, assumed in pds.items():
        held = book
        if assumed is not None:
            held = from_issuers(debts[["issuer", "ead", "pd", "lgd"]].fillna({"pd": assumed}))
        (risk,) = measure([held], ONE_FACTOR, computation)
        var = Estimate(risk.var, risk.var_std_error if risk.scenarios else None)
        given = None if assumed is None else percent(assumed, ".3f")
        el = percent(risk.el, ".3f")
        ratio = Number(risk.var * held.total_ead / joined_var) if joined_var else None
        rows.append([label, given, el, in_percent(var), ratio, None])
    unjoined = debts["pd"].isna()
    share = debts.loc[unjoined, "ead"].sum() / debts["ead"].sum()
    notes = [
        sample.meaning(computation.alpha),
        f"{unjoined.sum():,} issuers, with {share:.1%} of the exposure that reached the join, have "
        "bonds and no PD. The coverage above is the first row's. In the others they are in the "
        "portfolio, and EL and VaR are shares of the whole. Their PDs are assumptions, not "
        "estimates. The model is Gaussian, with one factor.",
    ]
    return Table("coverage", title, columns, rows, sample.origin, notes)


@dataclass(frozen=True)
class Series:
    """One kind of loss under one set of maturities, with its VaR at each of `HORIZONS`."""

    key: str
    loss: str
    maturities: str
    var: list[Figure]


def market_table(sample: Sample, migration: Migration, computation: Computation) -> Table:
    """VaR under each loss, with the file's maturities and with one maturity for all."""
    books = {_own_maturities(sample): dated(sample)}
    books |= {
        f"Maturities of {years} years": _maturing_in(sample.book, years) for years in MATURITIES
    }
    rows: list[list[Cell]] = []
    for label, book in books.items():
        models = (with_loss(ONE_FACTOR, loss, migration) for loss in LOSS_KINDS)
        rows.append(
            [label, *var_cells([var_or_reason(book, model, computation) for model in models])]
        )
    columns = [
        Column("maturities", "Bonds"),
        *(Column(f"{loss}_percent", LOSS_NAMES[loss], group="VaR") for loss in LOSS_KINDS),
        NOTE,
    ]
    meanings = {LOSS_NAMES[loss]: Meaning(loss) for loss in LOSS_KINDS}
    notes = [
        var_meanings(computation.alpha, sample.facts, meanings),
        f"The model is Gaussian, with one factor. Spreads move by {spreads_in_words(migration)}.",
        *_valuation_notes(sample, migration),
    ]
    title = "VaR with migration and spreads"
    return Table("market_value", title, columns, rows, sample.origin, notes)


def horizon_series(sample: Sample, migration: Migration, computation: Computation) -> list[Series]:
    """VaR from defaults, the same with run-off, and with migration, at each horizon."""

    def over_horizons(book: Portfolio, model: Model) -> list[Figure]:
        return [
            var_or_reason(book, replace(model, horizon=years), computation) for years in HORIZONS
        ]

    series = [
        Series("default", "Defaults only", "Any maturity", over_horizons(sample.book, ONE_FACTOR))
    ]
    short = f"Maturities of {SHORT_MATURITY} years", _maturing_in(sample.book, SHORT_MATURITY)
    books = {"": (_own_maturities(sample), dated(sample)), "_short": short}
    models = {
        "run_off": ("Defaults, with run-off", Model(run_off=True)),
        "migration": ("With migration", with_loss(ONE_FACTOR, "migration", migration)),
    }
    for key, (loss, model) in models.items():
        for suffix, (maturities, book) in books.items():
            series.append(Series(key + suffix, loss, maturities, over_horizons(book, model)))
    return series


def horizon_table(
    sample: Sample, series: list[Series], migration: Migration, alpha: float
) -> Table:
    """A row for each horizon."""
    rows: list[list[Cell]] = [
        [str(years), *var_cells([one.var[place] for one in series])]
        for place, years in enumerate(HORIZONS)
    ]
    columns = [
        Column("years", "Years"),
        *(Column(f"{one.key}_percent", one.maturities, group=one.loss) for one in series),
        NOTE,
    ]
    notes = [
        f"VaR is the {level(alpha)} quantile of the loss over the whole horizon, in one step. "
        "It counts defaults and, with migration, changes of rating. It has no loss from moves in "
        "spreads or interest rates, and has not been tested against realised losses. "
        f"{coverage_note(sample.facts)}",
        "A bond that matures earlier is rolled over, unless it runs off. It can then default, but "
        "loses nothing by a downgrade. With migration a default also costs the last coupons. A PD "
        "that was given follows a constant hazard, which understates how good credits worsen.",
        *_valuation_notes(sample, migration),
    ]
    return Table("horizons", "VaR over one to five years", columns, rows, sample.origin, notes)


def var_or_reason(book: Portfolio, model: Model, computation: Computation) -> Figure:
    """VaR, or why the portfolio does not allow it."""
    try:
        return value_at_risk(book, model, computation)
    except InputError as error:
        return NotComputed(str(error))


def var_cells(figures: Sequence[Figure | None]) -> list[Cell]:
    """The figures, then a note with the first reason for a gap."""
    cells: list[Cell] = [in_percent(f) if isinstance(f, Estimate) else None for f in figures]
    gaps = [figure for figure in figures if isinstance(figure, NotComputed)]
    return [*cells, *(not_computed(gaps[0].reason, 0) if gaps else [None])]


def _own_maturities(sample: Sample) -> str:
    return "Invented maturities" if sample.origin == "stand-in" else "The file's maturities"


def dated(sample: Sample) -> Portfolio:
    """The portfolio, with the stand-in's dates turned into years."""
    book = sample.book
    positions = book.positions
    if sample.origin != "stand-in" or "maturity" in positions:
        return book
    positions = positions.drop(columns="maturity_fault", errors="ignore").assign(maturity=np.nan)
    count_years(positions, STAND_IN_DATE)
    return restated(book, positions)


def _maturing_in(book: Portfolio, years: float) -> Portfolio:
    positions = book.positions.drop(columns="maturity_fault", errors="ignore")
    return restated(book, positions.assign(maturity=float(years)))


def _valuation_notes(sample: Sample, migration: Migration) -> list[str]:
    notes = []
    if sample.origin == "stand-in":
        notes.append(
            "The thesis prints no maturities. The stand-in's are invented, evenly from 0 to 25 "
            "years, so read the range across maturities and not one figure."
        )
    if migration.transitions is None:
        notes.append("The transition matrix is real: S&P's averages of 1981-2016.")
    try:
        book = _maturing_in(sample.book, SHORT_MATURITY)
        return [*notes, *map(str, by_weight(valuation_notes(book, Model(migration=migration))))]
    except InputError:  # the rows give the reason
        return notes
