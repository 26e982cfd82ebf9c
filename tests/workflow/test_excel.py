import codecs

from tests.files import write
from tests.runs import configure, run


def test_a_runs_csv_files_get_the_mark_only_when_asked(tmp_path):
    write(tmp_path / "book.csv", "issuer,ead,pd\nÉtoile SA,1,0.01\nÉtoile SA,2,0.01\n")
    merges = tmp_path / "results/intermediate/merges.csv"
    configure(tmp_path, {"inputs": {"portfolio": "book.csv"}})
    run(tmp_path, "aggregate")
    plain = merges.read_bytes()
    assert plain.startswith(b"issuer,")
    assert "Étoile".encode() in plain

    configure(tmp_path, {"inputs": {"portfolio": "book.csv"}, "csv_for_excel": True})
    run(tmp_path, "aggregate")
    assert merges.read_bytes() == codecs.BOM_UTF8 + plain
