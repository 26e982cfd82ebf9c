"""Cosmic Ray's mutants of the engines, the assembly and the analysis, in a seeded random order."""

import ast
import difflib
import random
from dataclasses import dataclass

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.provider import OperatorProvider

PACKAGES = [f"src/tailloss/{name}" for name in ("engines", "inputs/holdings", "analysis")]

_PROVIDER = OperatorProvider()
OPERATORS = {name: _PROVIDER[name]() for name in _PROVIDER if not _PROVIDER[name].arguments()}

# Every operator acts on one of these, and asking each about every node would take a minute.
_NEVER_MUTATED = {"name", "string", "newline", "trailer", "atom", "atom_expr", "simple_stmt"}
_PUNCTUATION = set("()[]{},.:=")


@dataclass(frozen=True)
class Mutant:
    path: str
    line: int
    operator: str
    occurrence: int

    @property
    def name(self):
        return f"{self.path}:{self.line} {self.operator} {self.occurrence}"

    def applied_to(self, source):
        return mutate_code(source, OPERATORS[self.operator], self.occurrence)

    def diff(self, source):
        before = source.splitlines(keepends=True)
        after = self.applied_to(source).splitlines(keepends=True)
        return "".join(difflib.unified_diff(before, after, self.path, self.path, n=2))


def shuffled(tree, seed):
    """All mutants, so that the first hundred are a simple random sample."""
    paths = sorted(path for package in PACKAGES for path in (tree / package).rglob("*.py"))
    mutants = []
    for path in paths:
        mutants += mutants_of(path.relative_to(tree).as_posix(), path.read_text("utf-8"))
    random.Random(seed).shuffle(mutants)
    return mutants


def mutants_of(path, source):
    """The mutants of one file, but for those in type annotations."""
    annotations = _annotations(source)
    nodes = [
        node
        for node in ast_nodes(get_ast(source))
        if node.type not in _NEVER_MUTATED and getattr(node, "value", None) not in _PUNCTUATION
    ]
    for name, operator in OPERATORS.items():
        starts = [start for node in nodes for start, _ in operator.mutation_positions(node)]
        for occurrence, start in enumerate(starts):
            if not any(first <= start < last for first, last in annotations):
                yield Mutant(path, start[0], name, occurrence)


def lines_that_run(source, line):
    """The lines of the innermost statement at `line`, or none if it runs only on import."""
    around = [
        node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.stmt) and node.lineno <= line <= node.end_lineno
    ]
    if not any(isinstance(node, ast.FunctionDef) for node in around):
        return range(0)
    statement = around[-1]
    if isinstance(statement, ast.FunctionDef):  # a default value matters wherever the body runs
        return range(statement.body[0].lineno, statement.end_lineno + 1)
    return range(statement.lineno, statement.end_lineno + 1)


def _annotations(source):
    found = [
        getattr(node, field, None)
        for node in ast.walk(ast.parse(source))
        for field in ("annotation", "returns")
    ]
    return [
        ((node.lineno, node.col_offset), (node.end_lineno, node.end_col_offset))
        for node in found
        if node
    ]
