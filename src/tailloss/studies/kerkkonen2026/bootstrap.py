"""Table 11: how VaR varies when the issuers are resampled."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailloss.analysis.case_figures import NotComputed
from tailloss.analysis.result import Estimate
from tailloss.arrays import Floats
from tailloss.config.case_names import slug
from tailloss.config.cases import Case
from tailloss.core.model import ONE_FACTOR
from tailloss.core.portfolio import has_shorts
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import names_in, read_case_results
from tailloss.present.book.sample import NO_SUCH_CASE, Sample
from tailloss.present.table import NOTE, Cell, Column, Table, for_a_paper, in_percent, not_computed
from tailloss.studies.kerkkonen2026.printed import PrintedColumns, keyed, printed_key
from tailloss.studies.kerkkonen2026.results import (
    NO_ASRF,
    asrf_risk,
    best_var,
    model_labels,
)

ASRF = "asrf"  # names the row, the replicates and the printed cells of the ASRF formula

_AGREEING_BY_DESIGN = (
    "The ASRF formula's point is fitted, and the bootstrap's form was chosen because it gives the "
    "printed intervals, so agreement there shows little."
)


@dataclass(frozen=True, eq=False)
class Resampled:
    """A model's VaR, and each replicate's: from a `plain` simulation, and nearly free of noise."""

    point: Estimate
    plain: Floats
    precise: Floats


@dataclass(frozen=True)
class BootstrapRow:
    """A model of Table 11. `key` names the thesis's row for it, if there is one."""

    name: str
    label: str
    key: str | None
    case: Case | None
    result: Resampled | NotComputed


def sample_quantile(values: Floats, level: float) -> Estimate:
    """Estimate a quantile. Its error follows from the binomial spread of its rank."""
    two_errors = 2 * math.sqrt(level * (1 - level) / len(values))
    levels = np.clip([level - two_errors, level, level + two_errors], 0, 1)
    below, value, above = np.quantile(values, levels)
    return Estimate(float(value), float(above - below) / 4)


def interval(values: Floats) -> tuple[Estimate, Estimate]:
    """Return the 5th and the 95th percentile."""
    return sample_quantile(values, 0.05), sample_quantile(values, 0.95)


def read_bootstrap(job: Job, sample: Sample) -> list[BootstrapRow]:
    """Pair each model's VaR with its replicates. The rule needs the param `resampled`."""
    results = read_case_results(job)
    cases = {
        name: None if case is None else Case(**case)
        for name, case in job.params["resampled"].items()
    }

    def resampled(point: Estimate, name: str) -> Resampled | NotComputed:
        parts = [part for part in names_in(job, "bootstrap") if part.rpartition(".")[0] == name]
        frame = pd.concat(job.read(f"bootstrap/{part}") for part in parts)
        if frame.empty:
            return NotComputed("it cannot be resampled; results/logs/resample says why")
        return Resampled(point, frame["plain"].to_numpy(), frame["precise"].to_numpy())

    limit: Resampled | NotComputed = NO_ASRF
    if not has_shorts(sample.book):
        limit = resampled(Estimate(asrf_risk(sample.book, ONE_FACTOR, job.config.alpha).var), ASRF)
    rows = [BootstrapRow(ASRF, "ASRF formula", ASRF, None, limit)]
    labels = model_labels({name: case for name, case in cases.items() if case is not None})
    for name, case in cases.items():
        if case is None:
            rows.append(BootstrapRow(name, name, None, None, NotComputed(NO_SUCH_CASE)))
            continue
        point = results[slug(case)]
        result = point if isinstance(point, NotComputed) else resampled(best_var(point), slug(case))
        rows.append(BootstrapRow(name, labels[name], printed_key("11", case), case, result))
    return rows


def printed_models(rows: list[BootstrapRow]) -> dict[str, Resampled]:
    """Keep the computed models that the thesis prints too, by the key of its row."""
    return {row.key: row.result for row in rows if row.key and isinstance(row.result, Resampled)}


def bootstrap_table(
    sample: Sample, models: list[BootstrapRow], alpha: float, scenarios: int, published: bool
) -> list[Table]:
    """Make Table 11 and its further columns, with the `published` values or without."""
    printed = PrintedColumns("11", alpha, published)
    columns = [
        Column("case", "", hidden=True),
        Column("model", "Model"),
        Column("point_percent", "Point estimate"),
        *_interval_columns("", "With simulation noise"),
        *_interval_columns("issuers_", "Issuers alone"),
        *printed.columns(
            Column("printed", "Point", group="Published"),
            *_interval_columns("printed_", "Published"),
        ),
        NOTE,
    ]
    rows: list[list[Cell]] = []
    for model in models:
        result = model.result
        if isinstance(result, NotComputed):
            rows.append([model.name, model.label, *not_computed(result.reason, len(columns) - 3)])
            continue
        keys = [keyed(what, model.key) for what in ("point", "p5", "p95")]
        answers = map(in_percent, [result.point, *interval(result.plain)], keys)
        precise = map(in_percent, interval(result.precise))
        rows.append([model.name, model.label, *answers, *precise, *printed.cells(*keys), None])
    sizes = (len(model.result.plain) for model in models if isinstance(model.result, Resampled))
    replicates = next(sizes, 0)
    notes = [
        sample.meaning(alpha, {model.name: model.case for model in models}),
        f"The bootstrap is inferred: {replicates:,} replicates resample the issuers "
        f"with replacement, and each has the noise of {scenarios:,} plain scenarios. The "
        "interval for issuers alone leaves nearly all of that noise out. Neither covers "
        "errors in PD or correlation.",
        *printed.notes(sample.origin, _AGREEING_BY_DESIGN),
    ]
    title = "Bootstrap intervals of VaR"
    table = Table("table_11", title, columns, rows, sample.origin, notes, "11")
    shown = {
        "model": "",
        "point_percent": "Point estimate",
        "p5_percent": "P5",
        "p95_percent": "P95",
    }
    shown |= dict.fromkeys(("printed", "printed_p5_percent", "printed_p95_percent"), "")
    brief = [
        sample.in_brief(alpha, {model.name: model.case for model in models}),
        f"The bootstrap is inferred: {replicates:,} replicates resample the issuers, each with the "
        f"noise of {scenarios:,} scenarios.",
        *printed.notes(sample.origin, "The ASRF point is fitted, and so is the bootstrap's form."),
    ]
    return for_a_paper(table, shown, brief)


def _interval_columns(prefix: str, group: str) -> list[Column]:
    return [Column(f"{prefix}p{level}_percent", f"P{level}", group=group) for level in (5, 95)]
