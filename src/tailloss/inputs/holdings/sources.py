"""The rows of holdings, among which may be those of portfolios that tailloss has made."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from tailloss.config.data import Limits
from tailloss.config.schema import Config
from tailloss.core.facts import Facts, stored_facts
from tailloss.core.notes import Note
from tailloss.core.portfolio import from_issuers
from tailloss.core.positions import REQUIRED, other_columns
from tailloss.inputs.formats.cells import SYNTHETIC_NOTE
from tailloss.inputs.formats.containers import Source, check_file, damage_reported
from tailloss.inputs.holdings.positions import CREDIT
from tailloss.inputs.issuer_files import HOLDINGS, read_rows
from tailloss.inputs.tables.rows import OTHER, Rows
from tailloss.storage import read_attachment, read_details, read_parquet

_MARKS_OF_POSITIONS = {*REQUIRED, "obligor_name", "own_pd"}


def read_holdings(sources: Sequence[Source], config: Config) -> tuple[Rows, Facts]:
    """Stack the rows of all sources, and return what those state of themselves as facts.

    The rows of a portfolio that tailloss made are marked `is_finished`. If they are all that there
    is, `given_obligor` says which of them are one obligor.
    """
    finished = [_positions_in(source, config.limits) for source in sources]
    stated = [facts for _, facts in filter(None, finished)]
    frames = [_as_rows(*pair, config) for pair in filter(None, finished)]
    read = Rows(pd.DataFrame(), pd.DataFrame(columns=["file", "row", "reason"]))
    if ordinary := [source for source, own in zip(sources, finished, strict=True) if not own]:
        read = read_rows(ordinary, HOLDINGS, config.reading.portfolio, config.limits)
        frames.insert(0, read.frame)
        stated += [replace(stored_facts(file.stored), name=file.title) for file in read.files]
    rows = pd.concat(frames, ignore_index=True)
    if read.files and all(file.is_own for file in read.files):
        weights = pd.to_numeric(rows.pop(OTHER + "weight"), errors="coerce")
        # If rows were added or removed, a name that stands twice is one issuer.
        groups = rows.index if math.isclose(weights.sum(), 1) else rows["issuer"].factorize()[0]
        if len(sources) == 1 and "parent" not in rows:
            rows["given_obligor"] = groups
    elif len(sources) == 1 and not ordinary and _numbers_fit_names(rows):
        rows["given_obligor"] = rows["obligor"]
    facts = stated[0]
    if len(stated) > 1:
        facts = Facts(
            defaulted_ead=sum(one.defaulted_ead for one in stated),
            pd_rule="own" if any(one.pd_rule == "own" for one in stated) else "max",
            notes=tuple(note for one in stated for note in one.notes),
        )
    return replace(read, frame=rows), facts


def _numbers_fit_names(rows: pd.DataFrame) -> bool:
    """They do not in the positions of two portfolios, or where a user has added rows."""
    pairs = rows[["obligor", "obligor_name"]].drop_duplicates()
    return pairs["obligor"].is_unique and bool(pairs.notna().all(axis=None))


def _as_rows(positions: pd.DataFrame, facts: Facts, config: Config) -> pd.DataFrame:
    rows = positions.rename(columns={name: OTHER + name for name in other_columns(positions)})
    rows = rows.assign(**{name: rows.get(f"own_{name}") for name in CREDIT})
    stated = {
        "file": "The frame",
        "row": rows.index + 1,
        "amount_currency": facts.currency,
        "amount_basis": facts.amount_basis,
        "government": False,
    }
    rows = rows.assign(**{name: value for name, value in stated.items() if name not in rows})
    rows = rows.astype(dict.fromkeys(("amount_currency", "amount_basis", *CREDIT[1:]), "str"))
    shares = {"covered_share": facts.covered_share, "joined_share": facts.joined_share}
    # A portfolio that was read from a list of issuers knows these shares, but not their rows.
    if not positions.get("lgd_fallback", pd.Series()).any():
        shares["fallback_share"] = facts.fallback_share
    if not (rows["pd_source"] == "assumed").any():
        shares["assumed_rating_share"] = facts.assumed_rating_share
    if "maturity" in rows or "maturity_date" in rows:
        rows = rows.reindex(columns=list({**rows, "maturity": 0, "maturity_date": 0}))
        rows["maturity_date"] = pd.to_datetime(rows["maturity_date"])
        if config.exposure.as_of:  # the years are counted again
            rows["maturity"] = rows["maturity"].mask(rows["maturity_date"].notna())
            rows = rows.drop(columns="maturity_fault", errors="ignore")
    from_issuers(
        rows.reindex(columns=list(REQUIRED)).assign(ead=1)
    )  # merging would hide a bad cell
    return rows.assign(
        **shares, date=pd.to_datetime(facts.as_of), amount_is_issued=False, is_finished=True
    )


def _positions_in(path: Source, limits: Limits) -> tuple[pd.DataFrame, Facts] | None:
    """Return the positions of a portfolio with its facts, or None for ordinary holdings."""
    if isinstance(path, pd.DataFrame):
        return (
            _of_frame(path.reset_index(drop=True))
            if _MARKS_OF_POSITIONS.issubset(path.columns)
            else None
        )
    check_file(path, limits)
    with damage_reported(path.name):
        with path.open("rb") as file:
            if file.read(4) != b"PAR1":
                return None
        positions = read_attachment(path)
        if "facts" not in (details := read_details(path)):
            return None
        if positions is None:
            positions = read_parquet(path)
    if not _MARKS_OF_POSITIONS.issubset(positions.columns):
        return None
    facts = stored_facts(details["facts"])
    origin = f", {SYNTHETIC_NOTE}" if details.get("origin") == "stand-in" else ""
    text = f"{path.name}: the positions of an earlier run{origin}, with the PDs and LGDs it had"
    note = Note("earlier_run", text, "To take others, give the original holdings.")
    return positions, replace(facts, notes=(*facts.notes, note))


def _of_frame(positions: pd.DataFrame) -> tuple[pd.DataFrame, Facts]:
    """A frame has no facts, and may have been edited, so the PDs in force show its rule."""
    pds = positions.groupby("obligor_name")["pd"]
    if (positions["pd"] == positions["own_pd"]).all() and (pds.nunique() > 1).any():
        return positions, Facts(pd_rule="own")
    worst = positions.groupby("obligor_name")["own_pd"].transform("max")
    edited = (positions["pd"] != worst) & (positions["pd"] != positions["own_pd"])
    if edited.any():
        sources = positions.get("own_pd_source", pd.Series("given", positions.index))
        positions = positions.assign(
            own_pd=positions["pd"], own_pd_source=sources.mask(edited, "given")
        )
    return positions, Facts()
