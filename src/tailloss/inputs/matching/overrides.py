"""The user's own decisions on pairs of names."""

import pandas as pd

from tailloss.errors import InputError


def check_consistent(decided: pd.DataFrame) -> None:
    """`decided` has the overrides with the `name` and company `key` that each one found."""
    for _, group in decided[decided.duplicated("name", keep=False)].groupby("name"):
        accepted = set(group.loc[group["accept"], "key"])
        if len(accepted) > 1 or accepted & set(group.loc[~group["accept"], "key"]):
            first = group.iloc[0]
            rows = ", ".join(map(str, group["row"]))
            raise InputError(
                f"{first['file']}, rows {rows}: the decisions on {first['name']} contradict each "
                "other. Keep one."
            )
