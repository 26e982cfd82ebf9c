"""What a committee reads first: the risk, what changed, and the limits."""

import math

import numpy as np

from tailloss.analysis.compare.change import Change, unlike_bases
from tailloss.analysis.result import Risk
from tailloss.analysis.review.review import Review
from tailloss.core.notes import by_weight
from tailloss.present.book.account import left_out_sentence
from tailloss.present.book.advice import statement, without_flags
from tailloss.present.book.comparison import CAUSE_NAMES
from tailloss.present.book.limits import limit_bars, limits_finding
from tailloss.present.book.money import Money
from tailloss.present.page import Bar, Bars, Block, Tail
from tailloss.present.table import Cell, Column, Table, percent
from tailloss.present.wording import COUNTED, LOSS_NAMES, coverage_note, level, var_meaning

_BASES = {
    "exposure": "as the file states it",
    "par": "at par",
    "market value": "at market value",
    "amount issued": "in amounts issued",
}
_TAIL_POINTS = 120
_OTHER_BOOKS = {"previous": "the previous book", "benchmark": "the benchmark"}


def subtitle(review: Review, money: Money) -> str:
    """Give the book's date, its exposure and what that is measured in."""
    book = review.headline.book
    facts = book.facts
    date = f"Holdings of {facts.as_of}" if facts.as_of else "The holdings have no date"
    exposure = f"Exposure {money.text(book.total_ead)}, {_BASES[facts.amount_basis]}"
    return f"{date} · {exposure} · {len(book):,} issuers, {len(book.positions):,} positions"


def findings(review: Review, money: Money) -> list[str]:
    """Answer the committee's first questions, in a sentence or two each."""
    sentences = [_risk_finding(review, money)]
    if review.change:
        sentences.append(_change_finding(review, review.change, money))
    if review.limits:
        sentences.append(limits_finding(review))
    return [*sentences, _coverage_finding(review.headline, money)]


def overview(review: Review, money: Money) -> list[Block]:
    """Return the table and the charts that stand under the findings."""
    blocks: list[Block] = [risk_table(review, money), loss_tail(review.headline, money)]
    if review.change:
        blocks.append(_change_bars(review.change, money))
    if review.limits:
        blocks.append(limit_bars(review))
    return blocks


def meaning(review: Review) -> str:
    """Say what VaR and ES are, and under which model."""
    risk = review.headline
    return without_flags(
        f"{var_meaning(risk.alpha, meaning=risk.meaning)} ES is the mean loss beyond it. "
        f"Model: {risk.model_in_words}."
    )


def default_only_note(review: Review, other: str) -> str:
    """Say so if the comparison with another book cannot be under the leading model."""
    if other not in review.obstacles or "book" in review.obstacles:
        return ""
    name = _OTHER_BOOKS[other]
    reason = without_flags(review.obstacles[other])
    return f"The comparison with {name} counts defaults alone, since {reason}"


def since(change: Change) -> str:
    """Name the earlier book, by its date if it has one."""
    date = change.before.book.facts.as_of
    return date if date and date != change.after.book.facts.as_of else "the previous book"


def risk_table(review: Review, money: Money) -> Table:
    """Show EL, and VaR and ES at each level, under the leading loss and the one beside it."""
    sides = [risk for risk in (review.headline, review.beside) if risk]
    shares = {"Expected loss": [risk.el for risk in sides]}
    for alpha in review.levels:
        shares[f"VaR {level(alpha)}"] = [risk.loss.value_at_risk(alpha) for risk in sides]
        shares[f"ES {level(alpha)}"] = [risk.loss.expected_shortfall(alpha) for risk in sides]
    total = review.headline.book.total_ead
    rows: list[list[Cell]] = [
        [name, *(cell for share in row for cell in (money.cell(share * total), percent(share)))]
        for name, row in shares.items()
    ]
    columns = [Column("measure", "")]
    notes = []
    for risk in sides:
        kind = risk.meaning.loss
        group = LOSS_NAMES[kind] if risk is review.headline else "Without spreads"
        columns.append(Column(f"{kind}_amount", money.unit, group=group))
        columns.append(Column(f"{kind}_percent", "Share", group=group))
        if risk.scenarios:
            notes.append(
                f"{LOSS_NAMES[kind]}, VaR at {level(risk.alpha)} is simulated, with a standard "
                f"error of {risk.var_std_error:.3%} of the exposure."
            )
    if "book" in review.obstacles:
        notes.append(
            "Downgrades and spreads, which can cost more than defaults, are not counted for this "
            f"book, since {without_flags(review.obstacles['book'])}"
        )
    return Table("risk", "Loss over one year", columns, rows, "user", notes)


def loss_tail(risk: Risk, money: Money) -> Tail:
    """Draw the chance of passing each loss, from no loss to a little beyond ES."""
    total = risk.book.total_ead
    marks = {"Expected loss": risk.el, "VaR": risk.var, "ES": risk.es}
    lowest = min(0, *marks.values())  # a short book may gain
    reach = max(1.15 * risk.es, lowest + 1e-4)
    losses = np.linspace(lowest, reach, _TAIL_POINTS)
    least = (reach - lowest) * total / (6 if money.scale else 3)  # whole amounts need more room
    power = 10 ** math.floor(math.log10(least))
    step = next(n * power for n in (1, 2, 5, 10) if n * power >= least)
    ticks = step * np.arange(math.ceil(lowest * total / step), reach * total / step)
    note = (
        "The curve gives the chance of losing more than each amount in a year, from "
        f"{COUNTED[risk.meaning.loss]}. VaR and ES are at {level(risk.alpha)}."
    )
    return Tail(
        "tail",
        money.heading("The loss distribution"),
        losses=(losses * total).tolist(),
        chances=risk.loss.exceedance(losses).tolist(),
        rarest=10.0 ** math.floor(round(math.log10(1 - risk.alpha), 6) - 1),
        ticks={f"{tick / money.size:z,.12g}": tick for tick in ticks},
        marks={f"{name} {money.number(x * total)}": x * total for name, x in marks.items()},
        notes=[note],
    )


def _risk_finding(review: Review, money: Money) -> str:
    risk = review.headline
    total = risk.book.total_ead
    low, high = (money.number(end * total) for end in review.var_band)
    doubt = (
        f"Doubt about PDs and correlation puts that VaR between {low} and "
        f"{f'{high} {money.scale}'.strip()}."
    )
    if risk.var_99 is not None:  # the law of spreads is then the larger doubt
        doubt = (
            "History is too short to test that; at 99%, VaR is "
            f"{money.text(risk.var_99 * total)} ({risk.var_99:.2%})."
        )
    return (
        f"At {level(risk.alpha)} over one year, VaR is {money.text(risk.var * total)} "
        f"({risk.var:.2%}) and ES {money.text(risk.es * total)} ({risk.es:.2%}), from "
        f"{COUNTED[risk.meaning.loss]}. {doubt}"
    )


def _change_finding(review: Review, change: Change, money: Money) -> str:
    moved = change.differences["es"]
    before = change.before.es * change.before.book.total_ead
    if abs(moved.value) <= 2 * moved.error or money.number(moved.value) == money.number(0):
        sentences = [f"ES has hardly moved since {since(change)}."]
    else:
        relative = f" ({moved.value / before:+.0%})" if before > 0 else ""
        sentences = [
            f"Since {since(change)}, ES {'rose' if moved.value > 0 else 'fell'} by "
            f"{money.text(abs(moved.value))}{relative}."
        ]
        cause = max(change.attribution, key=lambda k: change.attribution[k].value * moved.value)
        name = {"lgd": "LGD", "market": "the market"}.get(cause, CAUSE_NAMES[cause].lower())
        issuer = change.by_issuer().iloc[0]
        sentences.append(
            f"Of the causes, {name} {'added' if moved.value > 0 else 'took off'} most. The issuer "
            f"that moved most is {issuer['issuer']}."
        )
    sentences.append(default_only_note(review, "previous"))
    sentences += map(statement, unlike_bases(change.before.book.facts, change.after.book.facts))
    dates = (change.before.book.facts.as_of, change.after.book.facts.as_of)
    if dates[0] and dates[1] and dates[0] > dates[1]:
        sentences.append("The previous book has the later date: are the two files swapped?")
    return " ".join(filter(None, sentences))


def _coverage_finding(risk: Risk, money: Money) -> str:
    sentences = [coverage_note(risk.book.facts)]
    if account := risk.book.account:
        sentences.append(left_out_sentence(account, money))
    # The shipped curves are named beside the figures themselves.
    on_terms = (note for note in risk.loss.notes if not note.key.startswith(("shipped", "safe")))
    sentences += map(statement, by_weight(on_terms)[:1])
    return " ".join(filter(None, sentences))


def _change_bars(change: Change, money: Money) -> Bars:
    before = change.before.es * change.before.book.total_ead
    after = change.after.es * change.after.book.total_ead
    parts = {CAUSE_NAMES[cause]: part.value for cause, part in change.attribution.items()}
    parts["In all"] = after - before
    bars = [Bar(name, value, money.number(value, "+")) for name, value in parts.items()]
    title = money.heading(f"Why ES went from {money.number(before)} to {money.number(after)}")
    note = (
        f"ES is at {level(change.after.alpha)}. Size is the total exposure, and composition is "
        "what is held. The other causes count only what both books hold."
    )
    return Bars("change", title, bars, [note])
