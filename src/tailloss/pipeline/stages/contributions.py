"""The portfolio's headline figures, and who drives them."""

from tailloss.analysis.assessment import Assessment, assess
from tailloss.analysis.drivers import best_loss
from tailloss.book.contributions import contribution_tables
from tailloss.book.sample import NO_SUCH_CASE, ONE_FACTOR_LABEL
from tailloss.book.summary import assessment_table
from tailloss.config.case_names import label
from tailloss.config.cases import Case
from tailloss.core.loss import Loss
from tailloss.core.model import ONE_FACTOR
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import CONTRIBUTIONS
from tailloss.pipeline.stored import read_case, read_sample
from tailloss.studies.catalogue import MAIN
from tailloss.tables.wording import level


def contributions(job: Job) -> None:
    """Write the summary, and split VaR and ES by issuer and by sector."""
    sample = read_sample(job)
    alpha = job.config.alpha
    sampling = vars(job.config.simulation) | {"seed": job.config.seed, "threads": job.threads}
    solved: dict[str, tuple[Portfolio, Loss] | str] = {}
    for name, case in job.params["cases"].items():
        if case is None:
            solved[name] = NO_SUCH_CASE
            continue
        model_name = label(Case(**case), ONE_FACTOR_LABEL)
        try:
            book, model = read_case(job, case)
            solved[model_name] = book, best_loss(book, model, alpha, **sampling)[1]
        except InputError as error:
            solved[model_name] = str(error)
    tables, issuers = contribution_tables(sample, solved, alpha)
    found = assess(sample.book, ONE_FACTOR, "auto", alpha, **sampling)
    job.write_tables(MAIN, [assessment_table(found, "the portfolio", job.origin), *tables])
    job.write("contributions", issuers)
    job.write_list(CONTRIBUTIONS, issuers)
    job.headline.extend([_headline(found), sample.meaning(alpha)])


def _headline(found: Assessment) -> str:
    return (
        f"{len(found.book):,} issuers, one Gaussian factor, at {level(found.alpha)}: expected loss "
        f"{found.el:.2%}, VaR {found.var:.2%} and expected shortfall {found.es:.2%} of exposure."
    )
