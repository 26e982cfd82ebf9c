"""The 765 joined issuers, fitted to the thesis's deterministic cells."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from tailloss.arrays import Floats, Integers
from tailloss.core.conditional import stressed_pd
from tailloss.core.model import basel_correlation
from tailloss.standin.solver import fit
from tailloss.standin.targets import Target, Targets
from tailloss.studies.kerkkonen2026.printed import PRINTED_ALPHA, PRINTED_ISSUERS

NAMED = PRINTED_ISSUERS  # they come first in every array
# How many issuers have secured debt, subordinated debt, and two rows in the PD file.
_SECURED = 80
_SUBORDINATED = 8
_LISTED_TWICE = 24
_EDGES = {10: 0.0095, 50: 0.0040, 526: 0.00037}  # weights that part the largest from the rest


@dataclass(frozen=True)
class _Design:
    """What stays fixed during the fit. Rankings are frozen so that every statistic is smooth."""

    by_size: Integers
    by_pd: Integers
    pins: dict[str, int]
    sector: np.ndarray
    secured: Integers
    subordinated: Integers
    twice: Integers

    def unpack(self, points: Floats) -> dict[str, Floats]:
        """Turn rows of the fit's variables into columns by issuer."""
        n = len(self.sector)
        ends = np.cumsum([n, n, _SECURED, _SECURED, _SUBORDINATED])
        log_ead, log_pd, *shares = np.split(points, ends, axis=1)
        secured, first, junior, lower = np.zeros((4, len(points), n))
        secured[:, self.secured], first[:, self.secured] = map(special.expit, shares[:2])
        junior[:, self.subordinated], lower[:, self.twice] = map(special.expit, shares[2:])
        return {
            "ead": np.exp(log_ead),
            "pd": np.exp(log_pd),
            "second_pd": np.exp(log_pd) * (1 - lower),
            "first_lien": secured * first,
            "senior_secured": secured * (1 - first),
            "subordinated": junior,
        }


def fit_joined(targets: Targets, rng: np.random.Generator) -> pd.DataFrame:
    """Fit sector, ead, pd, a second and lower PD, and the share of EAD in each seniority class."""
    design, start, bounds = _starting_point(targets, rng)
    point = fit(lambda points: _misses(design, points, targets), start, bounds)
    columns = {name: values[0] for name, values in design.unpack(point[None]).items()}
    return pd.DataFrame({"sector": design.sector, **columns})


def issuer_lgd(shares: Mapping[str, Floats] | pd.DataFrame) -> Floats:
    """Weight the LGDs of Table 1 by an issuer's share of EAD in each seniority class."""
    secured_or_junior = shares["senior_secured"] - shares["subordinated"]
    return np.asarray(0.6 - 0.25 * shares["first_lien"] - 0.15 * secured_or_junior)


def _starting_point(
    targets: Targets, rng: np.random.Generator
) -> tuple[_Design, Floats, tuple[Floats, Floats]]:
    value = {key: target.value for key, target in targets.items()}
    n = int(value["4:issuers"])
    named = len(NAMED)
    total = n * value["4:ead_mean"]
    scores = special.ndtri((np.arange(n) + 0.5) / n)
    size = rng.permutation(scores)
    risk = scores[np.argsort(np.argsort(rng.standard_normal(n) - 0.25 * size))]
    ead = np.minimum(value["4:ead_median"] * np.exp(1.15 * size), 0.012 * total)
    pds = value["4:pd_median"] * np.exp(1.573 * risk)
    # No other issuer may start near Table 8's tenth share of VaR.
    room = 0.75 * value[f"8:var_share|rank={named}"] * value["5:var|baseline"] * total
    ead = np.minimum(ead, room / (0.6 * _stressed(pds)))
    ead[:named] = [total * value[f"8:weight|rank={rank + 1}"] for rank in range(named)]
    pds[:named] = [value[f"8:pd|rank={rank + 1}"] for rank in range(named)]
    # Put the medians on invented issuers, with the named ones on their proper side.
    for values, median in ((ead, value["4:ead_median"]), (pds, value["4:pd_median"])):
        values[named:] *= median / np.sort(values[named:])[n // 2 - (values[:named] < median).sum()]

    by_size = np.argsort(-ead, kind="stable")
    by_pd = np.argsort(pds, kind="stable")
    size_edges = {rank: total * weight for rank, weight in _EDGES.items()}
    size_edges |= {0: total * 0.024, n // 2: value["3:ead_median|matched"], n: 5e6}
    ead_bounds = _bands(by_size[::-1], {n - rank: edge for rank, edge in size_edges.items()})
    below_median = int((pds < value["4:pd_weighted_median"]).sum())
    top = int(0.99 * (n - 1))
    pd_pins = {
        below_median: value["4:pd_weighted_median"],
        n // 2: value["4:pd_median"],
        top - 12: value["4:pd_weighted_p99"],
        top: value["4:pd_p99"] * (1 - 0.01 * (0.99 * (n - 1) - top)),
        top + 1: value["4:pd_p99"] * (1 + 0.01 * (top + 1 - 0.99 * (n - 1))),
    }
    pd_bounds = _bands(by_pd, {0: 2e-5, **pd_pins, n: 0.3})
    ead_bounds[:, :named], pd_bounds[:, :named] = (
        np.outer([0.97, 1.03], x[:named]) for x in (ead, pds)
    )
    ead_bounds[:, by_size[n // 2]] = value["3:ead_median|matched"]
    for position, pinned in pd_pins.items():
        pd_bounds[:, by_pd[position]] = pinned

    others = np.arange(named, n)
    odds = pds[others] ** 0.7
    secured = rng.choice(others, _SECURED, replace=False, p=odds / odds.sum())
    free = np.setdiff1d(others, [*secured, *by_pd[list(pd_pins)]])
    subordinated, twice = np.split(
        rng.permutation(free)[: _SUBORDINATED + _LISTED_TWICE], [_SUBORDINATED]
    )
    pins = {"median": below_median, "p99": top - 12}
    design = _Design(
        by_size, by_pd, pins, _sectors(value, by_size, rng), secured, subordinated, twice
    )

    shares = np.repeat([1.0, 0, -2, -1.5], [_SECURED, _SECURED, _SUBORDINATED, _LISTED_TWICE])
    shares += rng.standard_normal(len(shares)) / 2
    low, high = np.hstack(
        [np.log(ead_bounds), np.log(pd_bounds), np.outer([-6, 6], np.ones(len(shares)))]
    )
    start = np.concatenate([np.log(ead), np.log(pds), shares])
    margin = np.minimum((high - low) / 4, 0.15) * rng.uniform(0.2, 1, len(start))
    outside = (start <= low) | (start >= high)
    return (
        design,
        np.where(outside, np.clip(start, low + margin, high - margin), start),
        (low, high),
    )


def _bands(ascending: Integers, edges: dict[int, float]) -> Floats:
    """Each issuer's lower and upper bound, where `edges` gives the value at some positions."""
    positions, values = zip(*sorted(edges.items()), strict=True)
    band = np.searchsorted(positions, np.argsort(ascending), side="right")
    return np.array([np.take(values, band - 1), np.take(values, band)])


def _sectors(value: dict[str, float], by_size: Integers, rng: np.random.Generator) -> np.ndarray:
    counts = {k.split("|")[1]: int(n) for k, n in value.items() if k.startswith("9:issuers")}
    named = list(NAMED.values())
    pool = [name for name, count in counts.items() for _ in range(count - named.count(name))]
    sector = np.array([*named, *rng.permutation(pool)], dtype=object)
    # The smallest sector has a tiny share of VaR, so it gets small issuers.
    tiny = np.flatnonzero(sector == min(counts, key=lambda s: counts[s]))
    small = by_size[-300::100]
    placed_already = np.intersect1d(tiny, small)
    tiny = np.setdiff1d(tiny, placed_already)
    small = np.setdiff1d(small, placed_already)
    sector[np.r_[tiny, small]] = sector[np.r_[small, tiny]]  # they swap sectors
    return sector


def _stressed(pds: Floats, rho: float | None = None) -> Floats:
    return stressed_pd(pds, basel_correlation(pds) if rho is None else rho, PRINTED_ALPHA)


def _at_each(rows: Floats, function: Callable[[Floats], Floats]) -> Floats:
    """Apply a costly function to every entry. The solver's rows differ in very few of them."""
    values = np.tile(function(rows[0]), (len(rows), 1))
    moved = rows != rows[0]
    values[moved] = function(rows[moved])
    return values


def _misses(design: _Design, points: Floats, targets: Targets) -> Floats:
    book = design.unpack(points)
    ead = book["ead"]
    pds = book["pd"]
    n = len(design.sector)
    weight = ead / ead.sum(axis=1, keepdims=True)
    lgd = issuer_lgd(book)
    mean_pd = (pds + book["second_pd"]) / 2
    rho = _at_each(pds, basel_correlation)
    stressed = _at_each(pds, _stressed)

    def mean(values: Floats, among: Integers | None = None) -> Floats:
        if among is None:
            return np.einsum("pi,pi->p", weight, values)
        held = np.bincount(among, minlength=n).astype(float)
        return (weight * values) @ held / (weight @ held)

    var = mean(lgd * stressed)
    el = mean(lgd * pds)
    top = {k: design.by_size[:k] for k in _EDGES}
    share = weight * lgd * stressed / var[:, None]
    unexpected = weight * lgd * (stressed - pds) / (var - el)[:, None]
    cells = {
        "3:secured_share|matched": mean(book["first_lien"] + book["senior_secured"]),
        "3:subordinated_share|matched": mean(book["subordinated"]),
        "4:ead_mean": ead.mean(axis=1),
        "4:top10": weight[:, top[10]].sum(axis=1),
        "4:hhi": mean(weight),
        "4:pd_mean": pds.mean(axis=1),
        "4:pd_weighted_mean": mean(pds),
        "4:lgd_mean": lgd.mean(axis=1),
        "4:lgd_weighted_mean": mean(lgd),
        "5:rho|baseline": mean(rho),
        "6:var_asrf|equal_weight": (lgd * stressed).mean(axis=1),
        "10:pd_weighted_mean|pd=mean": mean(mean_pd),
        "10:var|pd=mean": mean(lgd * _at_each(mean_pd, _stressed)),
        "10:pd_weighted_mean|ead=top95": mean(pds, top[526]),
        "10:var|ead=top95": mean(lgd * stressed, top[526]),
        "text:top10_var_share": share[:, : len(NAMED)].sum(axis=1),
    }
    for case in ("pd=mean", "ead=top95"):
        cells[f"10:var_change|{case}"] = cells[f"10:var|{case}"] - var
    cases = {"baseline": (lgd, stressed)}
    cases |= {f"rho={r}": (lgd, _at_each(pds, partial(_stressed, rho=r))) for r in (0.12, 0.24)}
    cases |= {f"lgd={x:.2f}": (np.full_like(lgd, x), stressed) for x in (0.45, 0.6)}
    cases |= {f"lgd_scale={x}": (lgd * x, stressed) for x in (1.15, 1.25)}
    for case, (severity, rate) in cases.items():
        parts = {"lgd": mean(severity), "el": mean(severity * pds), "var": mean(severity * rate)}
        parts["ul"] = parts["var"] - parts["el"]
        cells |= {f"5:{name}|{case}": part for name, part in parts.items()}
    for count in (10, 50):
        held = weight[:, top[count]].sum(axis=1)
        cells[f"6:top10|top{count}"] = cells["4:top10"] / held
        cells[f"6:hhi|top{count}"] = mean(weight, top[count]) / held
        cells[f"6:var_asrf|top{count}"] = mean(lgd * stressed, top[count])
    cells["6:var_mc|top10"] = (weight * lgd)[:, 0] / cells["4:top10"]  # the largest name alone
    cells["6:gap|top10"] = cells["6:var_mc|top10"] - cells["6:var_asrf|top10"]
    columns = {"weight": weight, "pd": pds, "stressed_pd": stressed, "var_share": share}
    for rank in range(len(NAMED)):
        cells |= {f"8:{name}|rank={rank + 1}": x[:, rank] for name, x in columns.items()}
    for sector in sorted(set(design.sector)):
        for name, parts_ in (("var_share", share), ("ul_share", unexpected)):
            cells[f"9:{name}|{sector}"] = parts_[:, design.sector == sector].sum(axis=1)
    misses = [(x - targets[key].value) / targets[key].tolerance for key, x in cells.items()]

    # Each quantile must fall inside its pinned issuer, and the ranking must hold.
    def inside(members: Integers, level: float) -> Floats:
        last = weight[:, members[-1]]
        return (weight[:, members].sum(axis=1) - last / 2 - level) / (last / 4)

    misses.append(inside(design.by_pd[: design.pins["median"] + 1], 0.5))
    misses.append(inside(design.by_pd[: design.pins["p99"] + 1], 0.99))
    misses.append((weight[:, top[526]].sum(axis=1) - _EDGES[526] / 2 - 0.95) / (_EDGES[526] / 4))
    tenth: Target = targets[f"8:var_share|rank={len(NAMED)}"]
    crowding = np.maximum(share[:, len(NAMED) : n] - 0.95 * tenth.value, 0) / tenth.tolerance
    disorder = np.maximum(np.diff(share[:, : len(NAMED)]) + 2e-5, 0) / 2e-5
    return np.column_stack([*misses, crowding, disorder])
