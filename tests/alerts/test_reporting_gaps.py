"""Missing reports hide no outbreak, and a backlog is not taken for one."""

import io
import sys
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from pptx import Presentation

import vsir_core as vsir
from vsir_core.api.watch import Watch
from vsir_core.cli import app
from vsir_core.datasets.units import Unit
from vsir_core.reports.words import about_alerts

GAP = np.nan


def ending_in(last, usual, periods=160):
    counts = usual + np.resize([0.0, 1, -1, 2, -2], periods)
    counts[-len(last) :] = last
    return counts


@pytest.mark.parametrize("periods", [24, 160])
@pytest.mark.parametrize(
    ("last", "is_backlog"),
    [
        ([0, 0, 0, 330], True),
        ([GAP, GAP, 250], True),
        ([30, 135], True),
        ([0, 0, 0, 600], False),
        ([330], False),
        ([200, 200, GAP, 400], False),
    ],
)
def test_an_alert_is_a_backlog_only_if_the_dip_explains_it_all(table, periods, last, is_backlog):
    row = vsir.alerts(table(ending_in(last, 80, periods))).to_df().iloc[0]
    assert (row["alert"], row["backlog"]) == (True, is_backlog)


def test_a_backlog_raises_no_second_alert(table):
    assert not vsir.alerts(table(ending_in([0, 0, 0, 330, 95], 80))).to_df()["alert"].item()


def test_a_backlog_is_called_one_and_ranks_under_a_smaller_outbreak(table):
    backlog = ending_in([0, 0, 0, 330], 80)
    signals = Watch(table([backlog, ending_in([30], 5)])).signals
    assert [(row[0].endswith("backlog?"), row[2]) for row in about_alerts.table_rows(signals)[1:]] == [
        (False, "1"),
        (True, "0"),
    ]
    assert "likely a backlog" in about_alerts.signal_sentence(signals.ranked[1])
    assert "likely a backlog" in about_alerts.headline(Watch(table(backlog)).signals)


@pytest.mark.parametrize(
    ("unit", "last", "named"),
    [
        (Unit.WEEK, [20, 50, 122, GAP], [(122, False)]),
        (Unit.WEEK, [20, 50, 122, GAP, GAP, GAP], [(122, False)]),
        (Unit.MONTH, [122, GAP], [(122, False)]),
        (Unit.WEEK, [20, 50, 122, 0], [(122, True)]),
        (Unit.DAY, 7 * [20] + 6 * [GAP], [(140, False)]),
        (Unit.DAY, 7 * [20] + 5 * [GAP] + [1], [(140, True)]),
        (Unit.WEEK, [122, 0], []),
        (Unit.WEEK, [122, 5, GAP], []),
        (Unit.WEEK, [122, GAP, 5], []),
        (Unit.WEEK, [122] + 20 * [GAP], []),
    ],
)
def test_an_alert_is_remembered_while_its_reports_are_missing(table, unit, last, named):
    result = vsir.alerts(table([ending_in(last, 5), ending_in([5], 5)], unit))
    assert result.events().empty
    assert list(result.unreported()[["observed", "is_partial"]].itertuples(index=False)) == named


@pytest.fixture
def bulletin(tmp_path):
    """Of four places, two lack the last week of both diseases. One of them had cholera."""
    weeks = pd.date_range(end="2025-11-30", periods=20, freq="W-SUN")
    rows = []
    for disease in ("Malaria", "Cholera"):
        for place in ("Ash", "Birch", "Cedar", "Dale"):
            last = [20, 50, 122] if (disease, place) == ("Cholera", "Birch") else [5, 5, 5]
            counts = ending_in([*last, GAP if place in ("Ash", "Birch") else 5], 5, len(weeks))
            rows += [(disease, place, week, cases) for week, cases in zip(weeks, counts, strict=True)]
    path = tmp_path / "bulletin.csv"
    pd.DataFrame(rows, columns=["disease", "district", "date", "new cases"]).dropna().to_csv(path, index=False)
    return path


@pytest.mark.parametrize("at_a_terminal", [True, False])
def test_the_command_names_an_unreported_alert(bulletin, capfd, monkeypatch, at_a_terminal):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: at_a_terminal)
    app(["alerts", str(bulletin)], standalone_mode=False)
    stdout, stderr = capfd.readouterr()
    assert "Cholera in Birch (122 cases in the week to 23 Nov" in (stdout if at_a_terminal else stderr)
    assert "No alert" not in stdout
    assert "4 of 8 series" in stderr


def test_a_hand_out_leads_with_an_unreported_alert(bulletin):
    periods = vsir.load_periods(bulletin)
    briefing = vsir.report(periods)
    titles = [slide.shapes.title.text for slide in Presentation(io.BytesIO(briefing.slides())).slides]
    assert titles[0].startswith("Cholera in Birch was in alert and has not reported since. No other alert")
    assert titles[1].startswith("Cholera")
    page = briefing.html().decode().partition("<script>")[0]
    assert "Cholera in Birch (122 cases" in page and "4 of 8 series" in page
    assert Watch(periods.until(periods.end - timedelta(weeks=1))).signals.unreported.empty
