"""The positions that a run stored, as the portfolio that they were."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tailloss.config.schema import Config
from tailloss.core.facts import stored_facts
from tailloss.core.positions import REQUIRED
from tailloss.errors import InputError
from tailloss.inputs.formats.cells import SYNTHETIC_NOTE
from tailloss.inputs.formats.containers import Source, check_file, damage_reported
from tailloss.inputs.holdings.account import LISTED, READ, USED, Assembly
from tailloss.inputs.holdings.aggregation import total
from tailloss.inputs.holdings.merging import list_merges
from tailloss.inputs.holdings.positions import assumed_share, by_obligor, with_pd_rule
from tailloss.inputs.tables.rows import Caution
from tailloss.storage import read_details, read_parquet


def stored_assembly(
    sources: Sequence[Source], config: Config, own_date_wins: bool
) -> Assembly | None:
    """Return the stored portfolio, or None if the sources are ordinary holdings."""
    paths = [path for path in sources if isinstance(path, Path) and _holds_positions(path, config)]
    if not paths:
        return None
    path = paths[0]
    details = read_details(path)
    facts = stored_facts(details["facts"])
    exposure = config.exposure
    changes = {
        "other files": len(sources) > 1,
        "filters": any(config.filters.model_dump().values()),
        "another currency": (exposure.currency or "").upper() not in ("", facts.currency),
        "another date": not own_date_wins
        and str(exposure.as_of or facts.as_of) != str(facts.as_of),
    }
    for change in (name for name, asked in changes.items() if asked):
        raise InputError(
            f"{path.name} holds a finished portfolio, which cannot be read with {change}. "
            "Give the original holdings."
        )
    with damage_reported(path.name):
        positions = read_parquet(path)
    if exposure.pd_rule not in (None, facts.pd_rule):
        positions = with_pd_rule(positions, exposure.pd_rule)[list(positions)]
        facts = replace(
            facts, pd_rule=exposure.pd_rule, assumed_rating_share=assumed_share(positions)
        )
    issuers = by_obligor(positions)
    if facts.debt_share is not None:  # obligors from two exports have no maturity
        issuers = issuers.drop(columns="maturity", errors="ignore")
    steps = [("Holdings", step, len(positions), total(positions["ead"])) for step in (READ, USED)]
    origin = f", {SYNTHETIC_NOTE}" if details.get("origin") == "stand-in" else ""
    note = f"{path.name}: the positions of an earlier run{origin}, with the PDs and LGDs it had."
    return Assembly(
        issuers,
        positions,
        pd.DataFrame(steps, columns=["kind", "step", "rows", "ead"]),
        pd.DataFrame(columns=LISTED),
        pd.DataFrame(columns=["seniority", "rows", "ead"]),
        facts,
        [Caution(note)],
        {"merges": list_merges(positions, issuers)},
    )


def _holds_positions(path: Path, config: Config) -> bool:
    check_file(path, config.limits)
    with damage_reported(path.name):
        with path.open("rb") as file:
            if file.read(4) != b"PAR1":
                return False
        import pyarrow.parquet as pq

        names = set(pq.read_schema(path).names)
    return {*REQUIRED, "obligor_name", "own_pd"} <= names and "facts" in read_details(path)
