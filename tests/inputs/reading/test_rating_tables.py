import numpy as np
import pandas as pd
import pytest

from tailloss.config.data import FileOptions
from tailloss.config.loading import default_config
from tailloss.errors import InputError
from tailloss.inputs.rating_tables import read_spreads, read_transitions
from tests.files import write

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
    ],
)
def test_a_matrix_as_people_save_it(read, content, said):
    matrix, notes = read(read_transitions, content)
    pd.testing.assert_frame_equal(matrix, MATRIX)
    assert said in " ".join(map(str, notes))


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
    ],
)
def test_spreads_as_people_save_them(read, content, said):
    spreads, notes = read(read_spreads, content)
    pd.testing.assert_frame_equal(spreads, SPREADS)
    assert said in " ".join(map(str, notes))


def test_one_spread_serves_all_terms_and_a_gap_is_said(read):
    spreads, _ = read(read_spreads, "Rating,OAS (bp)\nAaa,20\nBaa,60\n")
    assert spreads.squeeze().to_dict() == pytest.approx({"AAA": 0.002, "BBB": 0.006})
    spreads, notes = read(read_spreads, "Rating,1,2,3\nA,50,,70\nB,300,400,500\n")
    assert spreads.loc["A", 2] == pytest.approx(0.006)
    assert "empty cells of A" in notes[0].text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Rating,1,5\nA,20,60\n", "60, which does not show its unit"),
        ("Rating,1,long\nA,200,600\n", "'long' is not a term"),
        ("Rating,1 (bp),5 (%)\nA,200,6\n", "different units"),
        ("Rating,1\nA,2%\nB,300\n", "row 3: .* no % sign"),
        ("Rating,1\nA,-20\nB,300\n", "table.csv: spreads must be"),
    ],
)
def test_bad_spreads_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(read_spreads, content)
