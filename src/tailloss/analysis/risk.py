"""The risk of one book, for the library and the command."""

from dataclasses import replace

from tailloss.analysis.cases import with_loss
from tailloss.analysis.measure import measure
from tailloss.analysis.result import Risk
from tailloss.core.computation import DEFAULT_LEVEL, DEFAULT_SEED, Computation, computation_of
from tailloss.core.meaning import LOSS_KINDS
from tailloss.core.model import ONE_FACTOR, Model
from tailloss.core.notes import warn_of
from tailloss.core.portfolio import Portfolio


def risk(
    book: Portfolio,
    model: Model = ONE_FACTOR,
    *,
    alpha: float = DEFAULT_LEVEL,
    method: str = "auto",
    scenarios: int | None = None,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
    variance: float | None = None,
) -> Risk:
    """Compute what `tailloss risk` does: EL, VaR and ES, with all that they assume.

    Parameters
    ----------
    book : Portfolio
        The holdings.
    model : Model, optional
        Any model. By default it is one Gaussian factor, and one year's loss from defaults.
    alpha : float, default 0.999
        The level of VaR and ES, as a fraction.
    method : str, default "auto"
        "asrf", "exact", "simulation" or "creditriskplus". "auto" is exact where that is quick, and
        else a simulation.
    scenarios, threads : int, optional
        For a simulation. By default there are 262,144 scenarios, on all cores.
    seed : int, default 2026
        The same seed gives the same numbers.
    variance : float, optional
        Of the factors of CreditRisk+, and 0.25 unless it is given.

    Returns
    -------
    Risk
        The figures with their `notes` and their `loss`, and `summary`, `to_json` and `plot`.

    Warns
    -----
    UserWarning
        Of each note that valuing the bonds adds. Reading the book has warned of the others.

    Examples
    --------
    >>> result = tl.risk(tl.read_portfolio("examples/holdings.csv"), alpha=0.999)
    >>> round(result.var, 4), result.method
    (0.1017, 'exact')
    """
    computation = computation_of(
        alpha=alpha,
        method=method,
        scenarios=scenarios,
        seed=seed,
        threads=threads,
        variance=variance,
    )
    result = risk_with_narrower(book, model, computation)
    warn_of(note for note in result.notes if note not in book.notes)
    return result


def risk_with_narrower(book: Portfolio, model: Model, computation: Computation) -> Risk:
    """Measure a book, and beside a loss with migration each loss that counts less."""
    (result,) = measure([book], model, computation)
    if (migration := model.migration) is None:
        return result
    kinds = LOSS_KINDS[: LOSS_KINDS.index(result.meaning.loss)]
    narrower = [
        measure([book], with_loss(model, kind, migration), computation)[0] for kind in kinds
    ]
    return replace(result, narrower=narrower)
