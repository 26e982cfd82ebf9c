"""Renew the golden tables and figures, and print what changed: `python -m tests.golden.tables`."""

import argparse
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

from tests.golden import compare
from tests.golden.runs import OTHER_SETTINGS, objection, run_defaults, run_other_settings

GOLDEN = Path(__file__).parent
GOLDEN_OTHER = GOLDEN / "other_settings"

_ERROR_LINES = '"\\w+": [{[]'


def differences(project, name):
    """A line for each cell of one table, study/name, that is not as in its golden file."""
    return compare.one_table_differences(
        name, GOLDEN / f"{name}.csv", compare.run_tables(project)[name]
    )


def renew_changed(project, golden, lines):
    """Renew only the results that `lines` name, so that no other drifts within its tolerance."""
    changed = {re.split("[:,]", line)[0] for line in lines}
    before = {path: path.read_bytes() for path in golden.glob("*/*.*")}
    renew(project, golden)
    for path, content in before.items():
        name = path.relative_to(golden).with_suffix("")
        if path.name == compare.ERRORS and path.exists():
            old, new = json.loads(content), json.loads(path.read_bytes())
            kept = {t: old[t] for t in new.keys() & old if f"{name.parent}/{t}" not in changed}
            _write(path, new | kept, _ERROR_LINES)
        elif name.as_posix() not in changed:
            path.write_bytes(content)


def renew(project, golden):
    """Replace the golden results with those of the run in `project`."""
    for old in [*golden.glob("*/*.csv"), *golden.glob("*/*.json")]:
        old.unlink()
    errors = {}
    for name, table in compare.run_tables(project).items():
        study = golden / Path(name).parent
        study.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(table, study / table.name)
        if found := compare.standard_errors(project, name):
            errors.setdefault(study, {})[table.stem] = found
    for study, tables in errors.items():
        _write(study / compare.ERRORS, tables, _ERROR_LINES)
    for name, png in compare.run_figures(project).items():
        (golden / name).parent.mkdir(parents=True, exist_ok=True)
        _write(golden / f"{name}.json", compare.drawn(png), '{"(texts|name)"')


def _write(path, content, line_start):
    """Write JSON with a line for each series or column, so that a diff can be read."""
    text = re.sub(f" ?({line_start})", r"\n\1", json.dumps(content, ensure_ascii=False))
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--run", type=Path, help="the folder of a finished default run")
    parser.add_argument("--other-run", type=Path, help="that of the run with other settings")
    parser.add_argument("--check", action="store_true", help="only print what changed")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        projects = {
            GOLDEN: _project(options.run, {}, run_defaults, Path(scratch) / "default"),
            GOLDEN_OTHER: _project(
                options.other_run, OTHER_SETTINGS, run_other_settings, Path(scratch) / "other"
            ),
        }
        changes = 0
        for golden, project in projects.items():
            lines = compare.table_differences(project, golden)
            lines += compare.figure_differences(project, golden)
            print(f"{len(lines)} changes beyond tolerance in {golden}", *lines, sep="\n  ")
            changes += len(lines)
            if not options.check:
                renew_changed(project, golden, lines)
    return 1 if options.check and changes else 0


def _project(given, settings, run, fresh):
    """Return the given folder if it may serve, or else make the run in a fresh one."""
    if given is None:
        fresh.mkdir()
        run(fresh)
        return fresh
    if why := objection(given, settings):
        sys.exit(f"Nothing was renewed from {given}: {why}.")
    return given


if __name__ == "__main__":
    sys.exit(main())
