"""The tables of the main study that gather its simulations."""

from itertools import groupby

import pandas as pd

from tailloss.analysis.assessment import assess
from tailloss.analysis.drivers import best_loss
from tailloss.config.cases import Case
from tailloss.core.loss import Loss
from tailloss.core.model import ONE_FACTOR
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError
from tailloss.pipeline.catalogue import MAIN
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import CONTRIBUTIONS
from tailloss.pipeline.stored import (
    names_in,
    read_case,
    read_case_results,
    read_sample,
    read_universe,
)
from tailloss.present.book.contributions import contribution_tables
from tailloss.present.book.sample import NO_SUCH_CASE, Sample
from tailloss.present.book.summary import assessment_table, with_stand_ins
from tailloss.studies.kerkkonen2026.bootstrap import BootstrapRow, bootstrap_rows, bootstrap_table
from tailloss.studies.kerkkonen2026.claim import claims_table
from tailloss.studies.kerkkonen2026.claims import thesis_claims
from tailloss.studies.kerkkonen2026.credit_risk_plus import credit_risk_plus_table
from tailloss.studies.kerkkonen2026.finite import concentration_table, dependence_table
from tailloss.studies.kerkkonen2026.quoted import quoted_table
from tailloss.studies.kerkkonen2026.results import concentration_rows, dependence_rows, model_labels
from tailloss.valuation.ladders import assumptions_of


def monte_carlo(job: Job) -> None:
    """Write Tables 6 and 7, and the figures that the thesis quotes."""
    sample = read_sample(job)
    results = read_case_results(job)
    alpha = job.config.alpha
    portfolios = concentration_rows(job.config.cases.concentration, results)
    models = dependence_rows(job.config.cases.dependence, results)
    tables = [
        concentration_table(sample, portfolios, alpha, job.params["scored"]),
        dependence_table(sample, models, alpha, job.params["scored"]),
        quoted_table(sample, results, alpha),
    ]
    job.write_tables(MAIN, tables)


def bootstrap(job: Job) -> None:
    """Write Table 11."""
    sample = read_sample(job)
    rows = read_bootstrap(job, sample)
    scenarios = job.config.bootstrap.scenarios
    table = bootstrap_table(sample, rows, job.config.alpha, scenarios, job.params["scored"])
    job.write_tables(MAIN, [table])


def claims(job: Job) -> None:
    """Test the thesis's claims."""
    sample = read_sample(job)
    alpha = job.config.alpha
    tested = thesis_claims(
        sample, read_case_results(job), read_bootstrap(job, sample), read_universe(job), alpha
    )
    job.write_tables(MAIN, [claims_table(tested, job.origin, sample.meaning(alpha))])


def read_bootstrap(job: Job, sample: Sample) -> list[BootstrapRow]:
    """Read the rows of Table 11, for a rule with its replicates and the param `resampled`."""
    by_case = groupby(names_in(job, "bootstrap"), lambda part: part.rpartition(".")[0])
    replicates = {
        name: pd.concat(job.read(f"bootstrap/{part}") for part in parts) for name, parts in by_case
    }
    cases = {
        name: None if case is None else Case(**case)
        for name, case in job.params["resampled"].items()
    }
    return bootstrap_rows(sample, cases, read_case_results(job), replicates, job.config.alpha)


def contributions(job: Job) -> None:
    """Write the summary, and split VaR and ES by issuer and by sector."""
    sample = read_sample(job)
    alpha = job.config.alpha
    sampling = vars(job.config.simulation) | {"seed": job.config.seed, "threads": job.threads}
    solved: dict[str, tuple[Portfolio, Loss] | InputError] = {}
    stand_ins = {}
    cases = job.params["cases"]
    labels = model_labels({name: Case(**case) for name, case in cases.items() if case is not None})
    for name, case in cases.items():
        if case is None:
            solved[name] = InputError(NO_SUCH_CASE)
            continue
        model_name = labels[name]
        try:
            book, model = read_case(job, case)
            solved[model_name] = book, best_loss(book, model, alpha, **sampling)[1]
            stand_ins[model_name] = assumptions_of(book, model)
        except InputError as error:
            solved[model_name] = error
    tables, issuers = contribution_tables(sample, solved, alpha)
    tables = [with_stand_ins(table, stand_ins) for table in tables]
    found = assess(sample.book, ONE_FACTOR, "auto", alpha, **sampling)
    job.write_tables(MAIN, [assessment_table(found, "the portfolio", job.origin), *tables])
    job.write("contributions", issuers, assessment=found.to_json())
    job.write_list(CONTRIBUTIONS, issuers)


def credit_risk_plus(job: Job) -> None:
    """Write the table that sets CreditRisk+ against the Gaussian model."""
    job.write_tables(MAIN, [credit_risk_plus_table(read_sample(job), job.config.alpha)])
