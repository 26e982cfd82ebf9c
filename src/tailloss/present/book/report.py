"""The report on a book: its page, and the sheets of its workbook."""

import re
from collections.abc import Mapping
from dataclasses import replace

from tailloss.analysis.compare.change import unlike_bases
from tailloss.analysis.review.review import Review
from tailloss.core.model import given_matrix
from tailloss.present.book import account, alternatives, drivers, first_page
from tailloss.present.book.advice import statement
from tailloss.present.book.comparison import attribution_table, largest_move_tables, totals_table
from tailloss.present.book.limits import limit_listing
from tailloss.present.book.money import Money, in_full, rounded
from tailloss.present.book.solvency import solvency_tables
from tailloss.present.book.trend import trend_bars, trend_tables
from tailloss.present.book.what_if import durations_table
from tailloss.present.page import Block, Page, Section
from tailloss.present.table import Column, Origin, Table
from tailloss.present.wording import level

BOOK_NAMES = {"book": "The book", "previous": "The previous book", "benchmark": "The benchmark"}

_SIDES = ("Before", "Now")
_MOST_POSITIONS = 5_000  # on the page; the workbook has any number


def book_page(name: str, review: Review, origin: Origin) -> Page:
    """Describe the page, the most pressing first."""
    money = rounded(review.headline.book)
    sections = [
        _changes(review, money),
        _trend(review, money),
        _limits(review),
        Section(
            "models",
            "How sure is this?",
            alternatives.uncertainty_lead(review, money),
            blocks=[
                alternatives.model_bars(review, money),
                alternatives.models_table(review, money),
            ],
        ),
        _drivers(review, money),
        _benchmark(review, money),
        _stresses(review, money),
        _solvency(review, money),
        Section("data", "The data", blocks=list(_account(review, with_remedies=False).values())),
    ]
    return Page(
        title=name,
        origin=origin,
        subtitle=first_page.subtitle(review, money),
        findings=first_page.findings(review, money),
        overview=first_page.overview(review, money),
        meaning=first_page.meaning(review),
        sections=[section for section in sections if section],
        rest="the workbook that comes with this report",
    )


def book_sheets(name: str, review: Review, origin: Origin) -> dict[str, Table]:
    """Return the same by the name of its sheet, in whole amounts and with every position."""
    book = review.headline.book
    money = in_full(book)
    sentences = [
        first_page.subtitle(review, money),
        *first_page.findings(review, money),
        first_page.meaning(review),
    ]
    sheets: dict[str, Table] = {
        "Summary": Table("", name, [Column("", "Findings")], [[s] for s in sentences], origin),
        "Risk": first_page.risk_table(review, money),
    }
    sheets["Risk"] = replace(sheets["Risk"], notes=[sentences[-1], *sheets["Risk"].notes])
    if changes := _change_tables(review, money):
        names = ("Change", "Causes", "Moves by issuer", "Moves by sector")
        sheets |= zip(names, changes, strict=False)
    if review.trend:
        sheets |= zip(("Trend", "Steps"), trend_tables(review.trend, money), strict=True)
    if review.limits:
        sheets["Limits"] = limit_listing(review)
    sheets["Models"] = alternatives.models_table(review, money)
    sheets["Issuers"] = drivers.driver_listing(review, "issuer", money)
    sheets["Positions"] = drivers.position_listing(review, money)
    for column in review.drivers:
        if column != "issuer":
            listing = drivers.driver_listing(review, column, money)
            sheets[_sheet_name("By", column, sheets)] = listing
    if active := review.active:
        sheets["Benchmark"] = drivers.benchmark_table(active, money)
        for column in active.weights:
            listing = drivers.active_listing(review, active, column)
            sheets[_sheet_name("Active by", column, sheets)] = listing
    if review.stresses:
        sheets["Stresses"] = alternatives.stress_table(review, money)
    if review.durations is not None:
        sheets["Durations"] = durations_table(review.durations, money)
    sheets |= zip(["Solvency II"], _solvency_tables(review, money), strict=False)
    sheets |= _account(review, with_remedies=True)
    return {sheet: replace(table, data=origin) for sheet, table in sheets.items()}


def _sheet_name(start: str, column: str, taken: Mapping[str, object]) -> str:
    """Excel forbids some signs and long names, and takes no account of case."""
    words = re.sub(r"\W+", " ", drivers.heading_of(column).lower())
    name = f"{start} {words}"[:27].strip()
    return f"{name} {len(taken)}" if name in taken else name


def _for_issuers(review: Review, money: Money) -> Money:
    risk = review.headline
    return money.for_parts(risk.es * risk.book.total_ead / len(risk.book))


def _change_tables(review: Review, money: Money) -> list[Table]:
    if (change := review.change) is None:
        return []
    notes = [note for note in [first_page.default_only_note(review, "previous")] if note]
    return [
        totals_table(change, money, _SIDES, notes),
        attribution_table(change, money),
        *largest_move_tables(change, _for_issuers(review, money), _SIDES),
    ]


def _changes(review: Review, money: Money) -> Section | None:
    if review.change is None:
        return None
    lead = "Both books are measured under the same model, each on the curves of its own date."
    before = review.change.before
    if (
        before.book.facts.as_of == review.headline.book.facts.as_of
        and "maturity_date" in before.book.positions
    ):
        lead += (
            " The previous book gives no other date, so its terms are counted from the same day."
        )
    return Section("change", "What changed", lead, blocks=_change_tables(review, money))


def _trend(review: Review, money: Money) -> Section | None:
    if (trend := review.trend) is None:
        return None
    sentences = [first_page.default_only_note(review, "previous")]
    if trend.labels is trend.names:
        sentences.append("Not every book has a date of its own, so they stand as they were given.")
    tables: list[Block] = [trend_bars(trend, money), *trend_tables(trend, money)]
    return Section("trend", "The trend", " ".join(filter(None, sentences)), blocks=tables)


def _solvency_tables(review: Review, money: Money) -> list[Table]:
    return solvency_tables(
        [risk for risk in (review.headline, review.beside) if risk], money, statement
    )


def _solvency(review: Review, money: Money) -> Section | None:
    tables = _solvency_tables(review, money)
    return Section("regulator", "What the regulator charges", blocks=tables) if tables else None


def _limits(review: Review) -> Section | None:
    if not review.limits:
        return None
    # Each limit heads its rows, which leaves a phone room for the figures. No breach is folded.
    listing = limit_listing(review)
    columns = [replace(column, panel=column.key == "limit") for column in listing.columns]
    blocks = [replace(listing, columns=columns)]
    return Section("limits", "Limits", blocks=blocks, unfolded=[listing.name])


def _drivers(review: Review, money: Money) -> Section:
    risk = review.headline
    lead = (
        f"A part of ES at {level(risk.alpha)} is the mean loss on those bonds in the years that "
        "make the book's ES, and likewise for VaR. The parts of each table add up to the book's "
        "figures."
    )
    if risk.scenarios:
        lead += " They are simulated, so small parts are rough."
    finer = _for_issuers(review, money)
    blocks: list[Block] = [drivers.largest_issuers(review, finer)]
    for column in review.drivers:
        blocks.append(
            drivers.driver_listing(review, column, finer if column == "issuer" else money)
        )
    if len(risk.book.positions) <= _MOST_POSITIONS:
        blocks.append(drivers.position_listing(review, finer))
    else:
        lead += " The workbook has every position."
    return Section("drivers", "What drives the risk", lead, blocks=blocks)


def _benchmark(review: Review, money: Money) -> Section | None:
    if (active := review.active) is None:
        return None
    sentences = [
        f"As a share of exposure, the book's ES is {active.book.es:.2%} and the benchmark's "
        f"{active.benchmark.es:.2%}.",
        first_page.default_only_note(review, "benchmark"),
        *map(
            statement,
            unlike_bases(active.book.book.facts, active.benchmark.book.facts, in_money=False),
        ),
    ]
    blocks: list[Block] = [drivers.benchmark_table(active, money)]
    blocks += [drivers.active_listing(review, active, column) for column in active.weights]
    lead = " ".join(filter(None, sentences))
    return Section("benchmark", "Against the benchmark", lead, blocks=blocks)


def _stresses(review: Review, money: Money) -> Section | None:
    tables = [alternatives.stress_table(review, money)] if review.stresses else []
    if review.durations is not None:
        tables.append(durations_table(review.durations, money))
    return Section("stresses", "Stresses", blocks=tables) if tables else None


def _account(review: Review, *, with_remedies: bool) -> dict[str, Table]:
    money = in_full(review.headline.book)
    measured = {
        "book": review.headline,
        "previous": review.change and review.change.before,
        "benchmark": review.active and review.active.benchmark,
    }
    risks = {BOOK_NAMES[key]: risk for key, risk in measured.items() if risk}
    if trend := review.trend:
        earlier = zip(trend.labels[:-2], trend.risks, strict=False)
        risks |= {f"The book of {label}": risk for label, risk in earlier}
    accounts = {name: one for name, risk in risks.items() if (one := risk.book.account)}
    choices = [sentence for one in accounts.values() for sentence in one.choices]
    if given_matrix(review.headline.model) is not None:
        choices.append(
            "In every figure, the given transition matrix replaces the rating table's PDs."
        )
    notes = {name: risk.notes for name, risk in risks.items()}
    tables = {
        "Rows": account.steps_listing(accounts, replace(money, currency="")),
        "Assumptions": account.notes_table(notes, review, choices, with_remedies),
    }
    if any(len(one.excluded) for one in accounts.values()):
        tables["Left out"] = account.excluded_listing(accounts, money)
    return tables
