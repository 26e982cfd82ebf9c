"""Each assumption beside what history says, and the portfolio's VaR under both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tailloss.analysis.case_figures import NotComputed
from tailloss.analysis.history import gaussian_fit
from tailloss.analysis.measure import measure
from tailloss.analysis.result import TESTED_LEVEL, Estimate
from tailloss.calibration.history import SHIPPED_CREDIT, History
from tailloss.calibration.lgd import LgdFit, fit_lgd
from tailloss.calibration.migration import fit_fallen_angels, fit_migration
from tailloss.calibration.runs import AUTOCORRELATION
from tailloss.config.loading import default_config
from tailloss.config.schema import Config
from tailloss.core.computation import Computation
from tailloss.core.migration import Migration
from tailloss.core.model import ONE_FACTOR, Model, StateLGD, asset_correlation
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError, first_few
from tailloss.inputs.history import (
    MOODYS_HISTORY,
    SHIPPED_TRANSITIONS,
    as_history,
    read_lgds,
    read_transition_counts,
)
from tailloss.present.book.history import inputs_note
from tailloss.present.book.sample import Sample
from tailloss.present.table import NOTE, Cell, Column, Number, Table, count, percent
from tailloss.present.wording import level
from tailloss.studies.extensions.assumptions import Figure, dated, var_cells, var_or_reason
from tailloss.studies.extensions.spreads import Breaches

# What `fit_lgd` gives on a series that may not be shipped. A test recomputes it.
ALTMAN = LgdFit(
    sensitivity=0.213,
    interval=(0.095, 0.476),
    base=0.541,
    source="the Altman-NYU Salomon Center's yearly LGDs and default rates of 1982-2005, as printed "
    "by Bruche and Gonzalez-Aguado (2010). That estimate is quoted, and not made by this run",
)
# The thesis's medium state LGD. Its mild and strong ones have the same ratio of sensitivities.
MEDIUM_LGD = StateLGD(global_sensitivity=0.5, sector_sensitivity=0.2)
GLOBAL_SHARE = 0.5

_SPREADS_CREDIT = (
    "Gilchrist and Zakrajsek (2012), as the Federal Reserve Board updates them, 1973-2025"
)


@dataclass(frozen=True)
class Comparison:
    """A parameter as assumed, then as estimated with its interval; and the VaR at each of those."""

    assumption: str
    evidence: str
    values: list[float]
    var: Sequence[Figure | None]
    in_percent: bool = True


def comparison_table(
    sample: Sample,
    config: Config,
    history: History,
    migration: Migration,
    yearly: Breaches,
    computation: Computation,
) -> Table:
    """A row for each estimate. The user's own histories replace the shipped or quoted ones."""
    link = ALTMAN
    if paths := config.inputs.paths("lgd_history"):
        link = fit_lgd(read_lgds(paths, config), history, AUTOCORRELATION)
    book = dated(sample)
    migration = replace(migration, rho=None)
    moves, on_moves = _migrations(book, config, migration, computation)
    comparisons = [
        *_correlations(sample.book, history, computation),
        _lgd(sample.book, link, computation),
        *moves,
        _spreads(book, migration, yearly, computation),
    ]
    rows: list[list[Cell]] = [
        [
            row.assumption,
            row.evidence,
            *(percent(value, ".1f") if row.in_percent else Number(value) for value in row.values),
            *var_cells(row.var),
        ]
        for row in comparisons
    ]
    heads = {"assumed": "Assumed", "estimate": "History", "low": "From", "high": "To"}
    columns = [
        Column("assumption", "Assumption"),
        Column("evidence", "Held to"),
        *(Column(key, head, group="Parameter") for key, head in heads.items()),
        *(Column(f"var_{key}_percent", head, group="VaR") for key, head in heads.items()),
        NOTE,
    ]
    notes = [
        f"VaR is the {level(computation.alpha)} quantile of a year's loss. It counts defaults, in "
        "the rows on ratings downgrades too, and in the last row spreads as well. Each row changes "
        "one thing in a Gaussian model. No VaR here has been tested against realised losses.",
        "From and To are the ends of a 95% interval, which allows for runs of bad years. An "
        "assumed correlation is the portfolio's mean, weighted by exposure.",
        f"LGDs: {link.source}. Where the portfolio has sectors, their global share is "
        f"{GLOBAL_SHARE:g}, and the sensitivity to a sector, which no history here shows, keeps "
        "the thesis's ratio to the global one.",
        on_moves,
        f"Spreads: {_SPREADS_CREDIT}. Their VaR assumes that every rarer loss is as many times too "
        f"rare in the model as the widening at {level(TESTED_LEVEL)} was. Its interval is "
        "too wide to carry that far.",
        f"Moody's counts, and S&P's transitions, are real. {SHIPPED_CREDIT}",
        inputs_note(sample.origin, history),
    ]
    if sample.origin == "stand-in":
        notes[-1] += " The stand-in's maturities are invented."
    title = "The assumptions against history"
    return Table("assumptions", title, columns, rows, sample.origin, notes)


def spread_table(tests: list[Breaches]) -> Table:
    """How often spreads passed the quantiles of a law that was fitted to earlier years."""
    rows: list[list[Cell]] = [
        [
            str(test.months),
            level(test.level),
            count(test.windows),
            count(test.count),
            *(percent(share, ".1f") for share in (1 - test.level, test.share, *test.interval)),
            first_few(test.years, 12) or None,
        ]
        for test in tests
    ]
    shares = {"expected": "Expected", "share": "Seen", "low": "From", "high": "To"}
    columns = [
        Column("months", "Months"),
        Column("level", "Quantile"),
        Column("windows", "Windows"),
        Column("breaches", "Breaches"),
        *(Column(key, head, group="Share of the windows") for key, head in shares.items()),
        Column("years", "They began in"),
    ]
    notes = [
        "Each December the law is fitted to the spreads so far, and tried on the next twelve "
        "windows. Its form was chosen with the whole series in view, which flatters it.",
        "From and To are the ends of a 95% interval, which allows for windows that overlap.",
        f"Spreads: {_SPREADS_CREDIT}.",
    ]
    title = "The law of spreads, out of sample"
    return Table("spread_backtest", title, columns, rows, "public", notes)


def _correlations(book: Portfolio, history: History, computation: Computation) -> list[Comparison]:
    assumed = var_or_reason(book, ONE_FACTOR, computation)
    moodys = replace(as_history(MOODYS_HISTORY), name="Moody's corporate defaults", shipped=True)
    rows = []
    for counts in (history, moodys):
        fitted = gaussian_fit(counts)
        rhos = [float(fitted.rho), *(fitted.rho_interval or ())]
        var = [assumed, *(var_or_reason(book, Model(rho=rho), computation) for rho in rhos)]
        values = [_mean_correlation(book), *rhos]
        rows.append(Comparison("Correlation of defaults", counts.described, values, var))
    return rows


def _lgd(book: Portfolio, link: LgdFit, computation: Computation) -> Comparison:
    has_sectors = book.sector is not None
    ratio = has_sectors * MEDIUM_LGD.sector_sensitivity / MEDIUM_LGD.global_sensitivity
    values = [MEDIUM_LGD.global_sensitivity, link.sensitivity, *link.interval]
    computation = replace(computation, method="simulation")  # quicker than exact, at this size
    var = []
    for value in (max(value, 0.0) for value in values):
        rule = StateLGD(global_sensitivity=value, sector_sensitivity=ratio * value)
        model = Model(global_share=GLOBAL_SHARE if has_sectors else 1, state_lgd=rule)
        var.append(var_or_reason(book, model, computation))
    evidence = "Altman's LGDs of 1982-2005 (quoted)" if link is ALTMAN else link.source
    return Comparison("Sensitivity of LGD", evidence, values, var, in_percent=False)


def _migrations(
    book: Portfolio, config: Config, migration: Migration, computation: Computation
) -> tuple[list[Comparison], str]:
    """The rows on changes of rating, and a note on their history."""
    if paths := config.inputs.paths("transition_history"):
        counts = read_transition_counts(paths, config)
    else:
        # Options for reading a user's file must not reach the shipped one.
        counts = read_transition_counts(
            [SHIPPED_TRANSITIONS], default_config(), "S&P's transitions"
        )

    def var_at(rho: float | None) -> Figure:
        model = Model(migration=replace(migration, spread_volatility=0.0, rho=rho))
        return var_or_reason(book, model, computation)

    assumed = var_at(None)
    note = (
        f"Ratings: {counts.source}, without defaults and withdrawn ratings. The estimate applies "
        "to the ratings of those that survive, and defaults keep their correlation."
    )
    rows = []
    fits = {
        "All downgrades and upgrades": fit_migration,
        "Falls from BBB to speculative grade": fit_fallen_angels,
    }
    for evidence, fit in fits.items():
        try:
            fitted = fit(counts, AUTOCORRELATION)
        except InputError as error:  # a user's history may lack BBB
            note += f" {error}"
            continue
        rhos = [fitted.rho, *fitted.interval]
        values = [_mean_correlation(book), *rhos]
        var = [assumed, *map(var_at, rhos)]
        rows.append(Comparison("Correlation of changes of rating", evidence, values, var))
    return rows, " ".join([note, *counts.breaks])


def _spreads(
    book: Portfolio, migration: Migration, yearly: Breaches, computation: Computation
) -> Comparison:
    """Too few years bound the share for its ends to say anything of a rarer loss."""
    shares = [1 - yearly.level, yearly.share, *yearly.interval]
    model = Model(migration=replace(migration, spread_volatility="history"))
    var: list[Figure | None]
    try:
        (risk,) = measure([book], model, computation)
        levels = computation.alpha, 1 - (1 - computation.alpha) * shares[0] / yearly.share
        var = [
            Estimate(risk.loss.value_at_risk(a), risk.loss.value_at_risk_error(a)) for a in levels
        ]
    except InputError as error:
        var = [NotComputed(str(error))] * 2
    var += [None, None]
    assumption = f"Twelve-month windows in which spreads pass their {level(yearly.level)} quantile"
    return Comparison(assumption, "Later years than the law was fitted to", shares, var)


def _mean_correlation(book: Portfolio) -> float:
    return float(book.weight @ asset_correlation(book, ONE_FACTOR))
