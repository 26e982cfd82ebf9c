"""A checked portfolio: its positions, and their view by obligor as arrays."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailloss.arrays import Flags, Floats
from tailloss.core.facts import Account, Facts
from tailloss.core.notes import Note, about, by_weight, warn_of
from tailloss.core.positions import positions_of
from tailloss.errors import InputError, first_few

if TYPE_CHECKING:
    from pandas import DataFrame

_TEXT_COLUMNS = ("issuer", "sector")
_STORED_COLUMNS = ("issuer", "sector", "ead", "weight", "pd", "lgd", "rho", "lgd_sd", "maturity")
_FALLBACK_LGD = Note(
    "fallback_lgd",
    "Bonds with no LGD and no known seniority take the fallback LGD",
    "Give their LGD, recovery or seniority, or set lgd.grid.fallback.",
)
_ASSUMED_PD = Note(
    "assumed_rating",
    "Unrated bonds take an assumed rating or PD",
    "Give their ratings with inputs.ratings (--ratings F), or choose another with --unrated.",
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Portfolio:
    """Obligors that each default on their own, with rates as fractions.

    Build one with `from_frame` or `read_portfolio`, which merge the rows of one issuer and keep
    them as `positions`. The constructor takes arrays with a value for each obligor.

    Parameters
    ----------
    issuer
        Names.
    ead
        Exposure at default, in money.
    pd, lgd
        One-year default probability, and mean loss given default. For merged rows they are means,
        weighted by EAD. Where those rows have several PDs, losses come from the `positions`.
    sector
        Names, or None for a book without sectors.
    rho, lgd_sd, maturity
        Asset correlation, standard deviation of a beta-distributed LGD, and years to maturity.
        Each is None unless it was given. For merged rows they are means, weighted by EAD.

    Attributes
    ----------
    weight
        Each obligor's share of the total EAD.

    Warns
    -----
    UserWarning
        If a name is repeated: the constructor merges nothing.

    Examples
    --------
    >>> book = tl.Portfolio(issuer=["A", "B"], ead=[75, 25], pd=[0.01, 0.02], lgd=[0.6, 0.6])
    >>> book.weight.tolist()
    [0.75, 0.25]
    """

    issuer: NDArray[np.object_]
    ead: Floats
    pd: Floats
    lgd: Floats
    sector: NDArray[np.object_] | None = None
    rho: Floats | None = None
    lgd_sd: Floats | None = None
    maturity: Floats | None = None
    weight: Floats = field(init=False)
    _positions: "DataFrame | None" = field(init=False, default=None)
    _facts: Facts = field(init=False, default=Facts())

    def __post_init__(self) -> None:
        self._check_and_freeze()
        repeated = [name for name, rows in Counter(map(str, self.issuer)).items() if rows > 1]
        if repeated:
            note = Note(
                "repeated_names",
                "Repeated names count as separate obligors, which understates the tail",
                "Portfolio.from_frame merges the rows of one issuer.",
            )
            notes = about(self.positions, np.isin(self.issuer.astype(str), repeated), note)
            object.__setattr__(self, "_facts", Facts(notes=tuple(notes)))
            warn_of(notes)

    def _check_and_freeze(self) -> None:
        if not len(self.issuer):
            raise InputError("The portfolio is empty: it needs at least one issuer.")
        for name, values in self._given().items():
            self._freeze(name, _as_column(name, values, len(self.issuer)))
        self._check_ranges()
        self._freeze("weight", self.ead / self.total_ead)

    @classmethod
    def from_frame(cls, frame: "DataFrame") -> "Portfolio":
        """Read a frame as `read_portfolio` does, but refuse a row instead of leaving it out.

        A row without an amount keeps its issuer in the arrays, and a D rating is a PD of 1.

        Parameters
        ----------
        frame
            A row per position, with `issuer`, `ead`, and `pd` or `rating`, and rates as fractions.
            The `positions` of a portfolio give that portfolio again.

        Returns
        -------
        Portfolio
            With its obligors in the order of their name keys.

        Examples
        --------
        >>> frame = pd.DataFrame({"issuer": ["A Inc", "A, Inc."], "ead": [9, 1], "pd": 0.01})
        >>> book = tl.Portfolio.from_frame(frame)
        >>> len(book), len(book.positions)
        (1, 2)
        """
        from tailloss.inputs.holdings.library import strict_portfolio

        book = strict_portfolio(frame)
        warn_of(book.notes)
        return book

    def to_frame(self) -> "DataFrame":
        """Set the arrays side by side.

        Returns
        -------
        pandas.DataFrame
            A row per issuer: issuer, sector, ead in money, weight, pd and lgd as fractions, and
            whichever of rho, lgd_sd and maturity were given.

        Examples
        --------
        >>> list(tl.Portfolio(issuer=["A"], ead=[1], pd=[0.01], lgd=[0.6]).to_frame())
        ['issuer', 'sector', 'ead', 'weight', 'pd', 'lgd']
        """
        import pandas

        columns = {name: getattr(self, name) for name in _STORED_COLUMNS}
        kept = {name: v for name, v in columns.items() if v is not None or name == "sector"}
        texts = {name: pandas.Series(kept[name], range(len(self)), "str") for name in _TEXT_COLUMNS}
        return pandas.DataFrame(kept | texts)

    @property
    def positions(self) -> "DataFrame":
        """A row per bond, with its terms, identifiers and the file's other columns.

        `obligor` is the place of its obligor in the arrays, so
        ``book.issuer[book.positions["obligor"]]`` names it. A portfolio that was made from arrays,
        or by `dataclasses.replace`, has one position for each obligor.

        Read back as a frame, the positions give the same bonds, obligors and PDs, with any edits to
        `issuer`, `parent`, `ead`, `pd` or `lgd`. The frame does not carry the rating table, the
        date or the share covered.
        """
        if self._positions is not None:
            return self._positions.copy(deep=False)
        frame = self.to_frame().drop(columns="weight")
        frame.insert(0, "obligor", np.arange(len(self)))
        return frame if self.sector is not None else frame.drop(columns="sector")

    @property
    def facts(self) -> Facts:
        """The currency, basis and date of the amounts, and the shares covered or assumed."""
        return self._facts

    @property
    def account(self) -> Account | None:
        """What became of every row of the files: frames of the `steps`, and of the `excluded`."""
        return self._facts.account

    @property
    def notes(self) -> list[Note]:
        """What was dropped, merged, converted or assumed, the largest share first."""
        notes = list(self._facts.notes)
        positions = self.positions
        on_fallbacks = (
            (_FALLBACK_LGD, self._facts.fallback_share, positions.get("lgd_fallback", False)),
            (
                _ASSUMED_PD,
                self._facts.assumed_rating_share,
                positions.get("pd_source") == "assumed",
            ),
        )
        for note, share, rows in on_fallbacks:
            if share:  # a portfolio that was written issuer by issuer knows no more than this
                (named,) = about(positions, rows, note) or [note]
                notes.append(replace(named, share=share))
        return by_weight(notes)

    @property
    def total_ead(self) -> float:
        """The sum of the exposures, in money. Losses are fractions of it."""
        return float(self.ead.sum())

    def __len__(self) -> int:
        return len(self.issuer)

    def __repr__(self) -> str:
        return f"Portfolio({len(self):,} issuers, total EAD {self.total_ead:,.0f})"

    def _given(self) -> dict[str, Any]:
        columns = {item.name: getattr(self, item.name) for item in fields(self) if item.init}
        return {name: values for name, values in columns.items() if values is not None}

    def _freeze(self, name: str, values: NDArray[Any]) -> None:
        values.flags.writeable = False
        object.__setattr__(self, name, values)

    def _check_ranges(self) -> None:
        self._require("ead", np.isfinite(self.ead) & (self.ead >= 0), "finite and not negative")
        if not 0 < self.total_ead < np.inf:
            raise InputError(f"The total ead must be above 0 and finite, not {self.total_ead:g}.")
        self._require("pd", (self.pd >= 0) & (self.pd <= 1), "a fraction from 0 to 1")
        self._require("lgd", (self.lgd >= 0) & (self.lgd <= 1), "a fraction from 0 to 1")
        if self.rho is not None:
            self._require(
                "rho", (self.rho >= 0) & (self.rho < 1), "a correlation from 0 to below 1"
            )
        if self.lgd_sd is not None:
            beta_exists = (self.lgd_sd > 0) & (self.lgd_sd**2 < self.lgd * (1 - self.lgd))
            self._require(
                "lgd_sd", beta_exists | (self.lgd_sd == 0), "from 0 to below sqrt(lgd (1 - lgd))"
            )
        if self.maturity is not None:
            years = self.maturity
            self._require("maturity", np.isfinite(years) & (years >= 0), "0 years or more")

    def _require(self, name: str, valid: Flags, rule: str) -> None:
        if not valid.all():
            values = getattr(self, name)
            shown = (
                f"{'NaN' if np.isnan(values[i]) else format(values[i], 'g')} for {self.issuer[i]}"
                for i in np.flatnonzero(~valid)
            )
            raise InputError(f"{name} must be {rule}, but is {first_few(shown)}.")


def _as_column(name: str, values: ArrayLike, length: int) -> NDArray[Any]:
    try:
        column = np.array(values, dtype=object if name in _TEXT_COLUMNS else np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}.") from error
    if column.shape != (length,):
        raise InputError(f"{name} must have one value for each of the {length:,} issuers.")
    return column


UNKNOWN_SECTOR = "(no sector)"


def from_issuers(
    issuers: "DataFrame", positions: "DataFrame | None" = None, facts: Facts | None = None
) -> Portfolio:
    """Take a frame that already has one row per obligor. Nothing is merged."""
    names = [name for name in _STORED_COLUMNS if name in issuers and name != "weight"]
    columns = {name: issuers[name].to_numpy() for name in names}
    if "sector" in issuers:
        sector = issuers["sector"]
        known = sector.notna()
        labels = sector.astype("str").where(known, UNKNOWN_SECTOR)
        columns["sector"] = labels.to_numpy() if known.any() else None
    return _assembled(columns, positions, facts or Facts())


def take(book: Portfolio, obligors: ArrayLike) -> Portfolio:
    """Return the obligors at these places, renormalised. One taken twice is two obligors."""
    chosen = np.arange(len(book))[obligors]  # type: ignore[index]
    columns = {name: values[chosen] for name, values in book._given().items()}
    positions = book._positions
    if positions is not None:
        positions = positions_of(positions, chosen, len(book))
    return _assembled(columns, positions, book.facts)


def restated(book: Portfolio, positions: "DataFrame", **columns: ArrayLike | None) -> Portfolio:
    """Return the same obligors with other positions, and the arrays that follow from those."""
    return _assembled(book._given() | columns, positions, book.facts)


def mean_by_obligor(book: Portfolio, values: Floats) -> Floats:
    """Return the mean of a value of each position over each obligor's long bonds, by EAD."""
    import pandas

    positions = book.positions
    owner = positions["obligor"].to_numpy()
    weight = np.where(book.ead[owner] > 0, positions["ead"].clip(lower=0), 1.0)
    mean = np.bincount(owner, weight * values) / np.bincount(owner, weight)
    held = pandas.Series(values).groupby(owner)  # rounding must not set a value apart from itself
    return mean.clip(held.min().to_numpy(), held.max().to_numpy())


def with_pds(book: Portfolio, pds: Floats) -> Portfolio:
    """Put a PD in force for each position. An obligor's is the mean over its long bonds."""
    return restated(book, book.positions.assign(pd=pds), pd=mean_by_obligor(book, pds))


def with_facts(book: Portfolio, **changes: Any) -> Portfolio:
    """Return the same portfolio with other facts."""
    return _assembled(book._given(), book._positions, replace(book.facts, **changes))


def with_notes(book: Portfolio, notes: Iterable[Note]) -> Portfolio:
    """Return the same portfolio with further notes, which every figure of it will then carry."""
    return with_facts(book, notes=(*book.facts.notes, *notes))


def check_book(book: object) -> None:
    """Refuse an argument that is not a portfolio."""
    if not isinstance(book, Portfolio):
        raise InputError("book must be a Portfolio: see Portfolio.from_frame and read_portfolio.")


def has_own_pds(book: Portfolio) -> bool:
    """Whether the positions of some obligor have different PDs."""
    positions = book._positions
    if positions is None:
        return False
    return bool((positions["pd"].to_numpy() != book.pd[positions["obligor"]]).any())


def has_shorts(book: Portfolio) -> bool:
    """Whether some position is a short bond."""
    return book._positions is not None and bool((book._positions["ead"] < 0).any())


def _assembled(columns: dict[str, Any], positions: "DataFrame | None", facts: Facts) -> Portfolio:
    """Skip the constructor's warning: these obligors are known to be distinct."""
    book = object.__new__(Portfolio)
    for name, value in {**columns, "_positions": positions, "_facts": facts}.items():
        object.__setattr__(book, name, value)
    book._check_and_freeze()
    return book
