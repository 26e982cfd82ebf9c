"""What a book could lose otherwise: under other models, and under stresses."""

from tailloss.analysis.history import limits_of
from tailloss.analysis.review.review import GLOBAL_SHARE, NU, OtherModel, Review
from tailloss.analysis.what_if import WhatIf
from tailloss.config.stress import describe_stress
from tailloss.core.notes import by_weight
from tailloss.core.portfolio import UNKNOWN_SECTOR
from tailloss.errors import InputError
from tailloss.present.book.advice import statement, without_flags
from tailloss.present.book.history import source_note
from tailloss.present.book.money import Money
from tailloss.present.book.summary import rests_on
from tailloss.present.book.what_if import IMMEDIATE_LOSS_NOTE
from tailloss.present.page import Bar, Bars
from tailloss.present.table import NOTE, Cell, Column, Table, not_computed, percent
from tailloss.present.wording import COUNTED, LOSS_NAMES, level


def uncertainty_lead(review: Review, money: Money) -> str:
    """Say how far VaR could be off, for want of knowing the PDs and the correlation."""
    risk = review.headline
    low, high = review.var_band
    total = risk.book.total_ead
    left_out = "the LGDs and the form of the model"
    if risk.meaning.loss == "market":
        left_out = f"how far spreads can move, which may matter far more, and about {left_out}"
    return (
        "PDs and correlations are estimates. If they are off by as much as default history allows, "
        f"nine in ten VaRs at {level(risk.alpha)} lie between {money.text(low * total)} "
        f"({low:.2%}) and {money.text(high * total)} ({high:.2%}). That band leaves out doubt "
        f"about {left_out}. Each other model below changes one thing, and may fall outside it."
    )


def model_bars(review: Review, money: Money) -> Bars:
    """Draw VaR under each model, and the band around the leading one."""
    total = review.headline.book.total_ead
    bars = [
        Bar(_model_name(other), other.risk.var, money.number(other.risk.var * total))
        for other in review.models
    ]
    low, high = review.var_band
    text = f"{money.number(low * total)} to {money.number(high * total)}"
    bars.insert(1, Bar("Its band of uncertainty", high, text, start=low))
    return Bars("var", money.heading(f"VaR at {level(review.headline.alpha)}"), bars)


def models_table(review: Review, money: Money) -> Table:
    """Show VaR and ES under each model, with what history says of it."""
    total = review.headline.book.total_ead
    rows: list[list[Cell]] = []
    for other in review.models:
        risk = other.risk
        error = money.error(risk.var_std_error * total)
        said = other.verdict or "Its defaults are those of the leading model."
        amounts = [money.cell(risk.var * total), percent(risk.var), error]
        rows.append([_model_name(other), *amounts, money.cell(risk.es * total), said])
    for end, share in zip(("Low", "High"), review.var_band, strict=True):
        name = f"{end} end of the band"
        rows.append([name, money.cell(share * total), percent(share), None, None, None])
    columns = [
        Column("model", "Model"),
        Column("var", "VaR"),
        Column("var_percent", "Share"),
        Column("var_std_error", "Standard error"),
        Column("es", "ES"),
        Column("history", "What history says"),
    ]
    losses = [review.beside, review.headline] if review.beside else []
    notes = [f"{LOSS_NAMES[risk.meaning.loss]}: {rests_on(risk)}." for risk in losses]
    notes += [limits_of(review.history), source_note(review.history)]
    book = review.headline.book
    if book.sector is not None and (share := book.weight[book.sector == UNKNOWN_SECTOR].sum()):
        notes.insert(0, f"{share:.1%} of the exposure has no sector, and moves as one sector.")
    title = money.heading(f"Other models at {level(review.headline.alpha)}")
    return Table("models", title, columns, rows, "user", notes)


def stress_table(review: Review, money: Money) -> Table:
    """Show each stress with its immediate loss, and the risk that is left after it."""
    columns = [
        Column("stress", "Stress"),
        Column("share", "Exposure picked"),
        Column("immediate_loss", "Immediate loss"),
        Column("year_loss", "Loss in such a year"),
        Column("rate_loss", "Loss from rates, besides"),
        Column("el", "EL after"),
        Column("es", "ES after"),
        Column("es_change", "ES change"),
        Column("std_error", "Its standard error"),
        NOTE,
    ]
    rows: list[list[Cell]] = []
    for stress, outcome in review.stresses:
        described = describe_stress(stress) or "no change"
        name = stress.label or described[0].upper() + described[1:]
        if isinstance(outcome, InputError):
            rows.append([name, *not_computed(without_flags(str(outcome)), len(columns) - 2)])
        else:
            rows.append([name, *_stress_cells(review, outcome, money)])
    notes = [
        IMMEDIATE_LOSS_NOTE,
        "A past year fixes the state of the economy, as that year's default counts imply it. Its "
        f"loss is the mean of such years, from {COUNTED[review.headline.meaning.loss]}.",
    ]
    answered = (answer for _, answer in review.stresses if isinstance(answer, WhatIf))
    notes += map(statement, by_weight(note for one in answered for note in one.edited.valuation))
    title = money.heading(f"Stresses, with ES at {level(review.headline.alpha)}")
    return Table("stresses", title, columns, rows, "user", notes)


def _stress_cells(review: Review, answer: WhatIf, money: Money) -> list[Cell]:
    edited = answer.edited
    after = answer.change.after
    known = review.headline.notes
    note = " ".join(statement(note) for note in after.book.notes if note not in known) or None
    rate_loss = None if edited.rate_loss is None else money.cell(edited.rate_loss)
    first: list[Cell] = [percent(1.0, ".1f"), None]
    if answer.stress.changes_rows:
        loss = edited.immediate_loss
        first = [percent(edited.share, ".1f"), None if loss is None else money.cell(loss)]
    el = money.cell(after.el * after.book.total_ead)
    if (moved := answer.change.differences.get("es")) is None:
        return [*first, el, rate_loss, None, None, None, None, note]
    es = review.headline.es * review.headline.book.total_ead + moved.value
    changes = [money.cell(moved.value, "+"), money.error(moved.error)]
    return [*first, None, rate_loss, el, money.cell(es), *changes, note]


def _model_name(other: OtherModel) -> str:
    if other.key == "fitted":
        return f"The correlation that fits history, {other.risk.model.rho:.1%}"
    names = {
        "leading": "The leading model",
        "t_copula": f"Fatter tails: a t-copula with nu = {NU}",
        "sectors": f"Sectors that move apart, correlated {GLOBAL_SHARE:.0%}",
        "defaults": "Defaults alone",
    }
    return names[other.key]
