"""What the study's tables share: figures by the best engine, and notes on their inputs."""

from dataclasses import dataclass

from tailloss.analysis.drivers import best_loss
from tailloss.calibration.history import History
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.present.book.history import source_note
from tailloss.present.book.sample import Sample
from tailloss.studies.kerkkonen2026.results import Estimate


@dataclass(frozen=True)
class Engine:
    """Computes VaR exactly where that applies, and otherwise simulates it."""

    alpha: float
    seed: int
    scenarios: int

    def var(self, book: Portfolio, model: Model) -> Estimate:
        """VaR as a fraction of total EAD."""
        sampling = {"seed": self.seed, "scenarios": self.scenarios, "threads": 1}
        _, loss = best_loss(book, model, self.alpha, **sampling)
        return Estimate(
            loss.value_at_risk(self.alpha), loss.value_at_risk_error(self.alpha) or None
        )


def inputs_note(sample: Sample, history: History) -> str:
    """Say whose portfolio and whose history stand behind a table that has both."""
    book = "the synthetic stand-in" if sample.origin == "stand-in" else "the user's own"
    return f"Portfolio: {book}. {source_note(history)}"
