"""What one job is to do, as its rule declares it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from tailloss.pipeline.layout import RESULTS
from tailloss.present.table import Origin


@dataclass(frozen=True, kw_only=True)
class Order:
    """A rule with its wildcards filled in, in plain values that go into JSON.

    `params` always has `stage`, the code to run, and `config`, the settings that it may see.
    """

    rule: str
    wildcards: dict[str, str]
    origin: Origin
    params: dict[str, Any]
    inputs: list[str]
    named_inputs: dict[str, list[str]]
    outputs: list[str]
    log: str

    @property
    def name(self) -> str:
        """The name of the job, and of its receipt."""
        return job_name(self.rule, self.wildcards)


def job_name(rule: str, wildcards: Mapping[str, str]) -> str:
    """Name a job in a way that can also name a file."""
    values = [wildcards[key].replace("/", "%2F") for key in sorted(wildcards)]
    return ".".join([rule, *values])


def input_label(path: str) -> str:
    """Know a raw file by its name alone, so that it may move with its project or package."""
    return path if path.startswith(f"{RESULTS}/") else PurePath(path).name
