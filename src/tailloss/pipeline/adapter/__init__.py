"""The one package that touches Snakemake.

It reads the rules that have a `stage`, and has the ledger decide which of their jobs run. Any other
rule is Snakemake's alone. What goes beyond Snakemake's public interface is in `Supervisor`.
"""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import snakemake.cli
from snakemake.exceptions import WorkflowError

from tailloss.config.loading import read_layer
from tailloss.errors import InputError
from tailloss.pipeline.adapter.console import refusals
from tailloss.pipeline.adapter.rules import Project
from tailloss.pipeline.adapter.supervisor import Supervisor
from tailloss.pipeline.layout import STATE
from tailloss.pipeline.run import Run
from tailloss.pipeline.sources import as_typed, module_config, project_config
from tailloss.resources import SHIPPED


def call_snakemake(project: Path, targets: Sequence[str], flags: Sequence[str]) -> None:
    """Run the shipped workflow in this process, so that one kill ends both, and then exit."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", type=Path, default=[])
    for path in parser.parse_known_args(flags)[0].configfile:
        read_layer(path)  # Snakemake reads it before the Snakefile, and without limits
    places = ["--snakefile", str(SHIPPED / "Snakefile"), "--directory", str(project)]
    profile = ["--workflow-profile", str(SHIPPED / "profiles" / "default")]
    # A flag of its own ends the list of targets, and a later one of the same name wins.
    snakemake.cli.main([*targets, *places, *profile, *flags])


class Adapter:
    """Joins a `Run` to Snakemake's workflow. The Snakefile makes one before its first rule.

    As a module of another workflow, the run's project is the folder of the module's prefix.
    """

    def __init__(self, workflow: Any, settings: Mapping[str, Any]) -> None:
        self.is_module = not workflow.modifier.is_main_snakefile()
        self._rules = workflow.globals["rules"]
        self._supervisor = Supervisor.of(workflow)
        with refusals():
            prefix = _prefix(workflow)
            folder = Path(prefix).absolute()
            if not workflow.is_main_process:  # Snakemake reads the Snakefile again on a node
                self.run = Run.resume(folder)
            elif self.is_module:
                self.run = Run.configure(module_config(settings, folder), folder)
            else:
                given = workflow.config_settings
                overrides = {**settings, **as_typed(given.configfiles, given.config or {})}
                self.run = Run.configure(project_config(overrides), folder)
            self.project = self._supervisor.add(Project(workflow, self.run, prefix, self.is_module))

    def own_rules(self) -> list[Path]:
        """List the files with the project's own rules. A host workflow has its rules itself."""
        return [] if self.is_module else sorted(Path.cwd().glob("own_rules/*.smk"))

    def has_rule(self, name: str) -> bool:
        """Whether the Snakefile has a rule of this name so far."""
        try:
            return hasattr(self._rules, name)
        except WorkflowError:
            return False

    def execute(self, rule: str, wildcards: Any, threads: int) -> None:
        """Run the stage that a rule names in its params. This is the body of every such rule."""
        self._supervisor.execute(self.project, rule, dict(wildcards.items()), threads)


def _prefix(workflow: Any) -> str:
    """Find what Snakemake puts before the paths of these rules."""
    moved = workflow.modifier.path_modifier.replace_prefix(STATE)
    if not f"/{moved}".endswith(f"/{STATE}"):
        raise InputError("tailloss as a module takes a prefix, and no replace_prefix.")
    return moved.removesuffix(STATE)
