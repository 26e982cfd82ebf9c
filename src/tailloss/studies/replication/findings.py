"""The findings in plain words. Every number is read from a table."""

from tailloss.studies.catalogue import MAIN
from tailloss.studies.replication.results import Results
from tailloss.tables.table import NOT_COMPUTED, Table, records, values
from tailloss.tables.wording import level


def findings(results: Results) -> list[str]:
    tables = results.tables.get(MAIN)
    found = [*_book(results, tables), *_drivers(tables), *_intervals(tables)] if tables else []
    return found + _replication(results)


def model_range(results: Results) -> str:
    table = results.tables[MAIN]["table_07"]
    rows = sorted(values(table, "var_percent"), key=lambda row: row["var_percent"])
    if not rows:
        return "No model of Table 7 was computed."
    low, high = (f"{row['var_percent']:.2f}% ({row['scenario']})" for row in (rows[0], rows[-1]))
    missing = sum(str(row["note"]).startswith(NOT_COMPUTED) for row in records(table))
    text = f"Across the cases of Table 7, VaR runs from {low} to {high}."
    return text + f" {missing} of them could not be computed; the table says why." * bool(missing)


def _money(amount: float, currency: str | None) -> str:
    sizes = {" trillion": 1e12, " billion": 1e9, " million": 1e6}
    word = next((word for word, size in sizes.items() if amount >= size), "")
    number = f"{amount / sizes.get(word, 1):,.{0 if not word and amount >= 1000 else 2}f}"
    return f"{currency or ''} {number}{word}".strip()


def _book(results: Results, tables: dict[str, Table]) -> list[str]:
    assert results.facts
    summary = {row["key"]: row for row in values(tables["summary"], "percent")}
    currency, limit = results.facts.currency, summary["asrf_var"]["percent"]
    el, var, es = (
        f"{summary[key]['percent']:.2f}% ({_money(summary[key]['amount'], currency)})"
        for key in ("el", "var", "es")
    )
    gap = summary["var"]["percent"] - limit
    found = [
        f"The portfolio has {len(results.lists['portfolio']):,} issuers and an exposure of "
        f"{_money(summary['ead']['amount'], currency)}. Its expected loss is {el} a year.",
        f"Under one Gaussian factor, VaR at {level(results.alpha)} is {var}. The mean loss of the "
        f"worst year in {1 / (1 - results.alpha):,.0f} (ES) is {es}.",
        f"The ASRF formula, which ignores the size of single names, gives a VaR of {limit:.2f}%. "
        f"That is {abs(gap):.2f} pp {'less' if gap >= 0 else 'more'}.",
        model_range(results),
    ]
    if defaulted := results.facts.defaulted_ead:
        found.append(
            f"A further {_money(defaulted, currency)} is in default already, and in "
            "none of these figures."
        )
    return found


def _drivers(tables: dict[str, Table]) -> list[str]:
    found = []
    for name, key in (("issuer_contributions", "issuer"), ("sector_contributions", "sector")):
        rows = values(tables[name], "es_percent")
        if rows := [row for row in rows if row["model"] == rows[0]["model"]][:3]:
            listed = "; ".join(f"{row[key]}, {row['es_percent']:.2f} pp" for row in rows)
            found.append(f"The {key}s that add most to ES ({rows[0]['model']}): {listed}.")
    return found


def _intervals(tables: dict[str, Table]) -> list[str]:
    return [
        f"Resampling the issuers moves VaR ({row['model']}) between "
        f"{row['issuers_p5_percent']:.2f}% "
        f"and {row['issuers_p95_percent']:.2f}% nine times in ten. With the noise of a plain "
        f"simulation added, the range is {row['p5_percent']:.2f}% to {row['p95_percent']:.2f}%."
        for row in values(tables["table_11"], "point_percent")[1:2]
    ]


def _replication(results: Results) -> list[str]:
    if (scorecard := results.lists.get("scorecard")) is None:
        return []
    agrees = scorecard["verdict"].isin(["match", "within_noise"]).groupby(scorecard["basis"])
    sentences = {
        "fitted": (
            "{} of {} fitted cells match print. The stand-in was made to match them, so this is "
            "no evidence for the papers."
        ),
        "predicted": (
            "{} of {} simulated cells that the fit never saw are within the thesis's own noise."
        ),
        "inferred": (
            "{} of {} cells of unprinted methods come out as printed; the methods "
            "were chosen for that."
        ),
        "recomputed": "{} of {} cells that follow from printed or public inputs match.",
    }
    counts = {basis: (int(group.sum()), len(group)) for basis, group in agrees}
    found = [text.format(*counts[basis]) for basis, text in sentences.items() if basis in counts]
    if errata := int((scorecard["verdict"] == "erratum").sum()):
        found.append(f"{errata} printed cells are wrong, and the scorecard corrects them.")
    return found
