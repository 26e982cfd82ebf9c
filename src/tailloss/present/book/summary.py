"""A portfolio's headline figures, as a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from tailloss.analysis.assessment import Assessment
from tailloss.core.meaning import Meaning
from tailloss.core.model import given_matrix
from tailloss.present.table import Cell, Column, Number, Origin, Table, percent, standard_error
from tailloss.present.wording import LOSS_NAMES, level, var_meaning
from tailloss.valuation.assumptions import Assumption
from tailloss.valuation.curves import SHIPPED_CURVES
from tailloss.valuation.transitions import SHIPPED_MATRIX

_MEASURES = {
    "ead": "Exposure",
    "el": "Expected loss (EL)",
    "var": "Value at risk (VaR)",
    "es": "Expected shortfall (ES)",
    "ul": "Unexpected loss (VaR - EL)",
    "asrf_var": "ASRF VaR, one factor",
    "irb_capital": "Basel II IRB capital",
}


def assessment_table(found: Assessment, name: str, origin: Origin = "user") -> Table:
    """Show the headline figures, in percent and in money."""
    errors = {"var": found.var_std_error, "es": found.es_std_error, "ul": found.var_std_error}
    rows: list[list[Cell]] = []
    for key, text in _MEASURES.items():
        value = 1.0 if key == "ead" else getattr(found, key)
        error = errors.get(key)
        if value is not None:
            rows.append([key, text, *_share_and_amount(found, value, error), standard_error(error)])
    columns = [
        Column("key", "", hidden=True),
        Column("measure", "Measure"),
        Column("percent", "Share of EAD"),
        Column("amount", _amount_header(found)),
        Column("std_error_pp", "Standard error (pp)"),
    ]
    notes = [
        var_meaning(found.alpha, found.facts, found.meaning),
        f"Model: {found.assumptions}. Method: {_method(found)}.",
        *map(str, found.stand_ins),
    ]
    if found.asrf_omitted:
        notes.append(f"There is no ASRF VaR, since {found.asrf_omitted}.")
    if found.asrf_omitted or found.meaning != Meaning():
        notes.append("Basel II capital follows its own rule: one year, 99.9%, long positions only.")
    if given_matrix(found.model) is not None:
        notes.append("Basel II capital keeps the rating table's PDs.")
    if found.facts.defaulted_ead:
        notes.append(f"In default, and in none of these figures: {found.facts.defaulted_ead:,.0f}.")
    title = f"Tail risk of {name} at {level(found.alpha)}: {len(found.book):,} issuers"
    return Table("summary", title, columns, rows, origin, notes)


def losses_table(losses: Sequence[Assessment], origin: Origin = "user") -> Table:
    """Set a portfolio's losses side by side, the narrowest first, with what each rests on."""
    rows: list[list[Cell]] = []
    currency = losses[0].facts.currency or "amount"
    for key, name in (("el", "EL"), ("var", "VaR"), ("es", "ES")):
        shares: list[Cell] = [key, f"{name}, share of EAD"]
        amounts: list[Cell] = [f"{key}_amount", f"{name}, {currency}"]
        errors = [getattr(found, f"{key}_std_error", None) or None for found in losses]
        for found, error in zip(losses, errors, strict=True):
            share, amount = _share_and_amount(found, getattr(found, key), error)
            shares.append(share)
            amounts.append(amount)
        rows += [shares, amounts]
        if any(errors):
            label = f"{name}, standard error"
            rows.append([f"{key}_std_error", label, *map(standard_error, errors)])
    columns = [Column("key", "", hidden=True), Column("measure", "Measure")]
    columns += [Column(found.meaning.loss, LOSS_NAMES[found.meaning.loss]) for found in losses]
    notes = [
        f"{LOSS_NAMES[found.meaning.loss]}: {rests_on(found)}. Method: {_method(found)}."
        for found in losses
    ]
    title = f"The losses side by side, at {level(losses[0].alpha)}"
    return Table("losses", title, columns, rows, origin, notes)


def sources_table(found: Assessment, origin: Origin = "user") -> Table:
    """Split EL, VaR and ES into the parts from defaults, from migration and from spreads."""
    parts = found.loss.contributions(found.alpha, by="source")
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
    return Table("sources", "Contributions by source", columns, rows, origin, [note])


def rests_on(found: Assessment) -> str:
    """Say what a loss counts, and the data that it needs beyond the next narrower one."""
    migration = found.model.migration
    if migration is None:
        text = "counts LGD times exposure for each default, and rests on the PDs and LGDs"
        if found.model.transitions is not None:
            text += "; a rating's PD is that of the given transition matrix"
        elif found.meaning.horizon != 1 or found.meaning.run_off:
            text += f"; a rating's PD follows {SHIPPED_MATRIX}"
        return text
    if migration.spread_volatility > 0:
        return (
            "adds a move of all spreads together, and rests on an assumed volatility of "
            f"{migration.spread_volatility:g} a year in logs and a correlation of "
            f"{migration.spread_correlation:g} with bad years. It can lower EL, since prices are "
            "convex in spreads"
        )
    matrix = SHIPPED_MATRIX
    if migration.transitions is not None:
        matrix = "the given transition matrix, whose PDs replace the rating table's"
    spreads = f"spreads of {SHIPPED_CURVES}" if migration.spreads is None else "the given spreads"
    return f"revalues each bond at its new rating, and rests on its terms, {spreads}, and {matrix}"


def with_stand_ins(table: Table, by_model: Mapping[str, Sequence[Assumption | str]]) -> Table:
    """Say once under `table` what stood in for a missing input, and under which models."""
    return replace(table, notes=[*table.notes, *stand_in_notes(by_model)])


def stand_in_notes(by_model: Mapping[str, Sequence[Assumption | str]]) -> list[str]:
    """Return each stand-in once, after the labels of the models that rest on it."""
    labels: dict[str, list[str]] = {}
    for label, stand_ins in by_model.items():
        for stand_in in stand_ins:
            labels.setdefault(str(stand_in), []).append(label)
    return [f"{'; '.join(names)}: {sentence}" for sentence, names in labels.items()]


def _share_and_amount(found: Assessment, value: float, error: float | None) -> list[Cell]:
    total = found.book.total_ead
    spec = ",.0f" if total >= 1e5 else ",.2f"
    amount = Number(value * total, spec, "money", std_error=error * total if error else None)
    return [percent(value, ".3f", std_error=error or None), amount]


def _amount_header(found: Assessment) -> str:
    return f"Amount ({found.facts.currency})" if found.facts.currency else "Amount"


def _method(found: Assessment) -> str:
    if found.scenarios:
        return f"simulation of {found.scenarios:,} scenarios, seed {found.seed}"
    return f"{found.method}, so nothing is sampled"
