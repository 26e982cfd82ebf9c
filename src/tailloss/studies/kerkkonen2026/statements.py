"""What the thesis says in its text: the figures that it quotes, and its claims."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from tailloss.book.sample import NO_SUCH_CASE, Sample
from tailloss.config.case_names import slug
from tailloss.config.cases import Case
from tailloss.engines.asrf import asrf
from tailloss.studies.kerkkonen2026.description import NO_JOIN
from tailloss.studies.kerkkonen2026.finite import Measures
from tailloss.studies.kerkkonen2026.limit import tail_shares
from tailloss.studies.kerkkonen2026.printed_cases import PRINTED
from tailloss.tables.table import (
    NOT_COMPUTED,
    NOTE,
    Cell,
    Column,
    Number,
    Table,
    not_computed,
    percent,
    records,
)

_CLAIMS = {
    "The gap to ASRF grows with concentration": (
        "6",
        ["gap|equal_weight", "gap|baseline", "gap|top50", "gap|top10"],
    ),
    "VaR falls with the global share": (
        "7",
        [f"var|A|global_share={g:.2f}" for g in (0.25, 0.5, 0.75, 1)],
    ),
    "VaR rises as ν falls": ("7", ["var|B|gaussian", "var|B|nu=10", "var|B|nu=5", "var|B|nu=3"]),
    "State LGD: constant < mild < medium < strong": (
        "7",
        [f"var|C|{k}" for k in ("constant", "mild", "medium", "strong")],
    ),
    **{
        f"Bootstrap, {name}: P5 < point < P95": (
            "11",
            [f"{what}|{key}" for what in ("p5", "point", "p95")],
        )
        for key, name in (
            ("asrf", "ASRF"),
            ("one_factor", "one factor"),
            ("sector", "sectors"),
            ("state_lgd", "state LGD"),
        )
    },
}


def quoted_table(sample: Sample, results: Mapping[str, Measures], alpha: float) -> Table:
    limit, debt_share = asrf(sample.book), sample.facts.debt_share
    levels = np.linspace(alpha, 1 - (1 - alpha) / 100, 50)
    proxy = float(np.mean([limit.value_at_risk(level) for level in levels]))
    top_share = tail_shares(sample, alpha)["var_share"].head(10).sum()

    def simulated(panel: str, row: str, measure: str, spec: str, cell: str) -> list[Cell]:
        found = results.get(slug(Case(**PRINTED[panel][row])), {"why": NO_SUCH_CASE})
        if "why" in found:
            return not_computed(found["why"], 1)
        return [percent(found[measure], spec, cell, found[f"{measure}_error"]), None]

    rows: list[list[Cell]] = [
        [
            "Share of the bond file's amount in the kept types",
            *(
                [percent(debt_share, ".1f", "debt_only_share"), None]
                if debt_share
                else not_computed(NO_JOIN, 1)
            ),
        ],
        [
            "Share of ASRF VaR from the ten largest contributors",
            percent(top_share, ".1f", "top10_var_share"),
            None,
        ],
        [
            "Simulated mean loss, one factor",
            *simulated("6", "baseline", "el", ".3f", "mc_mean_loss"),
        ],
        [
            "ES proxy: the mean of 50 ASRF quantiles (inferred)",
            percent(proxy, cell="es_proxy"),
            None,
        ],
        ["ES of the ASRF model", percent(limit.expected_shortfall(alpha)), None],
        [
            "LGD on default, medium state LGD (inferred)",
            *simulated("7C", "C|medium", "lgd_on_default", ".1f", "lgd_on_default|medium"),
        ],
        [
            "The same at or past VaR (inferred)",
            *simulated(
                "7C", "C|medium", "tail_lgd_on_default", ".1f", "tail_lgd_on_default|medium"
            ),
        ],
    ]
    columns = [Column("figure", "Figure"), Column("value_percent", "Value"), NOTE]
    return Table(
        "quoted_figures",
        "Figures that the thesis quotes in its text",
        columns,
        rows,
        sample.origin,
        [sample.meaning(alpha)],
        "text",
    )


def claims_table(sample: Sample, tables: Sequence[Table], alpha: float) -> Table:
    shown = {
        (table.printed_in, cell.cell): Number(cell.value, unit=cell.unit, std_error=cell.std_error)
        for table in tables
        for row in records(table)
        for cell in row.values()
        if isinstance(cell, Number)
    }
    rows: list[list[Cell]] = []
    for claim, (table, keys) in _CLAIMS.items():
        numbers = [shown[table, key] for key in keys if (table, key) in shown]
        rising = all(a.value < b.value for a, b in pairwise(numbers))
        verdict = (
            f"{NOT_COMPUTED}: a case is missing"
            if len(numbers) < len(keys)
            else "holds"
            if rising
            else "fails"
        )
        rows.append([claim, verdict, *numbers, *[None] * (4 - len(numbers))])
    columns = [Column("claim", "Claim"), Column("verdict", "On these data")]
    columns += [Column(f"value_{k}_percent", f"Value {k}") for k in range(1, 5)]
    return Table(
        "claims",
        "The thesis's claims, tested",
        columns,
        rows,
        sample.origin,
        [sample.meaning(alpha), "A claim holds if its values rise."],
    )
