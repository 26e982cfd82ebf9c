"""How a figure is computed. Every route to a number takes its defaults from here."""

import math
import os
from dataclasses import dataclass
from typing import Any, Literal

from tailloss.core.memory import too_many
from tailloss.core.model import check_level
from tailloss.errors import InputError, is_real, require

DEFAULT_LEVEL = 0.999
DEFAULT_SEED = 2026
DEFAULT_SCENARIOS = 262_144
DEFAULT_VARIANCE = 0.25
METHODS = ("auto", "asrf", "exact", "simulation", "creditriskplus")

Sampling = Literal["importance", "plain"]

_MOST_SCENARIOS = 500_000_000


@dataclass(frozen=True, kw_only=True)
class Computation:
    """The level, the engine and the sampling. They mean what the flags of `tailloss risk` do."""

    alpha: float = DEFAULT_LEVEL
    method: str = "auto"
    scenarios: int = DEFAULT_SCENARIOS
    seed: int = DEFAULT_SEED
    threads: int = 0  # all cores, which is what it holds once it is made
    sampling: Sampling = "importance"
    variance: float | None = None

    def __post_init__(self) -> None:
        require("method", repr(self.method), self.method in METHODS, f"one of {', '.join(METHODS)}")
        is_known = self.sampling in ("importance", "plain")
        require("sampling", repr(self.sampling), is_known, '"importance" or "plain"')
        if self.variance is not None and self.method != "creditriskplus":
            raise InputError("variance (--variance) goes with the method creditriskplus only.")
        checked = {
            "alpha": check_level(self.alpha),
            "scenarios": _whole("scenarios", self.scenarios, 2, _MOST_SCENARIOS),
            "seed": _whole("seed", self.seed, 0),
            "threads": min(self.threads or _cores(), _cores()),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if fault := too_many(self.scenarios):
            raise InputError(f"scenarios: {self.scenarios:,} {fault}.")


def computation_of(**arguments: object) -> Computation:
    """Make a computation from a user's arguments or flags, where None leaves the default."""
    if unknown := arguments.keys() - Computation.__dataclass_fields__.keys():
        raise InputError(f"There is no argument {min(unknown)}.")
    given: dict[str, Any] = {name: value for name, value in arguments.items() if value is not None}
    if "threads" in given:
        given["threads"] = _whole("threads", given["threads"], 1)
    return Computation(**given)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _whole(name: str, value: float, lowest: int, highest: float = math.inf) -> int:
    if not (
        is_real(value) and lowest <= value <= highest and value < math.inf and value == int(value)
    ):
        span = f"from {lowest:,} " + (f"to {highest:,}" if highest < math.inf else "up")
        raise InputError(f"{name} must be a whole number {span}, not {value}.")
    return int(value)
