"""The rows of holdings, among which may be those of portfolios that tailloss has made."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tailloss.config.data import Matching
from tailloss.config.loading import default_config
from tailloss.config.schema import Config
from tailloss.core.facts import Facts, PdRule, stored_facts
from tailloss.core.notes import Note
from tailloss.core.portfolio import from_issuers
from tailloss.core.positions import DATE_COLUMNS, FAULT_SUFFIX, REQUIRED, other_columns
from tailloss.errors import InputError
from tailloss.inputs.formats.cells import SYNTHETIC_NOTE
from tailloss.inputs.formats.containers import Source, check_distinct, check_file, damage_reported
from tailloss.inputs.holdings.obligors import with_obligors
from tailloss.inputs.holdings.positions import CREDIT, as_own, by_obligor, with_pd_rule
from tailloss.inputs.holdings.ratings import rating_pds
from tailloss.inputs.issuer_files import HOLDINGS, read_rows
from tailloss.inputs.tables.rows import OTHER, FileFacts, Rows
from tailloss.storage import read_attachment, read_details, read_parquet

_MARKS_OF_POSITIONS = {*REQUIRED, "obligor_name", "own_pd"}
_ISSUERS_ONLY = Note(
    "issuers_only",
    "The stored portfolio has a row for each issuer, with no ratings, terms or short bonds",
    "Give the positions.parquet of that run, or the original holdings.",
)
_MERGED_ANEW = Note(
    "merged_anew",
    "The names or parents of the positions do not give their obligors, so they are merged anew",
    "To keep rows together, give them one parent.",
)
_PD_RULES: tuple[PdRule, ...] = ("own", "max")


def read_holdings(sources: Sequence[Source], config: Config) -> tuple[Rows, Facts]:
    """Stack the rows of all sources, and return what those state of themselves as facts.

    The rows of a portfolio that tailloss made are marked `is_finished`. If they are all that there
    is, `given_obligor` says which of them are one obligor.
    """
    check_distinct(sources)
    finished = [_positions_in(source, config) for source in sources]
    stated = [facts for _, facts in filter(None, finished)]
    frames = [_as_rows(*pair, config) for pair in filter(None, finished)]
    read = Rows(pd.DataFrame(), pd.DataFrame(columns=["file", "row", "reason"]))
    if ordinary := [source for source, own in zip(sources, finished, strict=True) if not own]:
        read = read_rows(ordinary, HOLDINGS, config.reading.portfolio, config.limits)
        frames.insert(0, read.frame)
        stated += map(_facts_of, read.files)
    rows = pd.concat(frames, ignore_index=True)
    if read.files and all(file.is_own for file in read.files):
        has_added_rows = rows.pop(OTHER + "weight").isna().any()
        if len(sources) == 1 and "parent" not in rows and not has_added_rows:
            rows["given_obligor"] = rows["issuer"].factorize()[0]
    elif len(sources) == 1 and not ordinary and _numbers_fit_names(rows):
        rows["given_obligor"] = rows["obligor"]
    facts = stated[0]
    if len(stated) > 1:
        facts = Facts(
            defaulted_ead=sum(one.defaulted_ead for one in stated),
            protection_sold=sum(one.protection_sold for one in stated),
            pd_rule="own" if any(one.pd_rule == "own" for one in stated) else "max",
            notes=tuple(note for one in stated for note in one.notes),
        )
    return replace(read, frame=rows), facts


def _facts_of(file: FileFacts) -> Facts:
    facts = replace(stored_facts({"pd_rule": "own", **file.stored}), name=file.title)
    if file.is_own and "covered_share" in file.stored:  # stored without its positions
        return replace(facts, notes=(*facts.notes, _ISSUERS_ONLY))
    return facts


def _numbers_fit_names(rows: pd.DataFrame) -> bool:
    """They do not in the positions of two portfolios, or where a user has added rows."""
    pairs = rows[["obligor", "obligor_name"]].drop_duplicates()
    return pairs["obligor"].is_unique and bool(pairs.notna().all(axis=None))


def _as_rows(positions: pd.DataFrame, facts: Facts, config: Config) -> pd.DataFrame:
    rows = positions.rename(columns={name: OTHER + name for name in other_columns(positions)})
    rows = with_pd_rule(rows, "own")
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
    for term, date in DATE_COLUMNS.items():
        if term in rows or date in rows:
            terms = rows.reindex(columns=[term, date])
            rows[term] = terms[term]
            rows[date] = pd.to_datetime(terms[date])
            if config.exposure.as_of:  # the years are counted again
                for name in {term, term + FAULT_SUFFIX} & set(rows):
                    rows[name] = rows[name].mask(rows[date].notna())
    if config.exposure.as_of:  # else a maturity that no figure needs would stop the reading
        rows = rows.drop(columns="maturity_fault", errors="ignore")
    # This checks each row, since merging would hide a bad cell.
    from_issuers(rows[list(REQUIRED)].assign(ead=1))
    return rows.assign(
        **shares, date=pd.to_datetime(facts.as_of), amount_is_issued=False, is_finished=True
    )


def _positions_in(path: Source, config: Config) -> tuple[pd.DataFrame, Facts] | None:
    """Return the positions of a portfolio with its facts, or None for ordinary holdings."""
    if isinstance(path, pd.DataFrame):
        is_positions = _MARKS_OF_POSITIONS.issubset(path.columns)
        return _of_frame(path, config.matching) if is_positions else None
    check_file(path, config.limits)
    with damage_reported(path.name):
        with path.open("rb") as file:
            if file.read(4) != b"PAR1":
                return None
        positions = read_attachment(path)
        if "facts" not in (details := read_details(path)):
            return None
        if positions is None:
            positions = _stored_beside(path, read_parquet(path))
    if not _MARKS_OF_POSITIONS.issubset(positions.columns):
        return None
    facts = stored_facts(details["facts"])
    origin = f", {SYNTHETIC_NOTE}" if details.get("origin") == "stand-in" else ""
    text = f"{path.name}: the positions that a run has stored{origin}, with its PDs and LGDs"
    note = Note("stored_portfolio", text, "To take others, give the original holdings.")
    return positions, replace(facts, notes=(*facts.notes, note))


def _stored_beside(path: Path, stored: pd.DataFrame) -> pd.DataFrame:
    """Find the bonds of issuers that were stored without them, if their run's file still fits."""
    beside = path.with_name("positions.parquet")
    if "obligor" in stored or not beside.is_file() or read_details(beside) != read_details(path):
        return stored
    positions = read_parquet(beside)
    issuers = by_obligor(positions).reindex(columns=["ead", "pd", "lgd"])
    return positions if issuers.equals(stored.reindex(columns=issuers.columns)) else stored


def _of_frame(frame: pd.DataFrame, matching: Matching) -> tuple[pd.DataFrame, Facts]:
    """A frame has no facts and may have been edited, so its names and the PDs in force decide."""
    positions = frame.reset_index(drop=True).rename(columns=str).infer_objects()
    try:
        positions = positions.astype(dict.fromkeys(("ead", "pd", "own_pd", "lgd"), float))
    except (TypeError, ValueError) as error:
        raise InputError(f"Positions need numbers in ead, pd, own_pd and lgd: {error}.") from None
    positions["rating"] = positions.reindex(columns=["rating"])["rating"].astype("str")
    positions, pd_rule = _with_own_pds(positions)
    if _is_merged_as_read(positions, matching):
        return positions, Facts(pd_rule=pd_rule)
    return positions.assign(obligor_name=None), Facts(pd_rule=pd_rule, notes=(_MERGED_ANEW,))


def _with_own_pds(positions: pd.DataFrame) -> tuple[pd.DataFrame, PdRule]:
    """Find the PD rule. If no rule gives the PDs in force, they become the rows' own."""
    in_force = positions[["pd", "rating"]]
    numbered = positions.assign(obligor=positions["obligor_name"].factorize()[0])
    by_rule = {rule: with_pd_rule(numbered, rule) for rule in _PD_RULES}
    for rule, unedited in by_rule.items():
        if in_force.compare(unedited[["pd", "rating"]].astype(in_force.dtypes)).empty:
            return positions, rule
    pds, own, worst = positions["pd"], positions["own_pd"], by_rule["max"]["pd"]
    by_table = positions["rating"].map(rating_pds(default_config()))
    sources = positions.get("pd_source", pd.Series("given", positions.index))
    is_given = (pds != own) & (pds != worst) & (pds != by_table)
    is_given |= (sources == "rating") & positions["rating"].isna()
    is_mixed = own < worst
    took_the_worst = (is_mixed & (pds == worst)).any() and not (is_mixed & (pds == own)).any()
    positions = as_own(positions.assign(pd_source=sources.mask(is_given, "given")))
    return positions, "max" if took_the_worst else "own"


def _is_merged_as_read(positions: pd.DataFrame, matching: Matching) -> bool:
    """Whether some method gives these obligors, as one does until a name or a parent is edited."""
    for method in ("improved", "thesis"):
        again = with_obligors(positions, matching.model_copy(update={"holdings": method}))
        pairs = positions[["obligor"]].assign(again=again["obligor"]).drop_duplicates()
        if pairs["obligor"].is_unique and pairs["again"].is_unique:
            return True
    return False
