"""What a case of the config changes in a book: its issuers, weights, PDs and LGDs."""

import numpy as np

from tailloss.arrays import Floats
from tailloss.config.cases import AsrfCase, Case
from tailloss.core.facts import PdRule
from tailloss.core.matrix_pds import PD_SCALE
from tailloss.core.portfolio import (
    Portfolio,
    has_own_pds,
    has_shorts,
    restated,
    take,
    with_facts,
    with_pds,
)
from tailloss.errors import InputError, first_few
from tailloss.inputs.holdings.positions import rebuilt


def rescaled(book: Portfolio, case: AsrfCase, mean_pd: Floats | None) -> Portfolio:
    """Apply a case's rule for PDs, its choice of issuers, and its weights, PDs and LGDs."""
    if case.pd_rule == "mean" and mean_pd is not None:
        book = _with_mean_pds(book, mean_pd)
    elif case.pd_rule == "max" and has_own_pds(book):
        book = _under_rule(book, "max")
    elif isinstance(case, Case) and case.pd_rule == "own" and book.facts.pd_rule != "own":
        book = _under_rule(book, "own")
    if isinstance(case, Case) and case.shorts == "exclude" and has_shorts(book):
        positions = book.positions
        book = restated(book, positions.assign(ead=positions["ead"].clip(lower=0)))
    if case.top or case.ead_share:
        largest = np.argsort(-book.ead, kind="stable")[: case.top]
        before = np.cumsum(book.weight[largest]) - book.weight[largest]
        book = take(book, np.sort(largest[before < (case.ead_share or 2) - 1e-12]))
    if case.weights == "equal":
        book = _equal_weights(book)
    if case.pd_scale is not None:
        scales = _pd_scales(case.pd_scale, book)
        positions = book.positions
        positions[PD_SCALE] = scales[positions["obligor"]]
        pds = np.minimum(positions["pd"] * positions[PD_SCALE], 1).to_numpy()
        book = with_pds(restated(book, positions), pds)
    return _with_lgd(case, book)


def _with_mean_pds(book: Portfolio, mean_pd: Floats) -> Portfolio:
    positions = book.positions
    pds = mean_pd[positions["obligor"]]
    # A mean of several PDs belongs to no rating, so it is kept as given.
    changed = ~np.isclose(positions["pd"], pds, rtol=1e-12, atol=0)
    if "pd_source" in positions:
        positions["pd_source"] = positions["pd_source"].mask(changed, "given")
    if "rating" in positions:
        positions["rating"] = positions["rating"].mask(changed)
    return restated(book, positions.assign(pd=pds), pd=mean_pd)


def _under_rule(book: Portfolio, rule: PdRule) -> Portfolio:
    return rebuilt(with_facts(book, pd_rule=rule), book.positions)


def _equal_weights(book: Portfolio) -> Portfolio:
    positions = book.positions
    owner = positions["obligor"].to_numpy()
    even_shares = 1 / np.bincount(owner)[owner]
    shares = np.divide(
        positions["ead"].to_numpy(), book.ead[owner], even_shares, where=book.ead[owner] > 0
    )
    positions["ead"] = shares * book.ead.mean()
    return restated(book, positions, ead=np.full(len(book), book.ead.mean()))


def _with_lgd(case: AsrfCase, book: Portfolio) -> Portfolio:
    case_sd = getattr(case, "lgd_sd", None)
    if case.lgd is None and case.lgd_scale is None and case_sd is None:
        return book
    positions = book.positions
    owner = positions["obligor"].to_numpy()
    lgd = book.lgd
    if case.lgd is not None:
        lgd = np.full(len(book), case.lgd)
        positions["lgd"] = case.lgd
    if case.lgd_scale is not None:
        scaled = np.minimum(lgd * case.lgd_scale, 1)
        # The cap applies to the issuer, so a bond that reaches 100% passes the rest on to others.
        bonds = np.minimum(positions["lgd"].to_numpy() * case.lgd_scale, 1)
        amounts = np.maximum(positions["ead"].to_numpy(), 0)
        room = np.bincount(owner, amounts * (1 - bonds), len(book))
        kept = np.divide((1 - scaled) * book.ead, room, np.ones(len(book)), where=room > 0)
        positions["lgd"] = 1 - (1 - bonds) * np.minimum(kept, 1)[owner]
        lgd = scaled
    lgd_sd = book.lgd_sd if case_sd is None else np.full(len(book), case_sd)
    if lgd_sd is None:
        return restated(book, positions, lgd=lgd)
    cannot_vary = np.isin(lgd, [0, 1])
    return restated(book, positions, lgd=lgd, lgd_sd=np.where(cannot_vary, 0.0, lgd_sd))


def _pd_scales(scale: float | dict[str, float], book: Portfolio) -> Floats:
    if not isinstance(scale, dict):
        return np.full(len(book), scale)
    sectors = book.to_frame()["sector"].str.casefold()
    if unknown := [name for name in scale if not (sectors == name.casefold()).any()]:
        raise InputError(
            f"pd_scale names {first_few(unknown)}, which is no sector of the portfolio"
        )
    by_sector = {name.casefold(): factor for name, factor in scale.items()}
    return sectors.map(by_sector).astype(float).fillna(1).to_numpy()
