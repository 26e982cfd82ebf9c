import pytest

from tailloss.core.ratings import SCALE, normal_rating, other_scale

SPELLINGS = {
    "AAA": ["Aaa", "AAA(sf)", "AAAsf", "AAAu", "AAA (Fitch)"],
    "AA+": ["AA (high)", "AAH", "Aa1", "AA1", "AA+/A-1+"],
    "A-": ["A3", "A−", "A- *+", "A-u", "A (low)", "AL", "A -", "A- /*-", "A-/Stable/A-2"],
    "BBB": [
        "BBB *-", "Baa2", "bbb", "(P)Baa2", "BBB (CW Neg)", "BBB/Stable", "BBB - Stable",
        "BBB – Negative", "BBB, Watch Neg", "BBB(EXP)", "BBB2", "NR/BBB", "BBB/N/A", "baa2",
        "A/BBB/BB", "Baa1/BBB", "BBB (neg)", "BBB (Baa2)",
    ],
    "BBB-": ["BBB- Stable", "BBB- - Negative", "BBB low", "Baa3 *-", "BBB-e"],
    "BB": ["BB/Stable/B", "Ba2", "BBB; Ba2; B"],
    "BB-": ["BBB-/Ba3", "Ba3 / BBB-", "BBB- Ba3"],
    "B-": ["B (low)", "B3"],
    "CCC": ["Caa2/LD", "Caa2-PD"],
    "CC": ["Ca", "CC+"],
    "D": ["D", "SD", "RD", "DDD+", "DD-", "Default"],
    "NR": [
        "NR", "WR", "WD", "Not Rated", "Withdrawn", "BBB (withdrawn)", "Discontinued",
        "Disc.-Repaid", "Suspended", "NR/WR", "N.R.",
    ],
    "7": ["7", "7 (watch)"],
}  # fmt: skip


@pytest.mark.parametrize("rating", SPELLINGS)
def test_spellings(rating):
    assert {text: normal_rating(text) for text in SPELLINGS[rating]} == dict.fromkeys(
        SPELLINGS[rating], rating
    )


def test_the_scale_is_its_own_spelling():
    assert tuple(map(normal_rating, SCALE)) == SCALE


@pytest.mark.parametrize(
    ("scale", "texts"),
    [
        ("national", ["AAA(mex)", "AA+ (zaf)", "mxAAA", "brAA+", "Aaa.mx", "A1.br", "CRISIL AAA"]),
        ("short-term", ["A-1", "A-1+", "A-2", "P-1", "F1+", "R-1 (high)", "MIG 1", "A-1/P-1"]),
    ],
)
def test_other_scales_are_never_taken_for_ours(scale, texts):
    assert {other_scale(text) for text in texts} == {scale}
    assert not set(map(normal_rating, texts)) & set(SCALE)
