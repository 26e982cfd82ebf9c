"""Two runs side by side."""

from dataclasses import dataclass

import pandas as pd

from tailloss.analysis.assessment import Assessment, assess
from tailloss.analysis.drivers import issuer_drivers
from tailloss.config.loading import default_config
from tailloss.core.model import ONE_FACTOR
from tailloss.core.portfolio import UNKNOWN_SECTOR, Portfolio
from tailloss.errors import InputError
from tailloss.matching.thesis_key import thesis_keys
from tailloss.tables.table import (
    ORIGIN_LABELS,
    ORIGIN_NOTES,
    Cell,
    Column,
    Number,
    Origin,
    Table,
    count,
    percent,
    values,
)
from tailloss.tables.wording import level, var_meaning

_MOVERS = 10
_SIDES = [Column("first", "First"), Column("second", "Second"), Column("change", "Change")]


@dataclass(frozen=True, eq=False)
class FinishedRun:
    name: str
    book: Portfolio
    origin: Origin
    alpha: float
    seed: int
    models: Table | None  # Table 7, if it was made


def comparison_tables(first: FinishedRun, second: FinishedRun) -> list[Table]:
    """Both books are measured afresh under one Gaussian factor, at the first run's level."""
    runs, alpha = (first, second), first.alpha
    if len(currencies := {run.book.facts.currency or "" for run in runs} - {""}) > 1:
        raise InputError(
            f"The runs are in different currencies ({' and '.join(sorted(currencies))}). Rerun one "
            "with exposure.currency and exposure.rates."
        )
    found, drivers = [], []
    for run in runs:
        figures = assess(run.book, ONE_FACTOR, "auto", alpha, seed=run.seed)
        found.append(figures)
        frame = issuer_drivers(run.book, figures.loss, alpha).fillna({"sector": UNKNOWN_SECTOR})
        drivers.append(
            frame.assign(**{key: frame[key] * run.book.total_ead for key in ("var", "es")})
        )
    spec = ",.0f" if min(run.book.total_ead for run in runs) >= 1e5 else ",.2f"
    tables = [_totals(runs, found, spec), _movers(drivers, "issuer", spec)]
    if any(run.book.sector is not None for run in runs):
        tables.append(_movers(drivers, "sector", spec))
    if first.models and second.models and first.alpha == second.alpha:
        tables.append(_models(first.models, second.models))
    return tables


def _change(before: float, after: float, spec: str, unit: str = "money") -> list[Cell]:
    return [
        Number(before, spec, unit),
        Number(after, spec, unit),
        Number(after - before, f"+{spec}"),
    ]


def _totals(runs: tuple[FinishedRun, FinishedRun], found: list[Assessment], spec: str) -> Table:
    sizes, alpha = [figures.book.total_ead for figures in found], runs[0].alpha
    rows: list[list[Cell]] = [
        [
            "Issuers",
            *(count(len(f.book)) for f in found),
            Number(len(found[1].book) - len(found[0].book), "+,"),
        ],
        ["Exposure", *_change(sizes[0], sizes[1], spec)],
    ]
    for key, name in (("el", "EL"), ("var", "VaR"), ("es", "ES")):
        before, after = (getattr(figures, key) for figures in found)
        rows.append([name, *_change(before * sizes[0], after * sizes[1], spec)])
        rows.append(
            [f"{name}, share of exposure", *_change(100 * before, 100 * after, ".3f", "percent")]
        )
    notes = [var_meaning(alpha) + " The model has one Gaussian factor."]
    for side, run, figures in zip(_SIDES[:2], runs, found, strict=True):
        noise = f" VaR is simulated, with a standard error of {100 * figures.var_std_error:.3f} pp."
        notes.append(
            f"{side.header}: {run.name} ({ORIGIN_LABELS[run.origin]}); "
            f"{run.book.facts.joined_share:.1%} of the "
            f"exposure joined, {run.book.facts.fallback_share:.1%} on a fallback LGD."
            + noise
            * bool(figures.scenarios)
        )
    if any(run.origin == "stand-in" for run in runs):
        notes.append(ORIGIN_NOTES["stand-in"])
    if runs[1].alpha != alpha:
        notes.append(
            f"The second run was made at {level(runs[1].alpha)}; here both are at {level(alpha)}."
        )
    return Table(
        "totals",
        f"Tail risk at {level(alpha)}",
        [Column("measure", "Measure"), *_SIDES],
        rows,
        "user",
        notes,
    )


def _movers(drivers: list[pd.DataFrame], by: str, spec: str) -> Table:
    suffixes = (
        default_config().matching.suffixes
    )  # one issuer may be spelt otherwise at another date
    sums = {"name": (by, "first"), **{key: (key, "sum") for key in ("ead", "var", "es")}}
    before, after = (
        frame.groupby(thesis_keys(frame[by], suffixes).fillna(frame[by])).agg(**sums)
        for frame in drivers
    )
    both = before.add_suffix("_1").join(after.add_suffix("_2"), how="outer")
    both = (
        both.assign(name=both["name_2"].fillna(both["name_1"]))
        .drop(columns=["name_1", "name_2"])
        .fillna(0)
    )
    moved = both.loc[
        (both["es_2"] - both["es_1"]).abs().sort_values(ascending=False, kind="stable").index
    ]
    moved = moved[(moved["es_1"] != moved["es_2"]) | (moved["ead_1"] != moved["ead_2"])].head(
        _MOVERS
    )
    rows = [
        [
            row.name,
            *(Number(x, f"+{spec}") for x in (row.ead_2 - row.ead_1, row.var_2 - row.var_1)),
            *_change(row.es_1, row.es_2, spec),
        ]
        for row in moved.itertuples()
    ]
    columns = [
        Column(by, by.capitalize()),
        Column("ead", "Exposure change"),
        Column("var", "VaR change"),
    ]
    columns += [Column(f"es_{side.key}", f"ES {side.key}") for side in _SIDES]
    title = f"The {by}s whose part of ES moved most"
    return Table(f"{by}s", title, columns, rows, "user", [] if rows else ["None moved."])


def _models(first: Table, second: Table) -> Table:
    before, after = (
        {row["scenario"]: row["var_percent"] for row in values(t, "var_percent")}
        for t in (first, second)
    )
    rows: list[list[Cell]] = []
    for name in before | after:
        if name in before and name in after:
            rows.append([name, *_change(before[name], after[name], ".2f", "percent")])
        else:
            rows.append(
                [
                    name,
                    *(
                        percent(side[name] / 100) if name in side else None
                        for side in (before, after)
                    ),
                    None,
                ]
            )
    return Table("models", "Simulated VaR by case", [Column("case", "Case"), *_SIDES], rows, "user")
