"""The two runs that have golden results: the default one, and a small one with other settings."""

import json
import subprocess
import sys

import yaml

from tailloss.config.loading import default_config, load_config
from tailloss.resources import SHIPPED

_SET_BY_THE_RUN = {"inputs", "studies", "stand_in", "overwrite"}
_DEFAULT_CASES = default_config().cases


def _only(table, *kept, **added):
    dropped = {name: None for name in getattr(_DEFAULT_CASES, table) if name not in kept}
    return dropped | added


# No setting here has its default, so code that ignores one gives other numbers.
OTHER_SETTINGS = {
    "studies": ["kerkkonen2026"],
    "alpha": 0.99,
    "seed": 7,
    "matching": {"method": "improved"},
    "lgd": {"grid": {"first_lien": 0.3, "senior_unsecured": 0.55, "fallback": 0.7}},
    "exposure": {"as_of": "2026-03-31"},
    "pca": {"start": "2020-01-01"},
    "figures": {"notes": "caption"},
    "simulation": {"scenarios": 400_000, "sampling": "plain", "jobs": 2},
    "cases": {
        "sensitivity": _only("sensitivity", "baseline", "rho_12", doubled={"pd_scale": 2}),
        "concentration": _only("concentration", "baseline", top_30={"top": 30}),
        "dependence": _only(
            "dependence",
            "one_factor",
            "sector_pc1",
            t_7={"nu": 7},
            state_lgd={
                "global_share": 0.4,
                "state_lgd": {"global_sensitivity": 0.1, "sector_sensitivity": 0.2, "cap": 1},
            },
        ),
        "robustness": _only("robustness", "mean_pd", top_80={"ead_share": 0.8}),
    },
    "contributions": {"cases": ["sector_pc1"]},
    "bootstrap": {
        "replicates": 60,
        "scenarios": 3000,
        "precise_scenarios": 1000,
        "cases": ["one_factor", "state_lgd"],
        "jobs": 2,
    },
}


def run_defaults(folder):
    """In an empty folder no input is the user's, so nothing licensed can reach git."""
    assert not any(folder.iterdir())
    _snakemake(folder)


def run_other_settings(folder):
    assert not any(folder.iterdir())
    (folder / "config").mkdir()
    (folder / "config/config.yaml").write_text(yaml.safe_dump(OTHER_SETTINGS, sort_keys=False))
    _snakemake(folder)


def _snakemake(folder):
    command = [sys.executable, "-m", "snakemake", "--snakefile", SHIPPED / "Snakefile"]
    done = subprocess.run([*command, "--cores", "all"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def objection(folder, settings):
    """Why a folder's results may not become golden, or None if they may."""
    provenance = folder / "results/provenance.json"
    if not provenance.exists() or (folder / "results/OUT_OF_DATE.txt").exists():
        return "it holds no finished run"
    if not (folder / "results/report.html").exists():
        return "it holds only a part of a run"
    record = json.loads(provenance.read_bytes())
    if record["data"] != "stand-in":
        return "its results are not from the stand-in"
    wanted = load_config(settings).model_dump(mode="json", exclude=_SET_BY_THE_RUN)
    if changed := [key for key in wanted if record["config"].get(key) != wanted[key]]:
        return f"it was run with other settings for {', '.join(changed)}"
    return None
