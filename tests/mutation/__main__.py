"""Plant small faults in a copy of the tree, and count how many the quick tests find."""

import argparse
import compileall
import json
import shutil
import tempfile
import tomllib
from collections import Counter
from dataclasses import asdict
from pathlib import Path

from tests.mutation.forked import prepare
from tests.mutation.mutants import shuffled
from tests.mutation.reach import quick_tests
from tests.mutation.trial import Outcome, try_mutant

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = ["src", "tests", "config", "data", "docs", "examples", "profiles", "scripts", "workflow"]
FILES = ["pyproject.toml", "README.md", "Snakefile"]
KILLS = ("killed", "timed out")


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    add = parser.add_argument
    add("tests", nargs="*", default=["tests"], help="folders or files of tests; by default all")
    add("--size", type=int, default=100, help="mutants to count, beside those set aside")
    add("--seed", type=int, default=1)
    add("--budget", type=float, default=float("inf"), help="CPU seconds of tests for each mutant")
    add("--folder", type=Path, help="keeps the copy and the records, for a later run to go on from")
    add("--retry", action="store_true", help="try the folder's survivors again")
    return parser.parse_args()


def copy_tree(tree):
    left_out = shutil.ignore_patterns("__pycache__", "raw")
    shutil.rmtree(tree, ignore_errors=True)
    for name in FOLDERS:
        shutil.copytree(ROOT / name, tree / name, ignore=left_out)
    for name in FILES:
        shutil.copy2(ROOT / name, tree)
    compileall.compile_dir(tree / "src", quiet=1)


def files_of_tests(tree, places):
    found = set()
    for place in places:
        found.update([tree / place] if place.endswith(".py") else (tree / place).rglob("test_*.py"))
    files = sorted(path.relative_to(tree).as_posix() for path in found)
    return [file for file in files if not file.startswith("tests/workflow/")]


def reason_to_set_aside(mutant, diff):
    """Why this mutant was judged to change no behaviour, if it was."""
    judged = tomllib.loads((ROOT / "tests/mutation/set_aside.toml").read_text("utf-8"))
    changed = [line[1:].strip() for line in diff.splitlines()[2:] if line.startswith(("+", "-"))]
    for entry in judged.get("mutant", []):
        if mutant.path.endswith(entry["file"]) and changed[-1] == entry["line"]:
            return entry["reason"]
    return None


def main():
    options = parse_arguments()
    folder = (options.folder or Path(tempfile.mkdtemp(prefix="tailloss-mutation-"))).resolve()
    tree = folder / "mutated-copy"
    copy_tree(tree)
    prepare(tree)
    tests = quick_tests(tree, files_of_tests(tree, options.tests))
    mutants = shuffled(tree, options.seed)
    seconds = sum(test.seconds for test in tests)
    print(f"{len(mutants)} mutants; {len(tests)} quick tests pass, in {seconds:.0f} CPU seconds")

    record = folder / "outcomes.json"
    known = json.loads(record.read_text("utf-8")) if record.exists() else {}
    survivors = folder / f"survivors-{options.seed}.diff"
    survivors.write_text("")
    counts = Counter()
    for mutant in mutants:
        if counts.total() - counts["set aside"] == options.size:
            break
        diff = mutant.diff((tree / mutant.path).read_text("utf-8"))
        reason = reason_to_set_aside(mutant, diff)
        if diff not in known or (
            options.retry and not reason and known[diff]["verdict"] not in KILLS
        ):
            known[diff] = asdict(try_mutant(tree, mutant, tests, options.budget))
            record.write_text(json.dumps(known, indent=1), "utf-8")
        outcome = Outcome(**known[diff])
        if reason and outcome.verdict not in KILLS:
            outcome = Outcome("set aside", reason)
        counts[outcome.verdict] += 1
        print(f"{counts.total():3} {outcome.verdict}: {mutant.name} ({outcome.detail})", flush=True)
        if outcome.verdict in ("survived", "not reached"):
            with survivors.open("a", encoding="utf-8") as file:
                file.write(f"# {outcome.verdict}: {outcome.detail}\n{diff}\n")

    kills = sum(counts[verdict] for verdict in KILLS)
    print(f"Killed {kills} of {counts.total() - counts['set aside']}: {dict(counts)}")
    print(f"The survivors are in {survivors}")


if __name__ == "__main__":
    main()
