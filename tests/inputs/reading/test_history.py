import numpy as np
import pytest

import tailloss as tl
from tailloss.config.loading import load_config
from tailloss.inputs.history import as_history, history_of
from tests import histories
from tests.files import write

HEADER = "year,rating,obligors,defaults\n"
ROWS = "".join(f"{year},B,1200,{year - 1990}\n" for year in range(2000, 2006))


def test_the_shipped_rates_are_near_those_of_the_agency():
    rates = histories.mean_rates(histories.shipped().query("year < 2025"))
    # S&P's own default study gives these means for 2000-2024.
    assert rates[["BB", "B", "CCC"]].tolist() == pytest.approx([0.0055, 0.0298, 0.269], rel=0.02)
    assert as_history(None).defaults.sum() == histories.shipped()["defaults"].sum()


@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROWS,
        HEADER + "".join(reversed(ROWS.splitlines(keepends=True))),
        HEADER + ROWS.replace("1200", '"1,200"'),
        HEADER + ROWS.replace("1200", "1200.0"),
        HEADER + ROWS.replace("1200", "1200.000"),
        HEADER.replace(",", ";") + ROWS.replace(",", ";").replace("1200", "1.200"),
        "Our defaults\n\nCohort,Grade,Number of Issuers,Defaulted\n" + ROWS.replace("B", "B2"),
    ],
)
def test_forms_of_a_file(text, tmp_path):
    history = as_history(write(tmp_path / "counts.csv", text))
    assert (history.years, history.grades) == (tuple(range(2000, 2006)), ("B",))
    assert history.obligors.ravel().tolist() == [1200] * 6
    assert history.defaults.ravel().tolist() == list(range(10, 16))


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_other_formats_read_as_the_frame(suffix, tmp_path):
    frame = histories.drawn(0, years=6)
    path = tmp_path / f"counts.{suffix}"
    (frame.to_excel if suffix == "xlsx" else frame.to_parquet)(path, index=False)
    assert np.array_equal(as_history(path).defaults, as_history(frame).defaults)


def test_files_stack_and_a_missing_grade_has_no_obligors(tmp_path):
    files = [
        write(tmp_path / "a.csv", HEADER + ROWS),
        write(tmp_path / "b.csv", HEADER + "2001,Caa-C,10,3"),
    ]
    history = history_of(load_config({"inputs": {"history": [str(path) for path in files]}}))
    assert history.grades == ("B", "CCC")
    assert history.mean_rates[1] == 0.3


@pytest.mark.parametrize(
    "label", ["CCC/C", "CCC/CC", "Caa-C", "Caa_C", "CCC to C", "CCC and below"]
)
def test_the_pooled_lowest_grades_are_ccc(label):
    assert as_history(histories.shipped().replace("CCC", label)).grades[-2:] == ("B", "CCC")


def test_moodys_two_lowest_grades_stay_apart():
    frame = histories.drawn(0, years=5).replace({"BBB": "B2/B", "BB": "Caa", "B": "Ca-C"})
    assert as_history(frame).grades == ("B", "CCC", "CC")


def test_years_may_be_numbered_but_not_cut_to_two_digits():
    frame = histories.drawn(0, years=12)
    assert as_history(frame.assign(year=frame["year"] - 1989)).period == "1-12"
    assert as_history(frame.query("year != 1995")).period == "1990-2001"
    with pytest.raises(tl.InputError, match="not calendar years: 0, 1, 90"):
        as_history(frame.assign(year=frame["year"] % 100))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "2000,B,100,1\n2001,B,100,2\n", "Too few years: counts.csv has 2"),
        (HEADER + ROWS + "2006,B,10,11", r"row 8: B has more defaults \(11\) than obligors \(10\)"),
        (HEADER + ROWS + "2003,B2,10,1", "row 8: the year 2003 is repeated for B"),
        (HEADER + ROWS + "2006,Good,10,1", "row 8: the rating 'Good' is not a known grade"),
        (HEADER + ROWS + "2006,BB/B,10,1", "row 8: the rating 'BB/B' names several grades"),
        (HEADER + ROWS + "206,B,10,1", "not calendar years: 206"),
        (HEADER + ROWS + "2006,B,25000000000,1", "row 8: 25,000,000,000 is too many obligors"),
        (HEADER + ROWS + "2006,,10,1", "row 8: the rating is missing"),
        (HEADER + ROWS + "2006,B,10,\n", "row 8: defaults must be a whole number.*is missing"),
        (HEADER + ROWS + "2006,B,10,-1", "row 8: defaults must be a whole number"),
        (HEADER + ROWS + "2006,B,10,0.5", "row 8: defaults must be a whole number"),
        (HEADER + ROWS + "2006,B,10,0.125", "row 8: defaults must be a whole number"),
        (HEADER + ROWS + "2006,B,10,2%", "row 8: column defaults: this is a rate"),
        (
            HEADER + ROWS + "2006,B,many,2",
            "row 8: column obligors: 'many' is not a number. Correct it.$",
        ),
        (HEADER + ROWS + "2005,C,2,2", "every obligor rated C defaults in every year"),
        (HEADER + "".join(f"{year},A,9,0\n" for year in range(2000, 2006)), "There is no default"),
        ("year,rating,defaults\n2000,B,1\n", "has no column for obligors"),
    ],
)
def test_a_bad_file_is_refused(text, message, tmp_path):
    with pytest.raises(tl.InputError, match=message):
        tl.calibrate(write(tmp_path / "counts.csv", text))


def test_a_bad_frame_is_refused():
    frame = histories.drawn(0, years=6)
    with pytest.raises(tl.InputError, match="the history lacks obligors"):
        tl.calibrate(frame.drop(columns="obligors"))
    with pytest.raises(tl.InputError, match="row 4: BB has more defaults"):
        tl.backtest(frame.assign(defaults=frame["defaults"].mask(frame.index == 4, 1000)))
    with pytest.raises(tl.InputError, match="not a Model"):
        tl.backtest(tl.Model())
