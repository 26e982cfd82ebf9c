"""Who drives the portfolio's VaR and ES."""

from collections.abc import Mapping

import pandas as pd

from tailloss.analysis.cases import NO_SECTORS
from tailloss.analysis.result import Risk
from tailloss.core.loss import VAR_WINDOW
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError
from tailloss.present.table import (
    NOTE,
    Cell,
    Column,
    Origin,
    Table,
    count,
    not_computed,
    percent,
    standard_error,
)
from tailloss.present.wording import level, var_meanings

_ISSUERS_SHOWN = 20
_PARTS = [
    Column("weight_percent", "Weight"),
    Column("el_percent", "EL"),
    Column("var_percent", "Part", group="VaR"),
    Column("var_std_error_pp", "s.e. (pp)", group="VaR"),
    Column("es_percent", "Part", group="ES"),
    Column("es_std_error_pp", "s.e. (pp)", group="ES"),
]
_MODEL = Column("model", "Model", panel=True)


def contribution_tables(
    portfolio: Portfolio, cases: Mapping[str, Risk | InputError], alpha: float, origin: Origin
) -> tuple[list[Table], pd.DataFrame]:
    """The largest issuers and every sector as tables, and every issuer as a frame, case by case."""
    issuer_rows: list[list[Cell]] = []
    sector_rows: list[list[Cell]] = []
    frames = []
    meanings = {}
    for model, result in cases.items():
        if isinstance(result, InputError):
            issuer_rows.append([model, *not_computed(result, 2 + len(_PARTS))])
            sector_rows.append(issuer_rows[-1])
            continue
        meanings[model] = result.meaning
        frames.append(_by_issuer(result).assign(model=model))
        for row in frames[-1].head(_ISSUERS_SHOWN).itertuples():
            issuer_rows.append(
                [model, row.issuer, None if pd.isna(row.sector) else row.sector, *_parts(row)]
            )
        if result.book.sector is None:
            sector_rows.append([model, *not_computed(NO_SECTORS, 2 + len(_PARTS))])
            continue
        for row in _by_sector(result).itertuples():
            sector_rows.append([model, row.sector, count(row.issuers), *_parts(row)])
    low, high = (level(1 - edge * (1 - alpha)) for edge in VAR_WINDOW)
    notes = [
        var_meanings(alpha, portfolio.facts, meanings),
        "Parts are shares of total EAD and add up to the portfolio's figure. Those of ES are Euler "
        f"contributions. Those of VaR are averaged over the quantiles from {low} to {high}.",
    ]
    issuer_columns = [_MODEL, Column("issuer", "Issuer"), Column("sector", "Sector"), *_PARTS, NOTE]
    sector_columns = [
        _MODEL,
        Column("sector", "Sector"),
        Column("issuers", "Issuers"),
        *_PARTS,
        NOTE,
    ]
    listed = [*notes, "The file of contributions has every issuer."]
    tables = [
        Table(
            "issuer_contributions",
            "The issuers that contribute most to ES",
            issuer_columns,
            issuer_rows,
            origin,
            listed,
        ),
        Table(
            "sector_contributions",
            "Contributions by sector",
            sector_columns,
            sector_rows,
            origin,
            notes,
        ),
    ]
    return tables, pd.concat(frames or [portfolio.to_frame().iloc[:0]], ignore_index=True)


def _by_issuer(risk: Risk) -> pd.DataFrame:
    parts = risk.loss.contributions(risk.alpha)[
        ["el", "var", "es", "var_std_error", "es_std_error"]
    ]
    frame = risk.book.to_frame().join(parts)
    return frame.sort_values("es", ascending=False, kind="stable", ignore_index=True)


def _by_sector(risk: Risk) -> pd.DataFrame:
    sectors = risk.book.to_frame().groupby("sector")
    sizes = sectors.agg(issuers=("ead", "size"), weight=("weight", "sum"))
    frame = risk.loss.contributions(risk.alpha, "sector").join(sizes, on="sector")
    return frame.sort_values("es", ascending=False, kind="stable", ignore_index=True)


def _parts(row: "pd.Series") -> list[Cell]:
    cells: list[Cell] = [percent(row.weight), percent(row.el, ".4f")]
    for value, error in ((row.var, row.var_std_error), (row.es, row.es_std_error)):
        cells.append(percent(value, ".3f", std_error=error or None))
        cells.append(standard_error(error or None, ".4f"))
    return [*cells, None]
