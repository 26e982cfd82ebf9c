"""The companies of one file, and which of them a name from another file means.

A false join is worse than a missed one. So a join needs a rule that explains the difference
between two spellings, and only one company that the rule fits. Similarity alone is a near miss.
"""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from rapidfuzz import fuzz
from rapidfuzz.distance import OSA

from tailloss.inputs.matching.parsing import DOMESTIC_FORMS, Name, parse_name

NEAR_MISS = 80  # the lowest score that is worth a look

_NEIGHBOURS = 4  # on each side, in each sort order
_CUT_WIDTHS = {20, 24, 25, 28, 30, 32, 35, 40}
_SHORTEST_CUT = 18
_SERIAL = re.compile(r"[IVX]+|.*\d.*|[A-Z]")
_SUBSIDIARIES = {"FINANCE", "FUNDING", "CAPITAL", "CREDIT"}
# Words that a company's everyday name leaves off.
_DESCRIPTORS = {
    "HOLDINGS", "HOLDING", "GROUP", "COMPANIES", "INTERNATIONAL", "WORLDWIDE", "COM",
    "TECHNOLOGIES", "INDUSTRIES", "ENTERPRISES", "SYSTEMS", "SOFTWARE", "BRANDS",
}  # fmt: skip


class Verdict(NamedTuple):
    """Whether a name joins a company, and why."""

    key: str | None  # of the company meant, or of the nearest one
    score: float
    accepted: bool
    why: str


def company_keys(names: Iterable[Name]) -> dict[str, str]:
    """Key each spelling. One core with two legal forms or states is two companies."""
    by_core = defaultdict(list)
    for name in names:
        if name.core:
            by_core[name.core].append(name)
    keys = {}
    for core, group in by_core.items():
        forms = {n.form for n in group} - {""}
        states = {n.state for n in group} - {""}
        for name in group:
            parts = ((name.form, forms), (name.state, states))
            marks = [own for own, variants in parts if len(variants) > 1]
            keys[name.text] = "/".join([core, *marks])
    return keys


class Companies:
    """An index of names, in which those of another file are looked up."""

    def __init__(self, names: Iterable[str]) -> None:
        parsed = [parse_name(name) for name in sorted(set(names))]
        self.keys = company_keys(parsed)
        self._by_core: dict[str, list[Name]] = defaultdict(list)
        self._by_short_name: dict[str, list[Name]] = defaultdict(list)
        self._by_letters: dict[str, list[Name]] = defaultdict(list)
        for name in (name for name in parsed if name.core):
            self._by_core[name.core].append(name)
            self._by_letters[name.letters].append(name)
            for short in _short_names(name):
                self._by_short_name[short].append(name)
        self._letters = sorted(self._by_letters)
        self._width = cut_width(self.keys)
        firsts = [group[0] for group in self._by_core.values()]
        self._orders = [sorted((order(name), name.core) for name in firsts) for order in _ORDERS]

    def find(self, text: str, width: int = 0) -> Verdict:
        """`width` is the length at which the name's own file cuts names, if it does."""
        name = parse_name(text)
        if not name.core:
            return Verdict(None, 0, False, "no name is left without the legal form")
        if same := self._by_core.get(name.core):
            return self._choose(name, same, "same name")
        near = self._near(name)
        shorter = (other for core in _short_names(name) for other in self._by_core.get(core, []))
        for why, candidates in (
            ("name cut short", self._continuations(name, width)),
            ("name cut short", self._cut_versions(name)),
            ("short name", [] if name.form else self._by_short_name.get(name.core, [])),
            ("short name", [other for other in shorter if not other.form]),
            ("typing error", [other for other in near if _is_typo(name, other)]),
        ):  # fmt: skip
            if candidates:
                return self._choose(name, candidates, why)
        best = max(near, key=lambda other: _score(name, other), default=None)
        if best is None or _score(name, best) < NEAR_MISS:
            return Verdict(None, 0, False, "no similar name")
        return Verdict(self.keys[best.text], _score(name, best), False, "similar name")

    def _choose(self, name: Name, candidates: list[Name], why: str) -> Verdict:
        fitting = [other for other in candidates if not conflict(name, other)]
        for same in (lambda n: n.form == name.form, lambda n: n.state == name.state):
            if len({other.core for other in fitting}) == 1:
                fitting = [other for other in fitting if same(other)] or fitting
        best = (fitting or candidates)[0]
        key = self.keys[best.text]
        score = _score(name, best)
        if not fitting:
            return Verdict(key, score, False, conflict(name, best))
        if len({self.keys[other.text] for other in fitting}) > 1:
            return Verdict(key, score, False, "several companies fit")
        differs = name.form and best.form and name.form != best.form
        return Verdict(key, score, True, f"{why}, another legal form" if differs else why)

    def _continuations(self, name: Name, width: int) -> list[Name]:
        start = bisect_left(self._letters, name.letters)
        longer = (n for text in self._letters[start : start + 8] for n in self._by_letters[text])
        return [other for other in longer if _is_cut_from(name, other, width)]

    def _cut_versions(self, name: Name) -> list[Name]:
        ends = range(_SHORTEST_CUT // 2, len(name.letters))
        shorter = (n for end in ends for n in self._by_letters.get(name.letters[:end], ()))
        return [other for other in shorter if _is_cut_from(other, name, self._width)]

    def _near(self, name: Name) -> list[Name]:
        """Neighbours in a few sort orders, so that the work grows with n and not n²."""
        cores = set()
        for order, entries in zip(_ORDERS, self._orders, strict=True):
            at = bisect_left(entries, (order(name), ""))
            cores |= {core for _, core in entries[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]}
        return [other for core in sorted(cores) for other in self._by_core[core]]


_ORDERS: tuple[Callable[[Name], str], ...] = (
    lambda name: name.core,
    lambda name: name.core[::-1],
    lambda name: "".join(sorted(name.words)),
)


def cut_width(names: Iterable[str]) -> int:
    """The length at which names pile up because a system cut them, or 0."""
    lengths = Counter(map(len, names))
    piles = (n for n in sorted(lengths) if n >= _SHORTEST_CUT and lengths[n] >= 5)
    return next((n for n in piles if lengths[n] > 4 * (lengths[n + 1] + lengths[n + 2] + 1)), 0)


def _score(one: Name, other: Name) -> float:
    reordered = fuzz.token_sort_ratio(" ".join(one.words), " ".join(other.words))
    return round(max(fuzz.ratio(one.core, other.core), reordered), 1)


def conflict(one: Name, other: Name) -> str:
    """Why two names with one core are different companies, if they are."""
    if one.state and other.state and one.state != other.state:
        return "another state"
    forms = {one.form, other.form} - {""}
    return "another legal form" if len(forms) == 2 and not forms <= DOMESTIC_FORMS else ""


def _short_names(name: Name) -> Iterator[str]:
    words = name.words
    while len(words) > 1 and words[-1] in _DESCRIPTORS:
        words = words[:-1]
        yield "".join(words)


def _is_cut_from(short: Name, full: Name, width: int) -> bool:
    length = len(short.text)
    if length < _SHORTEST_CUT or not full.letters.startswith(short.letters) or short.state:
        return False
    reached = 0
    lost = []
    for word in full.words:
        if reached >= len(short.core):
            lost.append(word)
        reached += len(word)
    if any(map(_SERIAL.fullmatch, [*lost, full.words[-1]])) or full.core == short.core + "S":
        return False
    if _SUBSIDIARIES.intersection(lost):
        return False
    if width and length in (width, width - 1):
        return True
    # Without a pile of such names, only a word that breaks off is evidence.
    broken = short.words[-1] not in full.words and not short.form
    return broken and (length in _CUT_WIDTHS or len(short.words) > 2)


def _is_typo(one: Name, other: Name) -> bool:
    """One slip inside a long word, and not the first, which is what tells companies apart."""
    if len(one.words) != len(other.words) or one.words[0] != other.words[0]:
        return False
    differing = [pair for pair in zip(one.words, other.words, strict=True) if pair[0] != pair[1]]
    if len(differing) != 1:
        return False
    ((first, second),) = differing
    long_words = min(len(first), len(second)) >= 7 and (first + second).isalpha()
    # A replaced letter often makes another word; a dropped or swapped one rarely does.
    slipped = len(first) != len(second) or sorted(first) == sorted(second)
    ends_agree = first[:2] == second[:2] and first[-1] == second[-1]
    return long_words and slipped and ends_agree and OSA.distance(first, second) == 1
