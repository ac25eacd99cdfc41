"""The command line names an artefact beside the numbers that it has moved."""

import sys

import pandas as pd
import pytest

from vsir_core.cli import main


@pytest.fixture
def backlog(tmp_path):
    cases = [80] * 20 + [0, 0, 0, 330]
    weeks = pd.date_range("2025-01-05", periods=len(cases), freq="7D")
    path = tmp_path / "backlog.csv"
    pd.DataFrame({"region": "Town", "date": weeks, "new_cases": cases}).to_csv(path, index=False)
    return path


def test_status_at_a_terminal_withholds_r_and_names_the_backlog(backlog, monkeypatch, capsys):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    with pytest.raises(SystemExit):
        main(["status", str(backlog)])
    text = " ".join(capsys.readouterr().out.split())
    assert "withheld" in text
    assert "Town: Reports fell behind and then caught up at once" in text
    assert "R would be distorted by a backlog of reports." in text


def test_the_outlook_names_the_backlog(backlog, run):
    result = run("forecast", backlog, "--model", "outlook")
    assert result.table["median"][0] == pytest.approx(80, rel=0.1)
    assert "Town: The outlook allows for a backlog of reports." in result.stderr
