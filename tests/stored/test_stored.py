"""What users stored with an earlier release opens whole. Never regenerate these files."""

import shutil
from pathlib import Path

import pytest

import tailloss as tl
from tailloss.cli.main import main
from tailloss.config.loading import load_config, read_layer
from tailloss.inputs.holdings.exports import build
from tailloss.pipeline.finished import open_run


@pytest.mark.parametrize(
    "project", sorted(Path(__file__).parent.glob("format_*")), ids=lambda p: p.name
)
def test_a_stored_project(project, monkeypatch, capsys):
    monkeypatch.chdir(project)
    books = [
        build(load_config(read_layer(Path("config/config.yaml")))).book,
        tl.read_portfolio("results/intermediate/portfolio.parquet"),
        open_run(project).book,
    ]
    for book in books:
        assert book.ead.tolist() == [5e8, 2e8, 3e8]
        assert [*book.pd, *book.lgd] == pytest.approx([0.0025, 0.0004, 0.015, 0.6, 0.6, 0.45])
    with pytest.raises(SystemExit, match="0"):
        main(["compare", str(project), str(project / "results")])
    printed = capsys.readouterr().out
    for title in ("Tail risk at 99.9%", "The issuers whose", "The sectors whose", "VaR by case"):
        assert title in printed
    assert "Exposure 1,000,000,000 1,000,000,000 +0" in " ".join(printed.split())


def test_a_stored_hedged_book_keeps_its_bonds(tmp_path):
    project = Path(__file__).parent / "hedged_format_1"
    stored = project / "results/intermediate"
    books = [tl.read_portfolio(path) for path in sorted(stored.iterdir())]
    for book in (*books, open_run(project).book):
        assert book.positions[["ead", "rating"]].to_numpy().tolist() == [
            [60, "BBB"],
            [20, "B"],
            [-20, "BB"],
        ]
        assert tl.risk(book).el == pytest.approx((30 * 0.0017 + 10 * 0.0389 - 12 * 0.0058) / 80)
    moved = tl.read_portfolio(shutil.copy(stored / "portfolio.parquet", tmp_path))
    assert (moved.total_ead, moved.notes[0].key) == (80, "issuers_only")
