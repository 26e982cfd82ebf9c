"""The portfolio's headline figures, and who drives them."""

from tailloss.analysis.assessment import assess
from tailloss.analysis.drivers import best_loss
from tailloss.book.contributions import contribution_tables
from tailloss.book.sample import NO_SUCH_CASE
from tailloss.book.summary import assessment_table, with_stand_ins
from tailloss.config.cases import Case
from tailloss.core.loss import Loss
from tailloss.core.model import ONE_FACTOR
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import CONTRIBUTIONS
from tailloss.pipeline.stored import read_case, read_sample
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.results import model_labels
from tailloss.valuation.ladders import assumptions_of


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
