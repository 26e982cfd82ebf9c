"""What a case is called: for people, and for its files."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from tailloss.config.cases import AsrfCase, Case, flattened
from tailloss.config.stress import describe_stress
from tailloss.scripts import script_and_name

_NEUTRAL = {
    "pd_scale": 1,
    "lgd_scale": 1,
    "loss": "default",
    "horizon": 1,
    "run_off": False,
    "shorts": "net",  # a portfolio has short positions only if they are netted
}
_LOSSES = {"migration": "with migration", "market": "with migration and spreads"}
_PD_RULES = {"max": "max PD per issuer", "mean": "mean PD per issuer", "own": "own PD per bond"}
_MATRICES = {
    "file": "sector matrix from the file",
    "prices": "full matrix from prices",
    "eigenvectors": "{} PCA factors, raw eigenvectors (inferred)",
    "loadings": "{} PCA factors, scaled loadings",
}


def definition(case: AsrfCase) -> dict[str, Any]:
    """What a case computes, without how it is shown."""
    settings = case.model_dump(exclude={"label", "group"}, exclude_none=True)
    if settings.get("global_share") == 1 and "state_lgd" not in settings:
        del settings["global_share"]
    if settings.get("pd_rule") == "max" and not isinstance(case, Case):
        del settings["pd_rule"]
    return {key: value for key, value in settings.items() if _NEUTRAL.get(key) != value}


def parameters(case: AsrfCase) -> dict[str, Any]:
    """Return a case's settings as plain values, under names such as `nu` and `state_lgd.cap`."""
    return flattened(case.model_dump(exclude={"label", "group"}, exclude_none=True))


def in_full(value: Any, fewest: str = "g") -> str:
    """Write a setting without rounding it, in the format `fewest` if that will do."""
    if value is None or value != value:
        return "none"
    if not isinstance(value, float):
        return str(value)
    short = format(value, fewest)
    return short if float(short) == float(f"{value:.12g}") else f"{value:.12g}"


def slug(case: AsrfCase) -> str:
    """Equal for cases that compute the same, so that they are run once."""
    text = json.dumps(definition(case), sort_keys=True)
    words = "-".join(re.findall(r"[a-z_0-9.]+", text.lower()))[:48]
    return f"{words}-{hashlib.sha256(text.encode()).hexdigest()[:8]}" if words else "baseline"


def label(case: AsrfCase, baseline: str = "Baseline") -> str:
    """Return a case's own label, or else describe its settings."""
    if case.label:
        return case.label
    text = ", ".join([*_model_words(case), *_portfolio_words(case)]) or baseline
    return text if text.startswith("t-") else text[:1].upper() + text[1:]


def labels(cases: Mapping[str, AsrfCase], baseline: str = "Baseline") -> dict[str, str]:
    """Label cases by name. Those that would read the same get their names added."""
    texts = {name: label(case, baseline) for name, case in cases.items()}
    uses = Counter(texts.values())
    return {name: text if uses[text] == 1 else f"{text} ({name})" for name, text in texts.items()}


def _portfolio_words(case: AsrfCase) -> list[str]:
    scales = case.pd_scale if isinstance(case.pd_scale, dict) else {"": case.pd_scale}
    lgd_sd = getattr(case, "lgd_sd", None)
    words = [
        case.pd_rule and _PD_RULES[case.pd_rule],
        describe_stress(case) or None,
        case.top and f"top {case.top:,} only",
        case.ead_share and f"top {in_full(100 * case.ead_share)}% of EAD",
        case.weights and "equal weights",
        *(f"{name} PD × {in_full(x)}".strip() for name, x in scales.items() if x is not None),
        case.lgd is not None and f"constant LGD = {in_full(100 * case.lgd)}%",
        case.lgd_scale is not None and f"LGD × {in_full(case.lgd_scale)}",
        lgd_sd is not None and f"beta LGD with sd {in_full(100 * lgd_sd)}%",
        case.rho == "basel" and "Basel ρ",
        isinstance(case.rho, float) and f"constant ρ = {in_full(100 * case.rho)}%",
    ]
    return [word for word in words if isinstance(word, str)]


def _model_words(case: AsrfCase) -> list[str]:
    if not isinstance(case, Case):
        return []
    words = [f"t-copula, ν = {in_full(case.nu)}"] if case.nu else []
    if case.custom:
        words.append(script_and_name(case.custom)[1].replace("_", " "))
        words += [f"{key} = {in_full(value)}" for key, value in (case.parameters or {}).items()]
    if state := case.state_lgd:
        sensitivities = (
            f"{in_full(state.global_sensitivity)} and {in_full(state.sector_sensitivity or 0)}"
        )
        cap = f", cap {in_full(100 * state.cap)}%" if state.cap else ""
        words.append(f"state LGD (inferred), λ = {sensitivities}{cap}")
    if (share := case.global_share) is not None:
        words.append(
            "sectors, global share " + ("from PC1" if share == "pc1" else in_full(share, ".2f"))
        )
    if case.sector_correlation:
        words.append(_MATRICES[case.sector_correlation].format(case.pca_factors))
    return words + _loss_words(case)


def _loss_words(case: Case) -> list[str]:
    words = [_LOSSES[str(case.loss)]] if case.migrates else []
    if case.horizon not in (None, 1):
        words.append(f"horizon {in_full(case.horizon)} years")
    if case.run_off:
        words.append("run-off")
    words += [
        f"{kind} from {PurePath(name).name}"
        for kind, name in case.own_files.items()
        if kind != "custom"
    ]
    if isinstance(case.base_rate, dict):
        words.append("own base curve")
    elif case.base_rate is not None:
        words.append(f"base rate {in_full(100 * case.base_rate)}%")
    if case.shorts == "exclude":
        words.append("without short positions")
    return words
