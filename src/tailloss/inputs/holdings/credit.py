"""A PD for each holding: its own, its rating's, one from a file of ratings, or the fallback."""

from collections.abc import Mapping, Sequence

import pandas as pd

from tailloss.config.schema import Config
from tailloss.core.ratings import DEFAULTED, SCALE
from tailloss.errors import InputError, first_few
from tailloss.inputs.formats.containers import Source
from tailloss.inputs.holdings.aggregation import share_of, total
from tailloss.inputs.holdings.governments import GOVERNMENT, public_kinds
from tailloss.inputs.holdings.joined_ratings import join_ratings
from tailloss.inputs.holdings.ratings import credit_of, pd_of
from tailloss.inputs.holdings.screening import (
    IN_DEFAULT,
    UNRATED,
    UNRATED_PUBLIC,
    in_use,
    leave_out,
)
from tailloss.inputs.issuer_files import CREDIT_FIELDS
from tailloss.inputs.tables.rows import Caution, Rows

RISK_FREE_GOVERNMENTS = SCALE[: SCALE.index("AA-") + 1]  # as in Basel II


def check_has_credit(read: Rows, config: Config, ratings: Sequence[Source]) -> None:
    """Refuse holdings for which nothing gives a PD."""
    has_column = any(field in read.frame for field in CREDIT_FIELDS)
    if not (has_column or ratings or config.exposure.unrated not in (None, "exclude")):
        raise InputError(
            f"{read.frame['file'].iloc[0]} has no column for pd or rating, such as PD, Rating or "
            f"S&P Rating. It has: {first_few(filter(None, read.files[0].headers), 15)}. Name the "
            "column with reading.portfolio.columns (--column FIELD=HEADER), join a file of ratings "
            "with inputs.ratings (--ratings F), or set exposure.unrated (--unrated BBB)."
        )


def mark_public(rows: pd.DataFrame) -> None:
    """Add `government`, and `is_public` for governments and their agencies alike."""
    kinds = public_kinds(rows)
    rows["is_public"] = kinds.notna()
    rows["government"] = kinds == GOVERNMENT


def set_known_pds(
    rows: pd.DataFrame, table: Mapping[str, float], ratings: Sequence[Source], config: Config
) -> list[str]:
    """Set `pd`, `rating` and `pd_source` where the files give them, and leave out the defaulted."""
    credit = credit_of(in_use(rows), table)
    rows[list(credit)] = credit
    notes = join_ratings(rows, table, ratings, config) if ratings else []
    spare_governments(rows)
    leave_out(rows, rows["rating"] == DEFAULTED, IN_DEFAULT, "rating")
    return notes


def spare_governments(rows: pd.DataFrame) -> None:
    """Give the best governments a PD of 0, since the table's floor is meant for companies."""
    is_free = (
        rows["government"]
        & rows["rating"].isin(RISK_FREE_GOVERNMENTS)
        & (rows["pd_source"] == "rating")
    )
    rows.loc[is_free, ["pd", "pd_source"]] = [0.0, "government"]


def settle_unrated(rows: pd.DataFrame, table: Mapping[str, float], config: Config) -> None:
    """Leave out, refuse or assume a PD for the rows that have none."""
    leave_out(rows, rows["pd"].isna() & rows["is_public"], UNRATED_PUBLIC)
    unrated = rows["reason"].isna() & rows["pd"].isna()
    choice = config.exposure.unrated
    if choice == "exclude":
        leave_out(rows, unrated, UNRATED)
    elif choice is None and unrated.any():
        found = rows[unrated]
        file = found["file"].iloc[0]
        raise InputError(
            f"{file}, row {first_few(found.loc[found['file'] == file, 'row'])}: no pd or rating, "
            f"so {first_few(found['issuer'].unique(), 3)} is unrated. Set exposure.unrated "
            "(--unrated) to a rating such as BBB, to a PD such as 0.02, or to exclude."
        )
    elif unrated.any():
        assumed = pd_of(choice, table) if isinstance(choice, str) else choice
        if assumed is None:
            raise InputError(f"exposure.unrated (--unrated): {choice} is not in the rating table.")
        rows.loc[unrated, ["pd", "pd_source"]] = [assumed, "assumed"]
        if isinstance(choice, str):
            rows.loc[unrated, "rating"] = choice


def credit_notes(rows: pd.DataFrame, table_name: str) -> list[str]:
    """Say where the PDs come from, and who is left out for want of one."""
    used = in_use(rows)
    notes = []
    if rated := int((used["pd_source"] == "rating").sum()):
        notes.append(f"{rated:,} rows get their PD from their rating, by {table_name}.")
    cautions = []
    if (assumed := used["pd_source"] == "assumed").any():
        first = used[assumed].iloc[0]
        rating = f"the rating {first['rating']} and " if pd.notna(first["rating"]) else ""
        cautions.append(
            f"{assumed.sum():,} unrated rows, with {share_of(used['ead'], assumed):.1%} of the "
            f"exposure, get {rating}a PD of {first['pd']:.3%}."
        )
    if used["government"].any():
        cautions.append(
            f"{share_of(used['ead'], used['government']):.1%} of the exposure is to governments, "
            f"and {share_of(used['ead'], used['pd_source'] == 'government'):.1%} has a PD of 0, "
            "as a government rated AA- or better."
        )
    for reason, opening in (
        (IN_DEFAULT, "In default, and so outside the portfolio"),
        (
            UNRATED_PUBLIC,
            "Governments and agencies without a rating, left out whatever --unrated says",
        ),
    ):
        if len(left := rows[rows["reason"] == reason].sort_values("ead", ascending=False)):
            cautions.append(
                f"{opening}: {first_few(left['issuer'].unique())}, with an exposure of "
                f"{total(left['ead']):,.0f}."
            )
    fallen = rows.loc[rows["reason"] == IN_DEFAULT, "issuer"]
    if len(both := used.loc[used["issuer"].isin(fallen), "issuer"].unique()):
        cautions.append(f"Other bonds of {first_few(both)} are not marked as in default, and stay.")
    return [*notes, *map(Caution, cautions)]
