import pytest

from tailloss.cli.main import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run a line in `tmp_path`, check its exit status, and return what it printed."""
    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        with pytest.raises(SystemExit) as ended:
            main(line.split() if isinstance(line, str) else line)
        shown = capsys.readouterr()
        assert ended.value.code == status, shown.err
        return shown

    return call
