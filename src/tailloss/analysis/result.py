"""`Risk`: the one result of measuring a book."""

import html
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tailloss.analysis.solvency import SOLVENCY_LEVEL, SpreadCharge, spread_charge
from tailloss.core.computation import DEFAULT_VARIANCE, Computation
from tailloss.core.loss import Loss
from tailloss.core.meaning import Meaning, loss_meaning, meaning_of
from tailloss.core.migration import Migration
from tailloss.core.model import Model, given_matrix
from tailloss.core.notes import Note, by_weight, notes_to_json
from tailloss.core.portfolio import Portfolio, has_own_pds, has_shorts
from tailloss.engines.asrf import AsrfLoss
from tailloss.engines.irb import irb_capital
from tailloss.engines.support import supports
from tailloss.errors import InputError
from tailloss.scripts import model_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SCHEMA_VERSION = 1
TESTED_LEVEL = 0.99  # the highest at which history can test the law of spreads

_FIGURES = (
    "method", "el", "var", "es", "ul", "var_std_error", "es_std_error", "asrf_var", "scenarios",
    "seed", "asrf_omitted", "var_99",
)  # fmt: skip
_FACTS = (
    "currency", "amount_basis", "as_of", "covered_share", "joined_share", "assumed_rating_share",
    "fallback_share", "defaulted_ead", "protection_sold", "pd_rule",
)  # fmt: skip
_POINTS_DRAWN = 100


@dataclass(frozen=True)
class Estimate:
    """A figure with its standard error. None means that nothing was sampled."""

    value: float
    std_error: float | None = None

    @property
    def error(self) -> float:
        """The standard error, or 0 for an exact value."""
        return self.std_error or 0.0

    def __sub__(self, other: "Estimate") -> "Estimate":
        """Subtract an estimate whose error is independent of this one's."""
        if self.std_error is None and other.std_error is None:
            return Estimate(self.value - other.value)
        return Estimate(self.value - other.value, math.hypot(self.error, other.error))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Risk:
    """The risk of one book under one model. Losses are fractions of total EAD.

    Attributes
    ----------
    el, var, es
        The expected loss, the value at risk and the expected shortfall.
    var_std_error, es_std_error
        Their standard errors, which are 0 where nothing was sampled.
    loss
        The whole distribution, for other levels and for contributions.
    book, model, computation
        What was measured, and how.
    method
        The engine that gave the figures.
    narrower
        For a loss with migration, the same book under each loss that counts less.
    year
        The past year at whose state the factor is fixed, if any.

    Examples
    --------
    >>> result = tl.risk(tl.read_portfolio("examples/holdings.csv"))
    >>> result
    Risk(EL 0.145%, VaR 10.167%, ES 11.549% at 99.9%, by exact)
    """

    el: float
    var: float
    es: float
    var_std_error: float
    es_std_error: float
    loss: Loss
    book: Portfolio
    model: Model
    computation: Computation
    method: str
    narrower: Sequence["Risk"] = ()
    year: int | None = None

    @property
    def alpha(self) -> float:
        """The level of VaR and ES."""
        return self.computation.alpha

    @property
    def ul(self) -> float:
        """The unexpected loss, which is VaR less EL."""
        return self.var - self.el

    @property
    def scenarios(self) -> int | None:
        """How many scenarios were drawn, or None."""
        return getattr(self.loss, "scenarios", None)

    @property
    def seed(self) -> int | None:
        """The seed that they were drawn with, or None."""
        return self.computation.seed if self.scenarios else None

    @property
    def meaning(self) -> Meaning:
        """What the loss counts, and over what time."""
        return meaning_of(self.model)

    @property
    def notes(self) -> list[Note]:
        """All that was dropped or assumed from the file to these figures, the weightiest first."""
        beyond = [] if self.var_99 is None else [_beyond_history(self.alpha)]
        return by_weight([*self.book.notes, *beyond, *self.loss.notes, *self.loss.cautions])

    @property
    def var_99(self) -> float | None:
        """VaR at 99%, where the level is higher and so lies beyond the history of spreads."""
        migration = self.model.migration
        is_fitted = migration is not None and migration.spread_volatility == "history"
        if is_fitted and self.alpha > TESTED_LEVEL and self.year is None:
            return self.loss.value_at_risk(TESTED_LEVEL)
        return None

    @property
    def irb_capital(self) -> float:
        """Basel II capital, for one year at 99.9% and the book's PDs, whatever the model."""
        return float((self.book.weight * irb_capital(self.book)).sum())

    @property
    def solvency(self) -> SpreadCharge | None:
        """Solvency II's charge for spread risk, with `amount`, `market_value` and `notes`."""
        return self._charge if isinstance(self._charge, SpreadCharge) else None

    @property
    def solvency_spread(self) -> float | None:
        """That charge as a share of market value, or None if a bond has no term."""
        return None if self.solvency is None else self.solvency.share

    @property
    def asrf_var(self) -> float | None:
        """VaR in an infinitely fine portfolio under one Gaussian factor, where that applies."""
        if self.asrf_omitted:
            return None
        return AsrfLoss(self.book, self._one_factor).value_at_risk(self.alpha)

    @property
    def asrf_omitted(self) -> str | None:
        """Why there is no `asrf_var`."""
        if self.year is not None:
            return f"the factor is fixed at its state of {self.year}"
        if supports("asrf", self.book, self._one_factor):
            return None
        if self.model.migration is not None:
            return "the ASRF formula counts defaults only"
        return "the ASRF formula does not hold with short positions"

    @property
    def model_in_words(self) -> str:
        """The copula, the factors, the correlation and the LGD."""
        if self.method != "creditriskplus":
            return _model_in_words(self.book, self.model)
        factors = "one gamma factor"
        if self.book.sector is not None:
            factors = "an independent gamma factor for each sector"
        given = self.computation.variance
        variance = DEFAULT_VARIANCE if given is None else given
        return f"CreditRisk+, Poisson defaults, {factors}, with variance {variance:g}"

    def summary(self) -> pd.DataFrame:
        """Set the figures in a frame.

        Returns
        -------
        DataFrame
            The rows are `exposure`, `el`, `var`, `es`, `ul`, `irb_capital`, and `var_99` and
            `asrf_var` where there are any. `share` and `std_error` are fractions, and `amount` is
            money.

        Examples
        --------
        >>> result = tl.risk(tl.read_portfolio("examples/holdings.csv"))
        >>> round(result.summary().loc["var", "amount"])
        9150000
        """
        names = ("el", "var_99", "var", "es", "ul", "asrf_var", "irb_capital")
        shares = {"exposure": 1.0, **{name: getattr(self, name) for name in names}}
        frame = pd.DataFrame({"share": shares}, dtype=float).dropna()
        errors = {"var": self.var_std_error, "es": self.es_std_error, "ul": self.var_std_error}
        if self.var_99 is not None:
            errors["var_99"] = self.loss.value_at_risk_error(TESTED_LEVEL)
        return frame.assign(
            amount=frame["share"] * self.book.total_ead,
            std_error=[errors.get(name, 0.0) for name in frame.index],
        )

    def to_json(self) -> dict[str, Any]:
        """Return what `tailloss risk --json` prints.

        Returns
        -------
        dict
            Plain values, with the keys that the manual lists under the commands.

        Examples
        --------
        >>> printed = tl.risk(tl.read_portfolio("examples/holdings.csv")).to_json()
        >>> printed["issuers"], printed["notes"][0]["key"]
        (11, 'merged')
        """
        printed = {
            "schema_version": SCHEMA_VERSION,
            "issuers": len(self.book),
            "total_ead": self.book.total_ead,
            "alpha": self.alpha,
            **self._of_this_loss(),
            "irb_capital": self.irb_capital,
            **self._solvency_to_json(),
            "model": self.model_in_words,
            **asdict(self.meaning),
            **{name: getattr(self.book.facts, name) for name in _FACTS},
            "notes": notes_to_json(self.notes),
        }
        if self.narrower:
            losses = (*self.narrower, self)
            printed["losses"] = {one.meaning.loss: one._of_this_loss() for one in losses}
        return printed

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the chance of passing each loss, with VaR and ES marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            With losses on the x axis, as fractions of total EAD that are shown in percent.

        Examples
        --------
        >>> ax = tl.risk(tl.read_portfolio("examples/holdings.csv")).plot()
        >>> ax.get_yscale()
        'log'
        """
        from matplotlib import pyplot, ticker

        ax = ax or pyplot.subplots(layout="constrained")[1]
        reach = 1.25 * max(self.es, self.el, 1e-6)
        losses = np.linspace(0, reach, _POINTS_DRAWN)
        ax.plot(losses, self.loss.exceedance(losses), color="C0", label="The tail")
        ax.axhline(1 - self.alpha, color="0.7", linewidth=0.8)
        ax.axvline(self.var, color="C1", label=f"VaR {self.var:.2%}")
        ax.axvline(self.es, color="C3", linestyle="--", label=f"ES {self.es:.2%}")
        ax.set_yscale("log", nonpositive="mask")
        ax.set(xlabel="Loss, as a share of the exposure", ylabel="Chance of a larger loss")
        ax.set_ylim(top=1, bottom=(1 - self.alpha) / 100)
        ax.xaxis.set_major_formatter(ticker.PercentFormatter(1))
        ax.legend(title=f"At {100 * self.alpha:.10g}%")
        return ax

    def __repr__(self) -> str:
        figures = f"EL {self.el:.3%}, VaR {self.var:.3%}, ES {self.es:.3%}"
        return f"Risk({figures} at {100 * self.alpha:.10g}%, by {self.method})"

    def _repr_html_(self) -> str:
        percent = "{:.3%}".format
        formats = {"share": percent, "amount": "{:,.2f}".format, "std_error": percent}
        sentences = [
            f"VaR is the {100 * self.alpha:.10g}% quantile of {loss_meaning(self.meaning)}",
            f"Model: {self.model_in_words}. Method: {self.method}.",
            *map(str, self.notes),
        ]
        items = "".join(f"<li>{html.escape(sentence)}</li>" for sentence in sentences)
        # The classes keep a notebook from reading the text between two $ signs as mathematics.
        listed = f'<ul class="tex2jax_ignore mathjax_ignore">{items}</ul>'
        return self.summary().to_html(formatters=formats) + listed

    @cached_property
    def _charge(self) -> SpreadCharge | str:
        """The charge, or why there is none."""
        migration = self.model.migration or Migration(transitions=self.model.transitions)
        try:
            return spread_charge(self.book, migration)
        except InputError as error:
            return str(error)

    def _solvency_to_json(self) -> dict[str, Any]:
        charge = self.solvency
        has_var = charge is not None and self.year is None
        return {
            "solvency_spread": self.solvency_spread,
            "solvency_spread_amount": charge and charge.amount,
            "solvency_omitted": None if charge else self._charge,
            "solvency_notes": notes_to_json(charge.notes if charge else ()),
            "var_995": self.loss.value_at_risk(SOLVENCY_LEVEL) if has_var else None,
        }

    @cached_property
    def _one_factor(self) -> Model:
        return replace(
            self.model,
            global_share=None,
            sector_correlation=None,
            nu=None,
            state_lgd=None,
            custom=None,
        )

    def _of_this_loss(self) -> dict[str, Any]:
        stand_ins = [
            {"key": note.key, "share": note.share, "text": str(note)}
            for note in by_weight(self.loss.notes)
        ]
        return {
            **{name: getattr(self, name) for name in _FIGURES},
            "meaning": loss_meaning(self.meaning),
            "stand_ins": stand_ins,
        }


def _beyond_history(alpha: float) -> Note:
    text = (
        f"VaR and ES at {100 * alpha:.10g}% lie beyond the 52 years of spreads that they rest on, "
        "and extend a fitted tail"
    )
    return Note("beyond_history", text, "Quote VaR at 99% beside them.")


def added_notes(risk: Risk, before: Portfolio) -> list[Note]:
    """Return the notes that editing and valuing have added to those of the book `before`."""
    known = before.facts.notes
    return by_weight(
        note for note in (*risk.book.facts.notes, *risk.loss.notes) if note not in known
    )


def _model_in_words(book: Portfolio, model: Model) -> str:
    factors = "one factor"
    if model.sector_correlation is not None:
        factors = "sector factors with the given correlations"
    elif model.global_share is not None:
        factors = f"sector factors with global share {model.global_share:g}"
    rho = "asset correlation by the Basel curve"
    if model.rho is None and book.rho is not None:
        rho = "asset correlation from the file"
    elif model.rho not in (None, "basel"):
        rho = f"asset correlation {model.rho:g}"
    copula = "Gaussian" if model.nu is None else f"t-copula with nu = {model.nu:g}"
    lgd = "beta-distributed" if book.lgd_sd is not None and book.lgd_sd.any() else "constant"
    if model.state_lgd is not None:
        lgd = "state-dependent"
    words = [copula, factors, rho, f"{lgd} LGD"]
    if model.custom is not None:
        words = [f"your own, {model_name(model.custom)}"]
    if model.migration is not None and model.migration.rho is not None:
        words.append(f"correlation {model.migration.rho:g} for changes of rating")
    if given_matrix(model) is not None:
        words.append("each rating's PD from the given transition matrix")
    if has_own_pds(book):
        words.append("an issuer's rows keep their own PDs")
    if has_shorts(book):
        words.append("short positions are netted, and EAD is the sum of the long ones")
    return ", ".join(words)
