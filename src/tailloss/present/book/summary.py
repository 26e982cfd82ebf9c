"""A portfolio's headline figures, as a table."""

from collections.abc import Mapping, Sequence

from tailloss.analysis.result import Risk
from tailloss.core.meaning import Meaning
from tailloss.core.migration import Migration
from tailloss.core.model import given_matrix
from tailloss.core.notes import Note
from tailloss.present.book.money import in_full
from tailloss.present.table import Cell, Column, Number, Origin, Table, percent, standard_error
from tailloss.present.wording import LOSS_NAMES, level, var_meaning
from tailloss.valuation.transitions import SHIPPED_MATRIX

_DATED_CURVES = ("shipped_base_rate", "base_rate_date")
_MEASURES = {
    "exposure": "Exposure",
    "el": "Expected loss (EL)",
    "var_99": "VaR at 99%",
    "var": "Value at risk (VaR)",
    "es": "Expected shortfall (ES)",
    "ul": "Unexpected loss (VaR - EL)",
    "asrf_var": "ASRF VaR, one factor",
    "irb_capital": "Basel II IRB capital",
}


def summary_table(risk: Risk, name: str, origin: Origin = "user") -> Table:
    """Show the headline figures, in percent and in money."""
    rows: list[list[Cell]] = []
    for key, share, _, error in risk.summary().itertuples():
        sampled = error if key in ("var_99", "var", "es", "ul") else None
        cells = [*_share_and_amount(risk, share, sampled), standard_error(sampled)]
        rows.append(["ead" if key == "exposure" else key, _MEASURES[key], *cells])
    columns = [
        Column("key", "", hidden=True),
        Column("measure", "Measure"),
        Column("percent", "Share of EAD"),
        Column("amount", in_full(risk.book).heading("Amount")),
        Column("std_error_pp", "Standard error (pp)"),
    ]
    notes = [
        var_meaning(risk.alpha, risk.book.facts, risk.meaning),
        f"Model: {risk.model_in_words}. Method: {method_in_words(risk)}.",
    ]
    if risk.asrf_omitted:
        notes.append(f"There is no ASRF VaR, since {risk.asrf_omitted}.")
    if risk.asrf_omitted or risk.meaning != Meaning():
        notes.append("Basel II capital follows its own rule: one year, 99.9%, long positions only.")
    if given_matrix(risk.model) is not None:
        notes.append("Basel II capital keeps the rating table's PDs.")
    facts = risk.book.facts
    outside = {"In default": facts.defaulted_ead, "Credit protection sold": facts.protection_sold}
    notes += [
        f"{what}, and in none of these figures: {amount:,.0f}."
        for what, amount in outside.items()
        if amount
    ]
    title = f"Tail risk of {name} at {level(risk.alpha)}: {len(risk.book):,} issuers"
    return Table("summary", title, columns, rows, origin, notes)


def losses_table(losses: Sequence[Risk]) -> Table:
    """Set a portfolio's losses side by side, the narrowest first, with what each rests on."""
    rows: list[list[Cell]] = []
    currency = losses[0].book.facts.currency or "amount"
    for key, name in (("el", "EL"), ("var", "VaR"), ("es", "ES")):
        shares: list[Cell] = [key, f"{name}, share of EAD"]
        amounts: list[Cell] = [f"{key}_amount", f"{name}, {currency}"]
        errors = [getattr(risk, f"{key}_std_error", None) or None for risk in losses]
        for risk, error in zip(losses, errors, strict=True):
            share, amount = _share_and_amount(risk, getattr(risk, key), error)
            shares.append(share)
            amounts.append(amount)
        rows += [shares, amounts]
        if any(errors):
            label = f"{name}, standard error"
            rows.append([f"{key}_std_error", label, *map(standard_error, errors)])
    columns = [Column("key", "", hidden=True), Column("measure", "Measure")]
    columns += [Column(risk.meaning.loss, LOSS_NAMES[risk.meaning.loss]) for risk in losses]
    notes = [
        f"{LOSS_NAMES[risk.meaning.loss]}: {rests_on(risk)}. Method: {method_in_words(risk)}."
        for risk in losses
    ]
    notes += [f"{note.text}." for note in losses[-1].notes if note.key in _DATED_CURVES]
    title = f"The losses side by side, at {level(losses[0].alpha)}"
    return Table("losses", title, columns, rows, "user", notes)


def sources_table(risk: Risk) -> Table:
    """Split EL, VaR and ES into the parts from defaults, from migration and from spreads."""
    parts = risk.loss.contributions(risk.alpha, by="source")
    rows: list[list[Cell]] = []
    for part in parts.itertuples():
        rows.append(
            [
                part.source,
                percent(part.el, ".3f"),
                percent(part.var, ".3f", std_error=part.var_std_error or None),
                percent(part.es, ".3f", std_error=part.es_std_error or None),
            ]
        )
    columns = [
        Column("source", "Source"),
        Column("el_percent", "EL"),
        Column("var_percent", "VaR"),
        Column("es_percent", "ES"),
    ]
    note = (
        "Default is the loss on defaulted bonds, migration that on the others at today's spreads, "
        "and spread the rest. The parts are shares of total EAD, and add up."
    )
    return Table("sources", "Contributions by source", columns, rows, "user", [note])


def rests_on(risk: Risk) -> str:
    """Say what a loss counts, and the data that it needs beyond the next narrower one."""
    migration = risk.model.migration
    if migration is None:
        text = "counts LGD times exposure for each default, and rests on the PDs and LGDs"
        if risk.model.transitions is not None:
            text += "; a rating's PD is that of the given transition matrix"
        elif risk.meaning.horizon != 1 or risk.meaning.run_off:
            text += f"; a rating's PD follows {SHIPPED_MATRIX}"
        return text
    if migration.spread_volatility:
        return f"adds a move of all spreads together, and rests on {spreads_in_words(migration)}"
    matrix = SHIPPED_MATRIX
    if migration.transitions is not None:
        matrix = "the given transition matrix, whose PDs replace the rating table's"
    spreads = "EIOPA's long-run spreads" if migration.spreads is None else "the given spreads"
    return (
        "revalues each bond at its new rating, and rests on its terms, its price where it has one, "
        f"{spreads}, and {matrix}"
    )


def spreads_in_words(migration: Migration) -> str:
    """Say what the law of spreads is."""
    law = "a fat-tailed law that is fitted to US corporate spreads of 1973 to 2025"
    if migration.spread_volatility != "history":
        law = f"an assumed volatility of {migration.spread_volatility:g} a year in logs"
    return f"{law}, and an assumed correlation of {migration.spread_correlation:g} with bad years"


def notes_by_case(notes: Mapping[str, Sequence[Note | str]]) -> list[str]:
    """Return each note once, after the labels of the cases that it concerns."""
    labels: dict[str, list[str]] = {}
    for label, of_case in notes.items():
        for note in of_case:
            labels.setdefault(str(note), []).append(label)
    return [f"{'; '.join(names)}: {sentence}" for sentence, names in labels.items()]


def _share_and_amount(risk: Risk, value: float, error: float | None) -> list[Cell]:
    total = risk.book.total_ead
    spec = in_full(risk.book).spec
    amount = Number(value * total, spec, "money", std_error=error * total if error else None)
    return [percent(value, ".3f", std_error=error or None), amount]


def method_in_words(risk: Risk) -> str:
    """Name the engine, and the sampling if there was any."""
    if risk.scenarios:
        return f"simulation of {risk.scenarios:,} scenarios, seed {risk.seed}"
    return f"{risk.method}, so nothing is sampled"
