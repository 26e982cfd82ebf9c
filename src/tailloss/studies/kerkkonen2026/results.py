"""The results that the study's tables, figures, claims and findings are all made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tailloss.analysis.case_figures import CaseFigures, CaseResult, NotComputed
from tailloss.analysis.measure import measure
from tailloss.analysis.result import Estimate, Risk
from tailloss.config.case_names import in_full, label, parameters, slug
from tailloss.config.cases import AsrfCase, Case
from tailloss.core.computation import Computation
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.present.book.sample import ONE_FACTOR_LABEL, Sample
from tailloss.scripts import script_and_name
from tailloss.studies.kerkkonen2026.printed import printed_case, state_lgd_strength

CaseResults = Mapping[str, CaseResult]  # by the slug of each case

NO_JOIN = "a holdings file has no join"
NO_ASRF = NotComputed("the ASRF formula does not cover short positions")

_SYMBOLS = {
    "nu": "ν",
    "rho": "ρ",
    "global_share": "global share",
    "sector_correlation": "matrix",
    "pca_factors": "PCA factors",
    "state_lgd.global_sensitivity": "global λ",
    "state_lgd.sector_sensitivity": "sector λ",
    "state_lgd.cap": "cap",
}
_PANELS = {
    "A": "A. Gaussian sector factors",
    "B": "B. Heavy-tailed dependence",
    "C": "C. State-dependent LGD",
    None: "Further cases",
}


@dataclass(frozen=True)
class CaseRow:
    """A case under its name in the config, with its label and its panel for people."""

    name: str
    label: str
    panel: str
    case: AsrfCase
    result: CaseResult


def asrf_risk(book: Portfolio, model: Model, alpha: float) -> Risk:
    """Measure a book by the ASRF formula."""
    return measure([book], model, Computation(alpha=alpha, method="asrf"))[0]


def best_var(result: CaseFigures) -> Estimate:
    """Return the exact VaR where there is one, and the simulated one elsewhere."""
    if result.exact_var is not None:
        return Estimate(result.exact_var)
    return Estimate(result.var, result.var_error)


def gap_to_asrf(result: CaseResult) -> Estimate | NotComputed:
    """Return what a finite portfolio's VaR adds to the ASRF formula's, under one factor."""
    if isinstance(result, NotComputed):
        return result
    if result.asrf_var is None:
        return NO_ASRF
    return best_var(result) - Estimate(result.asrf_var)


def printed_result(results: CaseResults, table: str, key: str) -> CaseResult:
    """Find the result of the case that a row of the thesis prints."""
    return results.get(slug(printed_case(table, key)), NotComputed("the config has no such case"))


def model_label(case: Case) -> str:
    """Describe a model, with the thesis's word for the strength of a state LGD."""
    text = label(case, ONE_FACTOR_LABEL)
    strength = state_lgd_strength(case)
    if case.label or strength is None:
        return text
    return f"{strength.capitalize()} {text[0].lower()}{text[1:]}"


def model_and_parameters(row: CaseRow) -> tuple[str, str]:
    """Split a row's description as the thesis does: the kind of model, and what sets it apart."""
    case = Case(**dict(row.case))
    settings = {_SYMBOLS.get(key, key): value for key, value in parameters(case).items()}
    if case.global_share == "pc1" and isinstance(row.result, CaseFigures) and case.year is None:
        settings["global share"] = f"PC1 ({row.result.global_share:.3f})"
    has_sectors = case.global_share not in (None, 1) or case.sector_correlation is not None
    copula = "Gaussian" if case.nu is None else "t-copula"
    model = f"{copula}, {'sectors' if has_sectors else 'one factor'}"
    if case.custom is not None:
        model = script_and_name(settings.pop("custom"))[1].replace("_", " ").capitalize()
    elif case.state_lgd is not None:
        model = f"{state_lgd_strength(case) or ''} state LGD (inferred)".strip()
        model = model[0].upper() + model[1:]
    elif case.sector_correlation == "eigenvectors":
        model += " (inferred)"
    texts = (
        f"{key} = {in_full(value, '.2f' if key == 'global share' else 'g')}"
        for key, value in settings.items()
    )
    return case.label or model, ", ".join(texts)


def model_labels(cases: Mapping[str, Case]) -> dict[str, str]:
    """Label models by name. Two that differ but would read the same get their names added."""
    texts = {name: model_label(case) for name, case in cases.items()}
    models: dict[str, set[str]] = {}
    for name, case in cases.items():
        models.setdefault(texts[name], set()).add(slug(case))
    return {
        name: text if len(models[text]) == 1 else f"{text} ({name})" for name, text in texts.items()
    }


def cases_meaning(sample: Sample, rows: Sequence[CaseRow], alpha: float) -> str:
    """Say what VaR is in these rows, which may count other losses than one year's defaults."""
    return sample.meaning(alpha, {row.name: row.case for row in rows})


def concentration_rows(cases: Mapping[str, AsrfCase], results: CaseResults) -> list[CaseRow]:
    """List the cases of Table 6."""
    return [
        CaseRow(name, label(case, "Baseline (original weights)"), "", case, _shown(case, results))
        for name, case in cases.items()
    ]


def dependence_rows(cases: Mapping[str, Case], results: CaseResults) -> list[CaseRow]:
    """List the cases of Table 7, panel by panel."""
    panels: dict[str, list[CaseRow]] = {}
    labels = model_labels(cases)
    for name, case in cases.items():
        result = _shown(case, results)
        text = labels[name]
        # In a past year's state no factor is left, so the result has no share to show.
        if case.global_share == "pc1" and case.year is None and isinstance(result, CaseFigures):
            text += f" ({result.global_share:.3f})"
        panel = _PANELS.get(case.group, str(case.group))
        panels.setdefault(panel, []).append(CaseRow(name, text, panel, case, result))
    return [row for rows in panels.values() for row in rows]


def computed(rows: list[CaseRow]) -> list[tuple[CaseRow, CaseFigures]]:
    """Keep the rows that have a VaR, each with its result. A past year has none."""
    return [
        (row, row.result)
        for row in rows
        if isinstance(row.result, CaseFigures) and row.case.year is None
    ]


def _shown(case: AsrfCase, results: CaseResults) -> CaseResult:
    """Find a case's result. For a past year, the mean loss takes the place of VaR and ES."""
    result = results[slug(case)]
    if case.year is None or isinstance(result, NotComputed):
        return result
    mean = result.asrf_var  # with the factor fixed, the formula gives the exact mean
    return replace(
        result,
        var=result.el,
        var_error=result.el_error,
        es=result.el,
        es_error=result.el_error,
        exact_var=mean,
        exact_es=mean,
        pykhtin_var=None,
        pykhtin_es=None,
        pykhtin_doubtful=False,
    )
