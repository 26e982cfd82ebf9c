"""The market as a cause, one basis for several books, and the steps between their dates."""

import pytest

import tailloss as tl
from tailloss.analysis.compare.alignment import same_bonds
from tailloss.analysis.compare.snapshots import snapshots
from tailloss.config.loading import load_config
from tests.books import read_text

MIGRATION = tl.Model(migration=tl.Migration())
HEAD = "Issuer,Par Value,Currency,Rating,Maturity,Coupon (%),Price\n"
FIRST = HEAD + "Orvane,100,USD,BBB,10,5,100\nBelt,100,USD,BB,5,7,99\n"
CHEAPER = HEAD + "Orvane,100,USD,BBB,10,5,85\nBelt,100,USD,BB,5,7,85\n"
AT_VALUE = CHEAPER.replace("Par Value", "Market Value").replace(",100,", ",85,")


def moved(answer):
    parts = answer["es_attribution"]["change"]
    assert parts.sum() == pytest.approx(answer["totals"].loc["es", "change"], abs=1e-9)
    return parts.index[parts.abs() > 1e-9].tolist()


def test_a_move_of_prices_is_the_markets_without_identifiers_too():
    assert moved(tl.compare(read_text(FIRST), read_text(CHEAPER), MIGRATION)) == ["market"]
    swapped = read_text(FIRST.replace("BBB,10,5,100", "BBB,20,6,85"))
    assert moved(tl.compare(read_text(FIRST), swapped, MIGRATION)) == ["composition"]


@pytest.mark.parametrize("model", [tl.Model(), MIGRATION])
def test_market_values_that_follow_prices_change_neither_size_nor_composition(model):
    first = FIRST.replace("Par Value", "Market Value").replace("Belt,100", "Belt,99")
    assert moved(tl.compare(read_text(first), read_text(AT_VALUE), model)) == ["market"]


def test_bonds_are_paired_by_terms_that_have_run_down():
    head = "issuer,isin,ead,rating,maturity,coupon,price\n"
    first = read_text(
        head + "A,,1,A,3,0.05,99\nA,,1,A,4,0.05,98\nA,,1,A,4,0.05,97\nA,,1,A,4,0.06,99\n"
        "A,US0378331005,1,A,9,0.05,99\n",
        as_of="2025-06-30",
    )
    second = read_text(
        head + "A,,1,A,3.25,0.05,90\nA,,1,A,3.25,0.05,91\nA,,1,A,2.25,0.05,92\n"
        "A,US5949181045,1,A,8.25,0.05,99\nB,,1,A,3.25,0.06,99\n",
        as_of="2026-03-31",
    )
    assert same_bonds(first, second).tolist() == [2, 0, 1, -1, -1]


def test_par_and_market_value_are_put_on_one_basis():
    with pytest.warns(UserWarning, match="Second book: .* converted to par"):
        answer = tl.compare(read_text(FIRST), read_text(AT_VALUE))
    assert (moved(answer), answer["totals"].loc["exposure", "after"]) == ([], pytest.approx(200))
    without_prices = read_text("Issuer,Market Value,Rating\nOrvane,85,BBB\nBelt,85,BB\n")
    with pytest.warns(UserWarning, match="First book: .* converted to market value"):
        answer = tl.compare(read_text(CHEAPER), without_prices)
    assert (moved(answer), answer["totals"].loc["exposure", "before"]) == ([], 170)


def test_dated_books_stand_in_date_order_with_the_causes_of_each_step():
    model = tl.Model(migration=tl.Migration(base_rate=0.03))
    books = {
        "june": read_text(CHEAPER.replace(",BB,", ",B,"), as_of="2026-06-30"),
        "april": read_text(FIRST, as_of="2026-04-30"),
        "may": read_text(CHEAPER, as_of="2026-05-31"),
    }
    answer = tl.compare(books, model)
    rows = answer["books"].set_index("book")
    alone = {name: tl.risk(books[name], model).es for name in ("april", "may", "june")}
    assert list(rows["es"].items()) == list(alone.items())
    steps = answer["steps"].set_index("to")
    first, second = rows["es_amount"].diff()[1:]
    assert steps.loc["2026-05-31", ["es_change", "market"]].tolist() == pytest.approx([first] * 2)
    assert steps.loc["2026-06-30", "credit_quality"] == pytest.approx(second)
    assert moved(answer) == ["credit_quality", "market"]
    backwards = tl.compare(books["may"], books["april"], model)
    assert backwards["totals"].loc["es", "change"] == pytest.approx(-first)
    assert backwards["steps"]["market"].tolist() == pytest.approx([first])


def test_simulated_steps_add_up_to_the_figures_shown():
    texts = (FIRST, CHEAPER, CHEAPER.replace("Belt,100", "Belt,150"))
    books = [read_text(text, as_of=f"2026-0{i}-28") for i, text in enumerate(texts, 1)]
    answer = tl.compare(books, MIGRATION, method="simulation", scenarios=2048)
    causes = answer["steps"][answer["es_attribution"].index].sum(axis=1)
    assert causes.tolist() == pytest.approx(answer["books"]["es_amount"].diff()[1:].tolist())


def test_several_funds_stand_as_given_without_causes():
    answer = tl.compare([read_text(text) for text in (CHEAPER, FIRST, AT_VALUE)])
    assert answer["books"]["exposure"].tolist() == pytest.approx([200] * 3)
    assert answer["steps"].empty
    assert answer["es_attribution"].empty


@pytest.mark.parametrize(
    ("others", "model", "message"),
    [
        ([], MIGRATION, "two books or more"),
        ([FIRST, FIRST.replace("USD", "EUR")], MIGRATION, "Book 1 and Book 3 .* USD, .* in EUR"),
        (["Issuer,Par Value,Rating\nA,1,A\n"], MIGRATION, "Book 2 cannot be compared.*term"),
        (
            ["Issuer,Par Value,Rating\nA,1,A\n", "Issuer,Market Value,Rating\nA,1,A\n"],
            tl.Model(),
            "one is in par, and the other in market value",
        ),
    ],
)
def test_books_that_cannot_be_compared_are_refused_by_name(others, model, message):
    with pytest.raises(tl.InputError, match=message):
        tl.compare([read_text(text) for text in (FIRST, *others)], model)


def test_earlier_files_stack_only_if_they_are_parts_of_one_date(tmp_path):
    def grouped(*texts):
        paths = [tmp_path / f"{place}.csv" for place in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return [[int(path.stem) for path in group] for group in snapshots(load_config(), paths)]

    dated = "As Of,issuer,ead,rating\n2026-0{}-28,{},1,A\n".format
    assert grouped(dated(1, "Acme"), dated(2, "Bolt"), dated(1, "Cask")) == [[0, 2], [1]]
    assert grouped(FIRST, CHEAPER, HEAD + "Orvane,50,USD,BBB,2,3,100\n") == [[0, 2], [1]]
    assert grouped(*["issuer,ead,pd\nAcme,1,0.01\n"] * 2) == [[0], [1]]


def test_market_values_without_prices_are_said_to_hide_the_markets_part():
    unpriced = read_text("Issuer,Market Value,Rating\nOrvane,85,BBB\nBelt,85,BB\n")
    with pytest.warns(UserWarning, match="whether a bond was traded or its price moved"):
        tl.compare(read_text(FIRST), unpriced)


def test_dated_books_that_share_no_issuer_are_several_funds():
    books = [
        read_text(f"issuer,ead,rating\n{name},1,BBB\n", as_of=f"2026-0{month}-28")
        for month, name in enumerate(["Orvane", "Belt", "Cask"], 1)
    ]
    with pytest.warns(UserWarning, match="taken for several funds"):
        tl.compare(books)
