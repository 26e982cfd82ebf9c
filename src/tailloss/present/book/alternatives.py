"""What a book could lose otherwise: under other models, and under stresses."""

from tailloss.analysis.other_models import GLOBAL_SHARE, NU, OtherModel
from tailloss.analysis.review import Review
from tailloss.analysis.stress_tests import RefusedStress, StressTest
from tailloss.analysis.verdict import limits_of
from tailloss.config.stress import describe_stress
from tailloss.core.portfolio import UNKNOWN_SECTOR
from tailloss.present.book.history import source_note
from tailloss.present.book.money import Money
from tailloss.present.book.what_if import IMMEDIATE_LOSS_NOTE
from tailloss.present.page import Bar, Bars
from tailloss.present.table import NOTE, Cell, Column, Table, not_computed, percent
from tailloss.present.wording import level


def uncertainty_lead(review: Review, money: Money) -> str:
    """Say how far VaR could be off, for want of knowing the PDs and the correlation."""
    found = review.headline
    low, high = review.var_band
    total = found.book.total_ead
    return (
        "PDs and correlations are estimates. If they are off by as much as default history allows, "
        f"nine in ten VaRs at {level(found.alpha)} lie between {money.text(low * total)} "
        f"({low:.2%}) and {money.text(high * total)} ({high:.2%}). That band is centred on the "
        "leading model, and keeps its form and the LGDs. Each other model below changes one thing, "
        "and may fall outside the band."
    )


def model_bars(review: Review, money: Money) -> Bars:
    """Draw VaR under each model, and the band around the leading one."""
    total = review.headline.book.total_ead
    bars = [
        Bar(_model_name(other), other.found.var, money.number(other.found.var * total))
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
        found = other.found
        error = money.error(found.var_std_error * total)
        said = other.verdict or "Its defaults are those of the leading model."
        amounts = [money.cell(found.var * total), percent(found.var), error]
        rows.append([_model_name(other), *amounts, money.cell(found.es * total), said])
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
    notes = [limits_of(review.history), source_note(review.history)]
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
        Column("el", "EL after"),
        Column("es", "ES after"),
        Column("es_change", "ES change"),
        Column("std_error", "Its standard error"),
        NOTE,
    ]
    rows: list[list[Cell]] = []
    for test in review.stresses:
        described = describe_stress(test.stress) or "no change"
        name = test.stress.label or described[0].upper() + described[1:]
        if isinstance(test, RefusedStress):
            rows.append([name, *not_computed(test.reason, len(columns) - 2)])
        else:
            rows.append([name, *_stress_cells(review, test, money)])
    notes = [
        IMMEDIATE_LOSS_NOTE,
        "A past year fixes the state of the economy, as that year's default counts imply it. Its "
        "loss is the mean of such years, from defaults and ratings but not from spreads.",
    ]
    if review.headline.model.migration is None:
        notes.append(
            "Bonds are valued on curves of October 1998, unless you give today's with --spreads "
            "and --base-rate."
        )
    title = money.heading(f"Stresses, with ES at {level(review.headline.alpha)}")
    return Table("stresses", title, columns, rows, "user", notes)


def _stress_cells(review: Review, test: StressTest, money: Money) -> list[Cell]:
    result = test.result
    notes = list(result.notes)
    if test.stress.spread_bp and review.headline.model.migration is None:
        notes.append("Spreads do not enter a default-only loss.")
    immediate = None if result.immediate_loss is None else money.cell(result.immediate_loss)
    first = [percent(result.share, ".1f"), immediate]
    note = " ".join(notes) or None
    if (moved := test.es_change) is None:
        return [*first, money.cell(test.expected_loss), None, None, None, None, note]
    es = review.headline.es * review.headline.book.total_ead + moved.value
    error = money.error(moved.std_error)
    after = [money.cell(test.expected_loss), money.cell(es), money.cell(moved.value, "+"), error]
    return [*first, None, *after, note]


def _model_name(other: OtherModel) -> str:
    if other.key == "fitted":
        return f"The correlation that fits history, {other.found.model.rho:.1%}"
    names = {
        "leading": "The leading model",
        "t_copula": f"Fatter tails: a t-copula with nu = {NU}",
        "sectors": f"Sectors that move apart, correlated {GLOBAL_SHARE:.0%}",
        "defaults": "Defaults alone",
    }
    return names[other.key]
