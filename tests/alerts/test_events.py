"""Events, fixed thresholds and the command, on a bulletin of two diseases in nested places."""

import io
import sys

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.cli import main

DISTRICTS = {"Ash": "North", "Birch": "North", "Cedar": "North", "Dale": "South", "Elm": "South"}
WEEKS = pd.date_range("2025-01-05", periods=30, freq="7D").strftime("%F")


@pytest.fixture
def bulletin(tmp_path):
    """A function that writes the file, with extra cases in the last week by (disease, district, age)."""

    def write(extra):
        rows = []
        for week, day in enumerate(WEEKS):
            for district, province in DISTRICTS.items():
                for disease, usual in (("Salmonellosis", 9 + week % 3), ("Poliomyelitis", 0)):
                    for age in ("0-14", "15+"):
                        cases = usual + (day == WEEKS[-1]) * extra.get((disease, district, age), 0)
                        rows.append((day, disease, province, district, age, cases))
        path = tmp_path / "bulletin.csv"
        columns = ["week ending", "disease", "province", "district", "age group", "new cases"]
        pd.DataFrame(rows, columns=columns).to_csv(path, index=False)
        return path

    return write


def test_a_district_its_province_and_its_groups_are_one_event(bulletin):
    extra = {("Salmonellosis", "Birch", "0-14"): 80, ("Salmonellosis", "Elm", "15+"): 25}
    result = vsir.alerts(vsir.load_periods(bulletin(extra)))
    events = result.events()
    assert events[["region", "within", "group"]].to_numpy().tolist() == [["Birch", "North", ""], ["Elm", "South", ""]]
    assert events["alerts"].sum() == result.to_df()["alert"].sum() > 4
    carriers = result.carriers(0)
    assert (carriers["group"].item(), carriers["share"].item()) == ("0-14", pytest.approx(1, abs=0.05))

    history = result.history("salmonellosis", "Birch")
    assert history["alert"].tolist() == 29 * [False] + [True]
    assert history["threshold"].iloc[-1] == pytest.approx(events["threshold"][0])


def test_an_excess_all_over_a_province_is_named_after_it(bulletin):
    extra = {("Salmonellosis", district, "15+"): 40 for district in ("Ash", "Birch", "Cedar")}
    result = vsir.alerts(vsir.load_periods(bulletin(extra)))
    assert result.events()["region"].tolist() == ["North"]
    assert sorted(result.carriers(0).query("part == 'place'")["region"]) == ["Ash", "Birch", "Cedar"]


def test_without_alerts_it_says_how_many_series_were_checked(bulletin):
    result = vsir.alerts(vsir.load_periods(bulletin({})), disease="salmonellosis")
    assert result.events().empty
    assert result.checked == len(result.to_df())
    assert result.expected_by_chance == pytest.approx(0.01 * result.checked)


def test_one_case_of_polio_is_suggested_and_then_comes_first(bulletin):
    periods = vsir.load_periods(bulletin({("Poliomyelitis", "Dale", "0-14"): 1, ("Salmonellosis", "Ash", "15+"): 90}))
    suggested = vsir.alerts(periods).suggested_thresholds
    assert suggested == {"Poliomyelitis": 1}
    result = vsir.alerts(periods, threshold={"polio": 1})
    first = result.events().iloc[0]
    assert first[["region", "basis", "observed", "threshold"]].tolist() == ["Dale", "fixed threshold", 1, 1]
    assert not result.suggested_thresholds


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"false_alarms": 5}, "from 0.0001 to 0.2"),
        ({"false_alarms": np.nan}, "from 0.0001 to 0.2"),
        ({"exclude": "2020"}, "no span"),
        ({"exclude": "2021-01-01:2020-01-01"}, "before it starts"),
        ({"threshold": "polio=none"}, "no threshold"),
        ({"threshold": "3"}, "must name one"),
        ({"threshold": "mumps=1"}, 'no disease "mumps"'),
        ({"since": "2030-01-01"}, "No period ends"),
        ({"regions": "Oak"}, 'no region "Oak"'),
    ],
)
def test_bad_choices_are_refused(bulletin, choice, message):
    with pytest.raises(vsir.InputError, match=message):
        vsir.alerts(vsir.load_periods(bulletin({})), **choice)


def run(capfd, *arguments):
    with pytest.raises(SystemExit) as exit_info:
        main(["alerts", *map(str, arguments)])
    assert exit_info.value.code == 0
    return capfd.readouterr()


def test_the_command_writes_a_row_for_each_series_and_period(bulletin, capfd):
    path = bulletin({("Salmonellosis", "Birch", "0-14"): 80})
    stdout, stderr = run(capfd, path, "--since", WEEKS[-2], "--within", "North", "--group", "0-14")
    assert stdout.startswith("disease,region,group,date,observed,expected,threshold,alert,")
    rows = pd.read_csv(io.StringIO(stdout), dtype={"alert": str})
    assert len(rows) == 2 * 3 * 2
    assert rows.query("alert == 'true'")[["region", "date"]].to_numpy().tolist() == [["Birch", WEEKS[-1]]]
    assert "--threshold Poliomyelitis=1" in stderr and "under two years" in stderr


def test_the_command_ranks_events_at_a_terminal(bulletin, capfd, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    stdout, _ = run(capfd, bulletin({("Salmonellosis", "Birch", "0-14"): 80}))
    assert stdout.startswith("1 event in ")
    assert "Birch" in stdout and "102" in stdout
