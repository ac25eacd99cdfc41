"""Forecasts in the format of the forecast hubs."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.cli import main
from vsir_core.datasets.subjects import Measure, Subject

TARGET = "wk inc flu hosp"


@pytest.fixture
def tasks_file(reference):
    return reference / "flusight" / "tasks.json"


def run_forecast(capsys, *arguments):
    """The table that `vsir forecast` prints, and its notes."""
    with pytest.raises(SystemExit, match="0"):
        main(["forecast", *map(str, arguments)])
    printed = capsys.readouterr()
    return pd.read_csv(io.StringIO(printed.out), dtype={"location": str}), printed.err


def test_a_submission_is_valid_for_the_hub(tasks_file, capsys):
    counts_file = tasks_file.with_name("target-data-excerpt.csv")
    table, _ = run_forecast(capsys, counts_file, "--format", "hub", "--hub", tasks_file, "--target", TARGET)
    model_tasks = json.loads(tasks_file.read_text())["rounds"][0]["model_tasks"]
    (task,) = [task for task in model_tasks if task["task_ids"]["target"]["optional"] == [TARGET]]

    assert list(table) == [*task["task_ids"], "output_type", "output_type_id", "value"]
    for column, allowed in task["task_ids"].items():
        assert set(table[column]) <= set(allowed["optional"])
    assert set(table.reference_date) == {"2025-01-11"}
    assert set(table.horizon) == {0, 1, 2, 3}
    assert table.location.nunique() == 53
    days_ahead = (pd.to_datetime(table.target_end_date) - pd.to_datetime(table.reference_date)).dt.days
    assert (days_ahead == 7 * table.horizon).all()

    required_levels = task["output_type"]["quantile"]["output_type_id"]["required"]
    for _, rows in table.groupby(["location", "horizon"]):
        assert rows.output_type_id.tolist() == required_levels
        assert rows.value.dtype == int
        assert rows.value.is_monotonic_increasing
        assert rows.value.min() >= 0
    california_median = table.query("location == '06' and horizon == 0 and output_type_id == 0.5").value.item()
    assert 2000 < california_median < 8000


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (TARGET, "no round"),
        ("wk inc flu prop ed visits", "a share"),
        ("flu", TARGET),
    ],
)
def test_a_forecast_that_the_hub_cannot_take_is_refused(tasks_file, china, target, message):
    outlook = vsir.outlook(china)
    with pytest.raises(vsir.InputError, match=message):
        vsir.hub_submission(outlook, tasks_file, target)


def test_exporting_the_scenario_in_the_hub_format_warns(capsys):
    _, notes = run_forecast(capsys, "china", "--region", "Hubei", "--as-of", "2020-02-19", "--format", "hub")
    assert "Warning: this exports the vSIR scenario" in notes


def test_shares_are_submitted_as_proportions_and_never_as_counts(tasks_file):
    values = np.full((1, 71), np.nan)
    values[0, ::7] = [2.0, 2.2, 2.1, 2.6, 2.9, 3.1, 3.6, 3.5, 4.0, 4.4, 4.6]
    dataset = vsir.Dataset.from_arrays(["06"], "2024-11-02", np.nan * values)
    outlook = vsir.outlook(replace(dataset, values=values, subject=Subject(measure=Measure.SHARE)))
    table = vsir.hub_submission(outlook, tasks_file, "wk inc flu prop ed visits")
    assert 0.04 < table.query("horizon == 0 and output_type_id == 0.5").value.item() < 0.06
    with pytest.raises(vsir.InputError, match="of shares"):
        vsir.hub_submission(outlook, tasks_file, TARGET)
