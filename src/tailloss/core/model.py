"""What ties defaults together."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.core.matrix_pds import with_matrix_pds
from tailloss.core.migration import ComparedByValue, Migration
from tailloss.core.portfolio import Portfolio
from tailloss.core.rating_tables import checked_transitions
from tailloss.errors import InputError, first_few, is_real, require

if TYPE_CHECKING:
    import pandas as pd

# A matrix printed to six decimals can miss symmetry or a zero eigenvalue by about this much.
_MATRIX_ROUNDING = 1e-5
SHORTEST_HORIZON = 0.075  # 20 trading days in years, however they are counted
_LONGEST_HORIZON = 10
REPLACED_BY_CUSTOM = ("global_share", "sector_correlation", "nu", "state_lgd", "migration")


@dataclass(frozen=True, kw_only=True)
class StateLGD:
    """LGD that rises in bad states, an inferred form of Kerkkonen (2026).

    ``min(cap, LGD (1 + global_sensitivity max(-Y, 0) + sector_sensitivity max(-Z, 0)))``,
    for the global factor Y and the sector's own factor Z. The cap never lowers an LGD that
    starts above it.

    Parameters
    ----------
    global_sensitivity : float
        The relative rise in LGD for each standard deviation that Y is below 0.
    sector_sensitivity : float, default 0
        The same for Z.
    cap : float, default 0.95
        The highest LGD, as a fraction.

    Examples
    --------
    >>> model = tl.Model(global_share=0.5, state_lgd=tl.StateLGD(global_sensitivity=0.2))
    >>> model.state_lgd.cap
    0.95
    """

    global_sensitivity: float
    sector_sensitivity: float = 0.0
    cap: float = 0.95

    def __post_init__(self) -> None:
        for name in ("global_sensitivity", "sector_sensitivity"):
            value = getattr(self, name)
            require(name, value, is_real(value) and 0 <= value < math.inf, "0 or more")
        require("cap", self.cap, is_real(self.cap) and 0 < self.cap <= 1, "above 0 and at most 1")


@dataclass(frozen=True, kw_only=True, eq=False)
class Model(ComparedByValue):
    """A latent factor model. With no arguments it is the Gaussian one-factor model.

    Issuer i in sector s defaults when ``sqrt(rho_i) F_s + sqrt(1 - rho_i) e_i`` is below the
    threshold of its PD.

    Parameters
    ----------
    rho : float or "basel", optional
        One asset correlation for all, or the Basel corporate curve at the one-year PD. None takes
        the portfolio's column, and the curve where there is none.
    global_share : float, optional
        g in ``F_s = sqrt(g) Y + sqrt(1 - g) Z_s``, from 0 to 1.
    sector_correlation : DataFrame, optional
        The correlation matrix of the F_s, indexed by sector. It excludes `global_share`.
    nu : float, optional
        Degrees of freedom of a t-copula, 1 or more. PDs are kept.
    state_lgd : StateLGD, optional
        LGD that depends on Y and Z_s. It needs `global_share`.
    migration : Migration, optional
        Count downgrades too, and spreads if it has a volatility. None counts defaults only.
    horizon : float, default 1
        In years, from 20 trading days to ten, in one step. A PD that comes from a rating follows
        the transition matrix to the horizon, and any other PD a constant hazard.
    run_off : bool, default False
        Whether a bond that matures before the horizon is at risk until then only. Otherwise it is
        rolled over, as in Basel II.
    transitions : DataFrame, optional
        For a loss from defaults only: a matrix as `Migration` takes it, which gives the PD of each
        rating at any horizon. With `migration`, give the matrix there.
    custom : callable, optional
        A model of your own, in place of the factors. ``custom(book, rng, n)`` returns each issuer's
        PD in n scenarios, as an array of n rows, or a pair of such PDs and LGDs. It must take its
        random numbers from `rng`. Issuers then default independently. `book` has the PDs up to the
        horizon, and `rho`. An issuer whose bonds have several PDs stands in it once for each.

    Examples
    --------
    >>> model = tl.Model(global_share=0.5, nu=5, migration=tl.Migration(), horizon=3)
    >>> model == tl.Model()
    False
    """

    rho: float | Literal["basel"] | None = None
    global_share: float | None = None
    sector_correlation: "pd.DataFrame | None" = None
    nu: float | None = None
    state_lgd: StateLGD | None = None
    migration: Migration | None = None
    horizon: float = 1.0
    run_off: bool = False
    transitions: "pd.DataFrame | None" = None
    custom: Callable[..., Any] | None = None

    def __post_init__(self) -> None:
        rho = self.rho
        if isinstance(rho, str):
            require("rho", rho, rho == "basel", 'a correlation or "basel"')
        elif rho is not None:
            require("rho", rho, is_real(rho) and 0 <= rho < 1, "a correlation from 0 to below 1")
        if (share := self.global_share) is not None:
            require("global_share", share, is_real(share) and 0 <= share <= 1, "from 0 to 1")
        if (nu := self.nu) is not None:
            require("nu", nu, is_real(nu) and 1 <= nu < math.inf, "finite and at least 1")
        if self.sector_correlation is not None:
            if share is not None:
                raise InputError("global_share and sector_correlation exclude each other.")
            object.__setattr__(
                self, "sector_correlation", checked_correlation(self.sector_correlation)
            )
        if self.state_lgd is not None:
            if not isinstance(self.state_lgd, StateLGD):
                raise InputError("state_lgd must be a StateLGD.")
            if share is None:
                raise InputError("state_lgd goes with global_share only: set global_share.")
        if not isinstance(self.migration, Migration | None):
            raise InputError("migration must be a Migration, such as Migration().")
        valid = is_real(self.horizon) and SHORTEST_HORIZON <= self.horizon <= _LONGEST_HORIZON
        require("horizon", self.horizon, valid, "in years, from 20 trading days (0.08) to 10")
        require("run_off", self.run_off, isinstance(self.run_off, bool | np.bool_), "True or False")
        if self.transitions is not None:
            if self.migration is not None:
                raise InputError("With migration, give the matrix as Migration(transitions=...).")
            object.__setattr__(self, "transitions", checked_transitions(self.transitions))
        if self.custom is not None:
            require("custom", self.custom, callable(self.custom), "a function of book, rng and n")
            if given := [name for name in REPLACED_BY_CUSTOM if getattr(self, name) is not None]:
                raise InputError(f"custom is the whole model, so it excludes {given[0]}.")


def has_sampled_mean(model: Model) -> bool:
    """Whether PDs and LGDs do not give the expected loss, which must then be simulated."""
    return model.state_lgd is not None or model.custom is not None


def given_matrix(model: Model) -> "pd.DataFrame | None":
    """Return the user's transition matrix, if the model has one."""
    return model.transitions if model.migration is None else model.migration.transitions


def basel_correlation(pd: Floats) -> Floats:
    """Return the corporate curve of Basel II (2006), paragraph 272."""
    share = np.expm1(-50 * pd) / np.expm1(-50)
    return 0.12 * share + 0.24 * (1 - share)


def asset_correlation(book: Portfolio, model: Model) -> Floats:
    """Each issuer's correlation: the model's, else the portfolio's, else the Basel curve."""
    if model.rho is None and book.rho is not None:
        return book.rho
    if model.rho is None or model.rho == "basel":
        return basel_correlation(with_matrix_pds(book, given_matrix(model)).pd)
    return np.full(len(book), float(model.rho))


def has_sector_factors(model: Model) -> bool:
    """Whether the model needs to know each issuer's sector."""
    sector_lgd = model.state_lgd is not None and model.state_lgd.sector_sensitivity > 0
    return model.sector_correlation is not None or model.global_share not in (None, 1) or sector_lgd


def sector_factors(book: Portfolio, model: Model) -> tuple[Integers, Floats]:
    """Return each issuer's factor, numbered by sorted sector name, and the factors' correlation."""
    if not has_sector_factors(model):
        return np.zeros(len(book), dtype=np.int64), np.ones((1, 1))
    names, codes = np.unique(book.sector if book.sector is not None else [], return_inverse=True)
    if not len(names):
        raise InputError(
            "A sector model needs a portfolio with sectors. Add a sector column, or leave out "
            "global_share and sector_correlation."
        )
    if (matrix := model.sector_correlation) is None:
        correlation = np.full((len(names), len(names)), model.global_share, dtype=float)
        np.fill_diagonal(correlation, 1)
        return codes, correlation
    if missing := [name for name in names if name not in matrix.index]:
        raise InputError(f"sector_correlation lacks the sector {first_few(missing)}.")
    return codes, matrix.loc[names, names].to_numpy()


def check_model(model: object) -> None:
    """Refuse an argument that is not a model."""
    if not isinstance(model, Model):
        raise InputError(f"model must be a Model, not {model!r}.")


def check_level(alpha: float) -> float:
    """Return a confidence level, or refuse it."""
    require("alpha", alpha, is_real(alpha) and 0 < alpha < 1, "between 0 and 1, such as 0.999")
    return float(alpha)


def checked_correlation(matrix: "pd.DataFrame") -> "pd.DataFrame":
    """Return a correlation matrix of sectors without its rounding errors, or refuse it."""
    import pandas as pd

    if not isinstance(matrix, pd.DataFrame) or matrix.empty:
        raise InputError("sector_correlation must be a DataFrame indexed by sector.")
    matrix = matrix.rename(index=str, columns=str)
    names = matrix.index
    if names.has_duplicates or sorted(names) != sorted(matrix.columns):
        raise InputError("sector_correlation must name each sector once in rows and in columns.")
    try:
        values = matrix.loc[names, names].to_numpy(dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"sector_correlation must hold numbers: {error}.") from error
    for fault, wrong in (
        ("is NaN or infinite", ~np.isfinite(values)),
        ("is not symmetric", ~np.isclose(values, values.T, rtol=0, atol=_MATRIX_ROUNDING)),
        ("is not 1 on the diagonal", np.diag(abs(np.diag(values) - 1) > _MATRIX_ROUNDING)),
    ):
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise InputError(f"sector_correlation {fault} at {names[row]}, {names[column]}.")
    values = (values + values.T) / 2
    np.fill_diagonal(values, 1)
    if (smallest := np.linalg.eigvalsh(values)[0]) < -_MATRIX_ROUNDING:
        raise InputError(
            "sector_correlation is not positive semi-definite: its smallest eigenvalue is "
            f"{smallest:.3g}."
        )
    return pd.DataFrame(values, index=names, columns=names)


ONE_FACTOR = Model()
