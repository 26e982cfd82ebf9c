import pytest

from tailloss.engines.exact import listing, obligors, refinement


@pytest.fixture
def unlisted(monkeypatch):
    """Invert the transform even of a small book, on a budget that keeps the tests quick."""
    monkeypatch.setattr(listing, "MOST_OUTCOMES", 1)
    monkeypatch.setattr(refinement, "BRISK", 0.1)


@pytest.fixture
def no_lattice(monkeypatch):
    """Hide that losses share a unit, so that a book with a known law is treated like any other."""
    monkeypatch.setattr(obligors, "common_unit", lambda losses: None)
    monkeypatch.setattr(refinement, "BRISK", 0.1)
