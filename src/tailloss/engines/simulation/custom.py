"""Scenarios of a user's own model, whose function gives the PDs and LGDs of each scenario."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailloss.arrays import Flags, Floats, Integers
from tailloss.core.model import asset_correlation
from tailloss.core.notes import Note, about
from tailloss.core.portfolio import Portfolio, from_issuers, restated
from tailloss.engines.kernels.tally import Tally
from tailloss.engines.simulation.chunks import CHUNK, chunk_sizes
from tailloss.engines.simulation.latent import LatentBook
from tailloss.engines.simulation.sampler import Draws, Sampler
from tailloss.errors import FaultyModel
from tailloss.scripts import described, model_name

_CELLS_AT_ONCE = 2**18  # scenarios times issuers, so that memory does not grow with their product
_CHECKED_SCENARIOS = 4 * CHUNK
_CHECK_STREAM = 5
_ERRORS_ALLOWED = 5.5
_MISSED_SCENARIOS = 12  # so many of them are all but never missed, however rare a crisis is


@dataclass(frozen=True)
class Rows:
    """What the user's function sees as issuers: one for each PD of each obligor.

    Attributes
    ----------
    owner, step
        Each row's obligor, and the step of its ladder that it ends.
    loss, amount
        What its default loses at the book's LGD, and what that LGD is a share of.
    """

    book: Portfolio
    owner: Integers
    step: Integers
    loss: Floats
    amount: Floats


def rows_of(latent: LatentBook) -> Rows:
    """Split the obligors of a book by their PDs up to the horizon."""
    book = latent.book
    rho = asset_correlation(book, latent.model)
    if (ladders := latent.ladders) is None or ladders.in_default is None:
        seen = restated(book, book.positions, rho=rho)
        steps = latent.steps.first_step[:-1]
        return Rows(seen, np.arange(len(book)), steps, book.weight * book.lgd, book.weight)
    held = ladders.in_default
    (step,) = np.nonzero((ladders.cumulative < 1) | (ladders.loss != 0))
    owner = ladders.obligor[step]
    loss, amount, long_loss = (
        ladders.drop_after(values)[step]
        for values in (ladders.loss, held.amount, held.amount * held.lgd)
    )
    frame = pd.DataFrame(
        {
            "issuer": book.issuer[owner],
            "ead": amount.clip(0) * book.total_ead,
            "pd": ladders.cumulative[step],
            "lgd": np.divide(long_loss, amount, book.lgd[owner], where=amount > 1e-15).clip(0, 1),
            "sector": None if book.sector is None else book.sector[owner],
            "rho": rho[owner],
        }
    )
    return Rows(from_issuers(frame), owner, step, loss, amount)


class CustomSampler(Sampler):
    """Independent scenarios. An obligor's one uniform shock serves all its rows.

    Books that share draws give each obligor its `identity` among so many `identities`.
    """

    counts_steps = False

    def __init__(
        self,
        latent: LatentBook,
        seed: tuple[int, ...],
        block: int,
        identity: Integers | None = None,
        identities: int | None = None,
    ) -> None:
        super().__init__(latent, seed, block)
        self.rows = rows_of(latent)
        self._function: Callable[..., Any] = latent.model.custom  # type: ignore[assignment]
        self._shocks = identities or len(latent.book)
        self._shock = self.rows.owner if identity is None else identity[self.rows.owner]
        self._at_once = max(1, _CELLS_AT_ONCE // self._shocks)
        self._refuse_other_randomness()
        self.notes = [*self.notes, *self._notes_on_means()]

    def chunk(self, index: int, count: int) -> Draws:
        """The first `count` scenarios of the chunk with this index."""
        losses = [_sums(hit, loss) for _, hit, loss in self._defaults(index, count)]
        return Draws(np.concatenate(losses), np.broadcast_to(1.0, count))

    def defaulted(self, index: int, count: int) -> Floats:
        """The share of EAD in default in the same scenarios."""
        hits = (hit for _, hit, _ in self._defaults(index, count))
        return np.concatenate([_sums(hit, self.rows.amount) for hit in hits])

    def add_to(self, tally: Tally, index: int) -> None:
        """Add the same scenarios to a tally, which has their coefficients."""
        rows = self.rows
        counts, losses = np.zeros((2, len(rows.step), tally.coefficients.shape[1]))
        for start, hit, loss in self._defaults(index, len(tally.coefficients)):
            scenario, row = np.nonzero(hit)
            weights = tally.coefficients[start + scenario]
            np.add.at(counts, row, weights)
            np.add.at(losses, row, weights * np.broadcast_to(loss, hit.shape)[scenario, row, None])
        if (ladders := self.latent.ladders) is None:
            tally.excess[rows.step] += losses
            return
        # A row is in default on its own step and on every worse one.
        has_better = ladders.cumulative[rows.step] < 1
        tally.by_step[rows.step] += counts
        tally.by_step[rows.step[has_better] + 1] -= counts[has_better]
        tally.excess[rows.step] += losses - counts * rows.loss[:, None]

    def states(self, index: int, count: int) -> Iterator[tuple[Floats, Floats]]:
        """Yield each row's PD and its loss in default, for a few scenarios of a chunk at a time."""
        rng, _ = self._streams(index)
        for start in range(0, count, self._at_once):
            yield self._state(rng, min(self._at_once, count - start))

    def _defaults(self, index: int, count: int) -> Iterator[tuple[int, Flags, Floats]]:
        shocks = np.random.Generator(np.random.SFC64(self._streams(index)[1]))
        is_in_order = np.array_equal(self._shock, np.arange(self._shocks))
        for part, (pds, loss) in enumerate(self.states(index, count)):
            uniforms = shocks.random((len(pds), self._shocks))
            if not is_in_order:
                uniforms = uniforms[:, self._shock]
            yield part * self._at_once, uniforms < pds, loss

    def _state(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        rows = self.rows
        try:
            given = self._function(rows.book, rng, count)
        except (Exception, SystemExit) as error:
            raise self._fault(f"has failed with {described(error)}") from error
        if not (isinstance(given, tuple | list) and len(given) == 2 and np.ndim(given[0]) == 2):
            return self._checked("PDs", given, count), rows.loss
        pds, lgds = self._checked("PDs", given[0], count), self._checked("LGDs", given[1], count)
        return pds, rows.loss + rows.amount * (lgds - rows.book.lgd)

    def _checked(self, what: str, given: Any, count: int) -> Floats:
        shape = (count, len(self.rows.book))
        try:
            values = np.asarray(given).astype(float, casting="same_kind", copy=False)
        except (TypeError, ValueError):
            raise self._fault(f"must return {what} as numbers, not {given!r}") from None
        # LGDs may be the same in all scenarios, or for all issuers.
        allowed = [shape] if what == "PDs" else [shape, shape[1:], (1, shape[1]), (count, 1), ()]
        if values.shape not in allowed:
            raise self._fault(
                f"returns {what} in the shape {values.shape}. They must have the shape {shape}: a "
                "row for each scenario, and a column for each issuer"
            )
        if not (values.min() >= 0 and values.max() <= 1):
            whole = np.broadcast_to(values, shape)
            scenario, row = np.argwhere(~((whole >= 0) & (whole <= 1)))[0]
            raise self._fault(
                f"returns impossible {what}, such as {whole[scenario, row]:g} for "
                f"{self.rows.book.issuer[row]}. They must be from 0 to 1"
            )
        return values

    def _fault(self, text: str) -> FaultyModel:
        return FaultyModel(f"The model {model_name(self._function)} {text}.")

    def _refuse_other_randomness(self) -> None:
        """Contributions draw the scenarios again, and must get the same ones."""
        count = max(min(self._at_once, 64), 2)
        first, again, other = (self._state(self._streams(i)[0], count) for i in (0, 0, 1))
        if not all(map(np.array_equal, first, again)):
            raise self._fault("gives other numbers for the same seed. Draw from its rng alone")
        # A few crises, or none, may well come out alike under two seeds.
        varies = any(len(np.unique(np.atleast_2d(x), axis=0)) > min(count - 1, 8) for x in first)
        if varies and all(map(np.array_equal, first, other)):
            raise self._fault("gives the same scenarios for every seed. Draw from its rng alone")

    def _notes_on_means(self) -> list[Note]:
        """Hold the mean PD of each row, and of the whole book, to the book's."""
        book = self.rows.book
        rng = np.random.default_rng((self.seed[0], _CHECK_STREAM))
        sums = np.zeros((2, len(book) + 1))
        for _, count in chunk_sizes(_CHECKED_SCENARIOS, self._at_once):
            pds, _ = self._state(rng, count)
            overall = np.einsum("sr,r->s", pds, book.weight)
            sums[0] += np.append(pds.sum(axis=0), overall.sum())
            sums[1] += np.append(np.einsum("sr,sr->r", pds, pds), (overall**2).sum())
        mean, square = sums / _CHECKED_SCENARIOS
        wanted = np.append(book.pd, (book.weight * book.pd).sum())
        error = np.sqrt((square - mean**2).clip(0) / _CHECKED_SCENARIOS)
        margin = np.maximum(_ERRORS_ALLOWED * error, 1e-3 * wanted)
        unseen = _MISSED_SCENARIOS / _CHECKED_SCENARIOS
        is_off = (mean > wanted + margin) | (mean < wanted - margin - unseen)
        text = (
            f"The mean PDs of the model {model_name(self._function)} are not the book's: by "
            f"exposure they average {mean[-1]:.3%}, against {wanted[-1]:.3%}"
        )
        note = Note("custom_mean_pd", text, "If it is meant to keep the PDs, correct it.")
        return about(book.positions, (is_off[:-1] | is_off[-1])[book.positions["obligor"]], note)


def _sums(hit: Flags, loss: Floats) -> Floats:
    """Add up each scenario's losses. Defaults are few, so this visits them alone."""
    scenario, row = np.nonzero(hit)
    losses = np.broadcast_to(loss, hit.shape)[scenario, row]
    return np.bincount(scenario, losses, len(hit)).astype(float)
