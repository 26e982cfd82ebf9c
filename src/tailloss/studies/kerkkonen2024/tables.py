"""Tables 1 to 5 of Kerkkonen (2024)."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import stats

from tailloss.arrays import Floats
from tailloss.config.schema import Config
from tailloss.errors import InputError, first_few
from tailloss.inputs.issuer_files import FIVE_YEAR_PDS, read_rows
from tailloss.limit_laws.vasicek_law import annualise, vasicek
from tailloss.pipeline.job import Job
from tailloss.present.table import NOT_COMPUTED, Cell, Column, Number, Origin, Table, count, percent
from tailloss.published import printed_input

LOSSES = (0.05, 0.01, 0.001)
CORRELATIONS = (0.1, 0.2, 0.3, 0.4, 0.5)
QUANTILES = {"min": 0, "q25": 0.25, "median": 0.5, "q75": 0.75, "max": 1}

_STATISTICS = {
    "mean": "Mean",
    "min": "Minimum",
    "median": "Median",
    "max": "Maximum",
    "kurtosis": "Excess kurtosis",
    "skewness": "Skewness",
    "stdev": "Standard error of the mean (fraction)",
    "sd": "Standard deviation",
    "n": "Observations",
}
_STDEV_NOTE = 'The paper\'s "St.Dev" is the standard error of the mean.'
_TWO_SAMPLES_NOTE = (
    "The paper's Tables 1 and 2 cannot describe one sample: Table 1 implies a lower annual mean "
    "than Table 2 prints. So each has a stand-in of its own."
)
NO_SAMPLE = "no file is set in inputs.five_year_pds"


@dataclass(frozen=True, eq=False)
class Samples:
    """Two samples of PDs. Only for a user's file is `annual` the first one annualised."""

    five_year: Floats
    annual: Floats
    origin: Origin
    notes: tuple[str, ...] = ()

    @property
    def quantiles(self) -> tuple[Floats, Origin]:
        """The annual PDs of Table 3, and whose they are: the user's, or else the printed ones."""
        if self.origin == "user" and len(self.annual):
            return np.quantile(self.annual, list(QUANTILES.values())), "user"
        printed = printed_input("kerkkonen2024_pd_quantiles")["annual_pd_percent"]
        return printed.to_numpy() / 100, "printed"


def read_samples(config: Config, origin: Origin) -> Samples:
    """Read the five-year PDs. Without a file the samples are empty."""
    if not (paths := config.inputs.paths("five_year_pds")):
        return Samples(np.empty(0), np.empty(0), origin)
    read = read_rows(paths, FIVE_YEAR_PDS, config.reading.five_year_pds, config.limits)
    rows = read.frame.dropna(subset="pd")
    blank = read.frame[read.frame["pd"].isna()]
    if origin == "stand-in":
        first, second = (sample["pd"].to_numpy() for _, sample in rows.groupby("file"))
        return Samples(first, annualise(second), origin)
    if len(rows) < 4 or rows["pd"].nunique() < 2:
        raise InputError(f"{paths[0].name} must hold at least four five-year PDs, not all equal.")
    places = first_few(f"{row.file}, row {row.row}" for row in blank.itertuples())
    notes = (*read.choices, *map(str, read.notes))
    if places:
        notes += (f"Left out for lack of a PD: {places}.",)
    five_year = np.sort(rows["pd"].to_numpy())
    return Samples(five_year, annualise(five_year), origin, notes)


def write(job: Job) -> None:
    """Write Tables 1 to 5."""
    samples = read_samples(job.config, job.origin)
    for note in samples.notes:
        job.say(note)
    pds, origin = samples.quantiles
    rows: list[list[Cell]] = [
        [percent(level, ".0f"), percent(x, cell=f"pd={name}")]
        for (name, level), x in zip(QUANTILES.items(), pds, strict=True)
    ]
    columns = [Column("quantile_percent", "Quantile"), Column("pd_percent", "Annual PD")]
    tables = [
        *_sample_tables(samples),
        Table("table_03", "Quantiles of the annual PD", columns, rows, origin, printed_in="3"),
        _probability_table(4, pds, origin),
        _probability_table(5, pds, origin),
    ]
    job.write_tables("kerkkonen2024", tables)


def probability(table: int, loss: float, pds: Floats, rho: float) -> Floats:
    """Return P(L ≤ loss) for Table 4, and P(L > loss) for Table 5. A PD of 0 or 1 is certain."""
    chances = (vasicek.cdf if table == 4 else vasicek.sf)(loss, pds, rho)
    return np.where(np.isin(pds, [0, 1]), (pds > loss) == (table == 5), chances)


def _statistics(x: Floats, answering: set[str]) -> list[Cell]:
    def cell(name: str) -> str:
        return f"stat={name}" if name in answering else ""

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        shape = stats.kurtosis(x, bias=False), stats.skew(x, bias=False)
    sizes = {"mean": x.mean(), "min": x.min(), "median": float(np.median(x)), "max": x.max()}
    return [
        *(percent(value, cell=cell(name)) for name, value in sizes.items()),
        Number(shape[0], ".4f", cell=cell("kurtosis")),
        Number(shape[1], ".4f", cell=cell("skewness")),
        Number(stats.sem(x), ".4f", "fraction", cell("stdev")),
        percent(x.std(ddof=1)),
        count(len(x), cell("n")),
    ]


def _sample_tables(samples: Samples) -> list[Table]:
    every = set(_STATISTICS)
    value = Column("value", "Value")
    notes = [_STDEV_NOTE, *samples.notes]
    five_year: dict[Column, list[Cell]] = {value: [f"{NOT_COMPUTED}: {NO_SAMPLE}"] * len(every)}
    annual = five_year
    annual_notes = notes
    if len(samples.annual):
        five_year = {value: _statistics(samples.five_year, every)}
        annual = {value: _statistics(samples.annual, every)}
    if samples.origin == "stand-in":
        ends = {"min", "median", "max"}
        fitted = Column("value", "Fitted to this table")
        implied = Column("from_table_1", "Table 1's sample, annualised")
        annual = {
            fitted: _statistics(samples.annual, every - ends),
            implied: _statistics(annualise(samples.five_year), ends),
        }
        annual_notes = [*notes, _TWO_SAMPLES_NOTE]
    return [
        _statistics_table(1, "five-year", five_year, samples.origin, notes),
        _statistics_table(2, "annual", annual, samples.origin, annual_notes),
    ]


def _statistics_table(
    number: int, horizon: str, cells: dict[Column, list[Cell]], origin: Origin, notes: list[str]
) -> Table:
    columns = [Column("statistic", "Statistic"), *cells]
    rows = list(zip(_STATISTICS.values(), *cells.values(), strict=True))
    title = f"Descriptive statistics of the {horizon} PDs"
    return Table(f"table_0{number}", title, columns, rows, origin, notes, str(number))


def _probability_table(number: int, pds: Floats, origin: Origin) -> Table:
    rows: list[list[Cell]] = []
    for loss in LOSSES:
        chances = np.column_stack([probability(number, loss, pds, rho) for rho in CORRELATIONS])
        for name, pd, row in zip(QUANTILES, pds, chances, strict=True):
            keys = (f"x={loss}|pd={name}|rho={rho}" for rho in CORRELATIONS)
            cells = [percent(x, ".6f", key) for x, key in zip(row, keys, strict=True)]
            rows.append([f"x = {loss}", name, percent(pd, ".6f", f"input=pd|pd={name}"), *cells])
    columns = [
        Column("loss", "Loss", panel=True),
        Column("quantile", "Quantile"),
        Column("pd_percent", "PD (%)"),
    ]
    columns += [
        Column(f"rho_{rho}_percent", f"ρ = {rho}", group="Probability (%)") for rho in CORRELATIONS
    ]
    title = f"Probability that the loss {'is at most' if number == 4 else 'exceeds'} x"
    misnomer = "The paper calls this the inverse distribution. It is 1 − F(x), not a quantile."
    notes = [misnomer] if number == 5 else []
    return Table(f"table_0{number}", title, columns, rows, origin, notes, str(number))
