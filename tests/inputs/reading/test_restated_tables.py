"""A matrix or spreads, however restated, give the same table or a refusal for that cause."""

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.config.data import FileOptions
from tailloss.config.loading import default_config
from tailloss.inputs.rating_tables import read_spreads, read_transitions
from tests.files import write

LETTERS = np.array(["AAA", "AA", "A", "BBB", "BB", "B", "CCC"])
PDS = np.array([0.0003, 0.0004, 0.0008, 0.002, 0.008, 0.04, 0.25])
BASIS_POINTS = np.array([40, 55, 80, 140, 280, 450, 950])
OTHER_PERIODS = [
    "Average five-year transition rates",
    "2024 Annual Default Study: 3-year rates",
    "Quarterly migration",
    "Transitions over 6 months",
    "Horizon (years): 10",
]


def some_ratings(rng):
    first = rng.integers(4)
    return slice(first, rng.integers(first + 3, 8))


def saved(rng, folder, table, title, corner, long_headers):
    """Write the table in any order, wide or long, with either decimal mark."""
    table = table.iloc[rng.permutation(len(table)), rng.permutation(table.shape[1])]
    rows = table.rename_axis(corner).reset_index()
    if long_headers and rng.random() < 0.4:
        rows = table.stack().reset_index().set_axis(long_headers, axis=1)
        rows = rows.iloc[rng.permutation(len(rows)), rng.permutation(3)]
    sep, decimal = [(",", "."), (";", ","), ("\t", ".")][rng.integers(3)]
    text = rows.to_csv(index=False, sep=sep, decimal=decimal, float_format="%.10f")
    return [write(folder / "table.csv", f"{title}\n{text}")], FileOptions(), default_config().limits


@pytest.mark.parametrize("seed", range(20))
def test_a_matrix(tmp_path, seed):
    rng = np.random.default_rng(seed)
    chosen = some_ratings(rng)
    ratings = list(LETTERS[chosen])
    size = len(ratings)
    moves = rng.uniform(0, 0.1 / size, (size, size)) + 0.9 * np.eye(size)
    chances = np.column_stack(
        [moves / moves.sum(1)[:, None] * (1 - PDS[chosen, None]), PDS[chosen]]
    )
    whole = rng.choice([0, 1, 100, 10_000])  # 0 for counts
    cohorts = np.full(size, 10_000) if whole else rng.integers(300, 5000, size)
    counts = pd.DataFrame(rng.multinomial(cohorts, chances), ratings, [*ratings, "D"])
    expected = counts.div(cohorts, axis=0)
    table = expected * whole if whole in (1, 100) else counts.copy()
    if rng.random() < 0.5:
        table.loc["D"] = [0] * size + [whole]
    cause = rng.choice(["", "", "transpose", "its period"])
    title = rng.choice(OTHER_PERIODS if cause == "its period" else ["", "One-year transitions"])
    table = table.T if cause == "transpose" else table
    file = saved(rng, tmp_path, table, title, rng.choice(["From", ""]), ["From", "To", "Value"])
    if not cause:
        pd.testing.assert_frame_equal(read_transitions(*file)[0], expected)
        return
    with pytest.raises(tl.InputError, match=cause):
        read_transitions(*file)
    if cause == "transpose":
        with pytest.raises(tl.InputError, match=cause):
            tl.Migration(transitions=table)


@pytest.mark.parametrize("seed", range(20))
def test_spreads(tmp_path, seed):
    rng = np.random.default_rng(seed)
    chosen = some_ratings(rng)
    years = np.array([1.0, 2, 5, 10])
    points = np.outer(BASIS_POINTS[chosen], np.sort(rng.uniform(0.7, 1.3, 4))).round()
    expected = pd.DataFrame(points / 10_000, list(LETTERS[chosen]), years)
    kind = rng.choice(["Spread", "Spread", "Yield", "Yield alone"])
    table = expected + (0 if kind == "Spread" else 0.03)
    if kind == "Yield":
        table.loc[rng.choice(["Govt", "Treasury", "Risk-free"])] = 0.03
    scale, unit = [(1, ""), (100, " (%)"), (10_000, " (bp)")][rng.integers(3)]
    in_a_year, word = [(1, "years"), (12, "months"), (365, "days")][rng.integers(3)]
    term_place = rng.choice(["labels", "header", "title"])
    unit_place = rng.choice(["terms", "ratings", "title", "nowhere"])
    table = (table * scale).rename(
        index=lambda rating: rating + unit * (unit_place == "ratings"),
        columns=lambda term: (
            f"{term * in_a_year:g}"
            + word[0].upper() * (term_place == "labels")
            + unit * (unit_place == "terms")
        ),
    )
    title = f"{kind.split()[0]}s{unit * (unit_place == 'title')}"
    title += f" for terms in {word}" * (term_place == "title")
    term = f"Term ({word})" if term_place == "header" else "Term"
    if rng.random() < 0.5:
        file = saved(rng, tmp_path, table.T, title, term, [term, "Rating", kind.split()[0]])
    else:
        file = saved(rng, tmp_path, table, title, f"Rating / {term}", None)
    if kind == "Yield alone":
        with pytest.raises(tl.InputError, match="yields"):
            read_spreads(*file)
    else:
        pd.testing.assert_frame_equal(read_spreads(*file)[0], expected)
