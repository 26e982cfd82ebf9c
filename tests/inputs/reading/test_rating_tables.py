import numpy as np
import pandas as pd
import pytest
from scipy.linalg import fractional_matrix_power

from tailloss.config.data import FileOptions
from tailloss.config.loading import default_config
from tailloss.errors import InputError
from tailloss.inputs.rating_tables import read_spreads, read_transitions
from tests.files import write
from tests.valuation.published import TRANSITIONS

MATRIX = pd.DataFrame([[0.9, 0.09, 0.01], [0.1, 0.8, 0.1]], ["A", "B"], ["A", "B", "D"])
SPREADS = pd.DataFrame([[0.005, 0.0075], [0.03, 0.045]], ["A", "B"], [0.5, 5.0])


@pytest.fixture
def read(tmp_path):
    def call(reader, content):
        path = tmp_path / "table.csv"
        if isinstance(content, str):
            write(path, content)
        else:
            path = path.with_suffix(".xlsx")
            content.to_excel(path)
        return reader([path], FileOptions(), default_config().limits)

    return call


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (MATRIX.to_csv(), ""),
        (MATRIX, ""),
        ("From/To;A;B;Default\nA;90,0;9,0;1,0\nB;10,0;80,0;10,0\nDefault;0;0;100\n", "percent"),
        ("Moves in 2025\n\nx,B,A,D,Total\nB,80%,10%,10%,100%\nA,9%,90%,1%,100%\n", ""),
        ("from,A,B,D,N\nA,450,45,5,500\nB,3,24,3,30\nTotal,453,69,8,530\n", "counts"),
        ("from,A,B,D,WR\n,%,%,%,%\nA,80,8,1,11\nB,9,72,10,9\n", "up to 11.0% of a row"),
        ("from,to,rate\nA,A,9000\nA,B,900\nA,D,100\nB,A,1e3\nB,B,8e3\nB,D,1e3\n", "basis points"),
        ("from,A (%),B %,D in %\nA,90,9,1\nB,10,80,10\n", "percent"),
        ("from,A,B,D\nA,90,9,1\n,(3.2),(1.9),(0.0)\nB,10,80,10\n,-4.4,-2,0\n", "deviations"),
        ("from,A,B,D\nA,90%,9%,1%\nSD,(3%),(2%),\nB,10% (4%),80% (2%),10% (1%)\n", "deviations"),
        ("from,A,B,D,NR\nA,90,9,1,-0.01\nB,10,80,10,-1e-15\n", "rounding made negative"),
        ("from,A,B,D,All\nA,180,18,2,200\nB,9,72,9,90\nAll,189,90,11,290\n", "counts"),
        ("Counts\nfrom,A,B,D\nA,90,9,1\nB,9,72,9\n", "counts"),
        ("from,A,B,D,Issuers\nA,80,8,1,100\nB,18,144,20,200\n", "up to 11.0% of a row"),
        ("from,A,B,D\nA,900,90,10\nB,100,800,100\nD,3,7,990\n", "per mille"),
        (",To,,\nFrom,A,B,D\nA,90,9,1\n(3.2),(1.9),(0.1)\nB,10,80,10\n", "deviations"),
        ("from,To A,To B,To D\nA,90,9,1\nB,10,80,10\n", "percent"),
        ("from,to,1Y\nA,A,90\nA,B,9\nA,D,1\nB,A,10\nB,B,80\nB,D,10\n", "percent"),
    ],
)
def test_a_matrix_as_people_save_it(read, content, said):
    matrix, notes = read(read_transitions, content)
    pd.testing.assert_frame_equal(matrix, MATRIX)
    assert said in " ".join(map(str, notes))


@pytest.mark.parametrize("order", [["10", "2", "1"], ["1", "10", "2"]])
def test_numbered_grades_are_put_in_order(read, order):
    rows = {"1": "90,9,0,1", "2": "5,85,5,5", "10": "0,10,70,20"}
    text = "from,1,2,10,D\n" + "".join(f"{grade},{rows[grade]}\n" for grade in order)
    assert read(read_transitions, text)[0]["D"].to_dict() == {"1": 0.01, "2": 0.05, "10": 0.2}
    assert list(read(read_transitions, text)[0]) == ["1", "2", "10", "D"]


@pytest.mark.parametrize(
    "title",
    [
        "Average one-year transition rates, 1981-2020 (40 years)",
        "Annual rates, a 20-year average",
        "12-month rates from monthly cohorts",
        "Averages of the last 10 years",
        "As of the fourth quarter",
        "Horizon (years),1",
        "Moves in 2024 year to date",
    ],
)
def test_a_title_that_names_no_other_period(read, title):
    pd.testing.assert_frame_equal(read(read_transitions, f"{title}\n{MATRIX.to_csv()}")[0], MATRIX)


@pytest.mark.parametrize(("years", "period"), [(5, "several years"), (0.25, "a few months")])
def test_the_numbers_show_another_period(read, years, period):
    square = np.vstack([TRANSITIONS, np.eye(8)[-1]])
    values = abs(fractional_matrix_power(square, years).real[:-1]).round(5)
    text = pd.DataFrame(values, TRANSITIONS.index, TRANSITIONS.columns).to_csv()
    with pytest.raises(InputError, match=f"looks like a matrix of {period}"):
        read(read_transitions, text)
    _, notes = read(read_transitions, f"One-year transitions\n{text}")
    assert [note.key for note in notes] == ["matrix_period"]


def test_the_calmest_and_worst_real_years_pass_for_one(read, outside):
    counts = pd.read_csv(outside("data/transition_counts_2000_2025.csv"), index_col=[0, 1])
    for year in (2002, 2009, 2014, 2021):
        rows = counts.loc[year]
        matrix, _ = read(read_transitions, rows.to_csv())
        assert matrix["D"].to_numpy() == pytest.approx(rows["D"] / rows.sum(axis=1))


def test_internal_grades_keep_their_order_and_an_empty_cell_is_zero(read):
    matrix, _ = read(read_transitions, ",2,10,D\n2,0.9,0.1,\n10,-,0.8,0.2\n")
    assert list(matrix.index) == ["2", "10"]
    assert matrix.to_numpy() == pytest.approx(np.array([[0.9, 0.1, 0], [0, 0.8, 0.2]]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,A,B,D\nA,90,9,1\nB,10,70,10\n", "table.csv: the row B adds up to 90, not 100"),
        ("from,A,B,D\nA,85.5,9,1\nB,10,75.5,10\n", "row A adds up to 95.5, .* column NR"),
        ("to,A,B,D\nA,0.9,0.1,0\nB,0.09,0.8,0\nD,0.01,0.1,1\n", "transpose it"),
        ("from,A,B\nA,90,10\nB,10,90\n", "table.csv: transitions needs a column D"),
        ("from,A,B,D\nA,90,x9,1\nB,10,80,10\n", "row 2: column B"),
        ("from,to,rate\nA,A,0.9\nA,A,0.1\n", "row 3 repeats"),
        ("from,A,B,D\nA,8550,900,100\nB,1000,7200,1000\n", "adds up to 9550, not 10,000"),
        ("In percent\nfrom,A,B,D\nA,45,4,1\nB,3,24,3\n", "adds up to 50, not 100"),
        ("from,A,B,D,N\nA,450,45,5,400\nB,3,24,3,30\n", "more than its total of 400"),
        ("from,A,B,D\nA,92,9,-1\nB,10,80,10\n", "negative"),
        ("from,A,B\nA,450,3\nB,45,24\nD,5,3\n", "more issuers leave D .* transpose"),
        ("from,Weak,Good,D\nWeak,80,10,10\nGood,9,90,1\n", "best grade first"),
        ("from,A,B,D\nFive-year,,,\nA,90,9,1\nB,10,80,10\n", "period is 'Five-year'"),
        ("from,to,rate,Horizon (months)\nA,A,0.9,3\nA,D,0.1,3\n", "period is '3 months'"),
        ("from,to,5Y rate\nA,A,0.9\nA,D,0.1\n", "period is '5Y'"),
        ("Annual figures\n2-year rates, annual cohorts\nFrom,A,D\nA,90,10\n", "is '2-year'"),
        ("A,88,6,1,5\n,(1),(2),(0.1),(1)\n", "table.csv"),
        ("From (3Y),A,D\nA,90,10\n", "period is '3Y'"),
        ("from,A,B,D\nA,90,9,1\nB,10,80,10\n\nNote: two-year rates\n", "period is 'two-year'"),
    ],
)
def test_a_bad_matrix_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(read_transitions, content)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (SPREADS.to_csv(), ""),
        (SPREADS, ""),
        (SPREADS.T * 100, "read as percent"),
        (
            "Rating,6M,5Y\nA,50,75\nB,300,450\nTreasury,400,410\n",
            "not used: Treasury",
        ),
        ("Rating;0,5;5\nA;0,5%;0,75%\nB;3%;4,5%\n", ""),
        ("Rating,6 months (bp),5 yr (bp)\nA,50,75\nB,300,450\n", ""),
        ("Rating,0.5,5\nA,50 bp,75bps\nB,300 bp,450 bp\n", ""),
        ("Tenor,A,B\n6M,0.5,3\n5Y,0.75,4.5\n", "percent"),
        ("rating,term,spread_bp\nB,5,450\nB,0.5,300\nA,0.5,50\nA,5,75\n", ""),
        ("Rating,6M (bp),5Y (%)\nA,50,0.75\nB,300,4.5\n", ""),
        ("Term,A OAS,B OAS\n26W in bp,50,300\n3-7 years (bps),75,450\n", ""),
        ("Rating,Term (m),OAS\nA,6,50\nA,60,75\nB,6,300\nB,60,450\n", "read as months"),
        ("Months to maturity,A,B\n6,50,300\n60 (months),75,450\n", "read as months"),
        ("High yield spreads in bp\nRating,0.5,5\nA,50,75\nB,300,450\n", ""),
        ("Yield spreads\nRating,0.5,5\nA,50,75\nB,300,450\nGovt,0,5\n", "not used: Govt"),
        ("Term,A (bp),B (bp),Treasury yield (%)\n0.5,50,300,4\n5,75,450,4\n", "not used"),
        ("Term,UST,A,B\n0.5,4,4.5,7\n5,3,3.75,7.5\n", "read as yields"),
        ("Yields (%)\nRating,6M,5Y\nBund,-0.5,0\nA,0,0.75\nB,2.5,4.5\n", "less that of Bund"),
    ],
)
def test_spreads_as_people_save_them(read, content, said):
    spreads, notes = read(read_spreads, content)
    pd.testing.assert_frame_equal(spreads, SPREADS)
    assert said in " ".join(map(str, notes))


def test_spreads_as_wide_as_yields_are_said(read):
    _, notes = read(read_spreads, "Rating (%),1,5\nA,4.8,5\nB,6.5,7\n")
    assert [note.key for note in notes] == ["wide_spreads"]


def test_one_spread_serves_all_terms_and_a_gap_is_said(read):
    spreads, _ = read(read_spreads, "Rating,OAS (bp)\nAaa,20\nBaa,60\n")
    assert spreads.squeeze().to_dict() == pytest.approx({"AAA": 0.002, "BBB": 0.006})
    spreads, notes = read(read_spreads, "Rating,1,2,3\nA,50,,70\nB,300,400,500\n")
    assert spreads.loc["A", 2] == pytest.approx(0.006)
    assert "empty cells of A" in notes[-1].text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Rating,1,5\nB,20,60\n", "60, which does not show its unit"),
        ("Rating,1,long\nA,200,600\n", "'long' is not a term"),
        ("Rating (bp),5\nA,0.8\nB,4.5\n", "B would have a spread of 4.5 basis points"),
        ("Rating (%),5\nA,0.008\nB,0.045\n", "B would have a spread of 4.5 basis points"),
        ("Rating (%),5\nA,40\nBBB,90\n", "A would have a spread of 4,000 basis points"),
        ("Rating,12,36,60\nB,300,400,450\n", "look like months"),
        ("Tenor,A,B\n91,50,300\n365,75,450\n", "look like months or days"),
        ("Corporate yields\nRating,1,5\nA,4,5\nB,7,8\n", "holds yields"),
        ("Rating,Term,YTM\nA,5,5\nB,5,8\n", "holds yields"),
        ("Rating,1Y yield\nA,5\nB,8\n", "holds yields"),
        ("Yields\nRating,5\nA,1\nB,8\nUST,4\n", "below those of UST"),
        ("Yields\nRating,5\nA,5\nB,8\nUST,4\nSwap,4.1\n", "any of UST, Swap"),
        ("Rating,5\nA,0.9\nB,4\nBund,-0.4\n", "may be yields or spreads"),
        ("Spreads\nRating,5\nA,5\nB,8\nGovt,4\n", "may be yields or spreads"),
        ("Rating,1\nA,2%\nB,300\n", "B has no unit, and others have"),
        ("Rating,1\nA,-200\nB,300\n", "table.csv: spreads must be"),
    ],
)
def test_bad_spreads_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(read_spreads, content)
