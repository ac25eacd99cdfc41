"""Forecasts in the format of the forecast hubs."""

import io
import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.cli import main
from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.forecasts.weekly_quantiles import LEVELS, WeeklyForecast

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


def weekly(first, count):
    return [str(date.fromisoformat(first) + timedelta(weeks=week)) for week in range(count)]


def model_task(target="cases", levels=(0.25, 0.5), units="count", **columns):
    """An invented task. Each keyword is a column with its optional values."""
    columns = {"target": [target], "location": ["AA", "BB"]} | columns
    metadata = {"target_id": target, "target_units": units, "target_keys": {"target": target}}
    return {
        "task_ids": {column: {"required": None, "optional": list(values)} for column, values in columns.items()},
        "output_type": {"quantile": {"output_type_id": {"required": list(levels)}, "value": {"type": "double"}}},
        "target_metadata": [metadata | {"is_step_ahead": True, "time_unit": "week"}],
    }


def hub_round(*tasks, round_id="origin_date", **fields):
    return {"round_id_from_variable": round_id == "origin_date", "round_id": round_id, "model_tasks": tasks} | fields


@pytest.fixture
def hub(tmp_path):
    """A function that writes rounds as a tasks.json."""

    def write(*rounds):
        path = tmp_path / "tasks.json"
        path.write_text(json.dumps({"rounds": rounds}))
        return path

    return write


@pytest.fixture(scope="module")
def marked():
    """A forecast from Sunday 5 January 2025. Each value is the day of the year on which its week ends."""
    dataset = vsir.Dataset.from_arrays(["AA", "BB"], "2024-12-07", np.tile(np.arange(30.0), (2, 1)))
    days_of_year = np.array([12.0, 19, 26, 33])
    return WeeklyForecast("outlook", dataset, np.tile(days_of_year[:, None], (2, 1, len(LEVELS))))


SUNDAYS = weekly("2024-12-22", 6)
WEDNESDAYS = weekly("2024-12-25", 6)
# Rounds on Wednesdays, and a list of weeks that fits no convention exactly, as RespiCast has.
UNSETTLED = {"origin_date": WEDNESDAYS, "horizon": range(-1, 5), "target_end_date": weekly("2024-12-15", 12)}
# The round's id, the columns, the answer given, and the right round and horizon for the week that ends on 12 January.
CONVENTIONS = {
    "the schema's, with a spare week listed": (
        "origin_date",
        {"origin_date": SUNDAYS, "horizon": range(-1, 4), "target_end_date": weekly("2024-12-08", 11)},
        None,
        ("2025-01-12", 0),
    ),
    "the schema's, with no weeks listed": (
        "origin_date",
        {"origin_date": SUNDAYS, "horizon": range(1, 5)},
        None,
        ("2025-01-05", 1),
    ),
    "horizon 1 ends on the round's date": (
        "origin_date",
        {"origin_date": SUNDAYS, "horizon": range(1, 5), "target_end_date": weekly("2024-12-22", 9)},
        None,
        ("2025-01-12", 1),
    ),
    "horizon 1 ends before the round's date": (
        "origin_date",
        {"origin_date": WEDNESDAYS, "horizon": range(-1, 5), "target_end_date": weekly("2024-12-08", 11)},
        None,
        ("2025-01-15", 1),
    ),
    "horizon 0 ends after the round's date": (
        "origin_date",
        {"origin_date": WEDNESDAYS, "horizon": range(4), "target_date": weekly("2024-12-29", 9)},
        None,
        ("2025-01-08", 0),
    ),
    "answered": ("origin_date", UNSETTLED, -10, ("2025-01-15", 1)),
    "a named round": ("winter", {"origin_date": ["2025-01-12"], "horizon": range(4)}, None, ("2025-01-12", 0)),
    "a round named by its date": ("2025-01-12", {"horizon": range(4)}, None, (None, 0)),
    "no date": ("winter", {"horizon": range(1, 9), "target_end_date": weekly("2024-12-29", 8)}, None, (None, 3)),
    "no date, answered": ("winter", {"horizon": range(1, 5)}, 0, (None, 1)),
    "no horizons": ("winter", {"target_end_date": weekly("2024-12-29", 8)}, None, (None, None)),
}


@pytest.mark.parametrize(("round_id", "columns", "answer", "expected"), CONVENTIONS.values(), ids=CONVENTIONS)
def test_each_row_names_the_week_that_was_forecast(hub, marked, round_id, columns, answer, expected):
    path = hub(hub_round(model_task(**columns), round_id=round_id))
    table = vsir.hub_submission(marked, path, "cases", horizon_zero=answer)
    round_day, first_horizon = expected
    assert list(table) == ["target", "location", *columns, "output_type", "output_type_id", "value"]
    assert len(table) == 2 * 4 * 2
    if round_day:
        assert set(table.origin_date) == {round_day}
    if first_horizon is not None:
        assert (table.value == 12 + 7 * (table.horizon - first_horizon)).all()
    for column in {"target_end_date", "target_date"} & set(columns):
        assert (pd.to_datetime(table[column]).dt.day_of_year == table.value).all()


@pytest.mark.parametrize(
    ("round_id", "columns", "options", "message"),
    [
        ("origin_date", UNSETTLED, {}, "2025-01-15.*--horizon-zero -10 for 2025-01-05, -3 for 2025-01-12 or 4 for"),
        ("origin_date", UNSETTLED, {"horizon_zero": 0}, "no week would end on a Sunday"),
        ("origin_date", UNSETTLED, {"horizon_zero": 10**9}, "--horizon-zero"),
        ("origin_date", UNSETTLED, {"task_ids": {"horizon": 1}}, "no task id to choose"),
        ("origin_date", UNSETTLED, {"task_ids": {"origin_date": "soon"}}, 'no origin_date "soon"'),
        ("origin_date", {"origin_date": WEDNESDAYS, "horizon": range(4)}, {}, "does not settle"),
        ("origin_date", UNSETTLED | {"target_end_date": weekly("2024-12-14", 12)}, {}, "no round"),
        ("winter", {"horizon": range(4)}, {}, "does not settle"),
        ("winter", {"horizon": ["next"]}, {}, "not a hub's tasks.json"),
    ],
)
def test_what_the_hub_leaves_open_is_asked(hub, marked, round_id, columns, options, message):
    path = hub(hub_round(model_task(**columns), round_id=round_id))
    with pytest.raises(vsir.InputError, match=message):
        vsir.hub_submission(marked, path, "cases", **options)


def test_every_task_of_the_target_in_the_right_round_is_filled(hub, marked):
    dates = {"origin_date": SUNDAYS, "horizon": range(4)}
    deaths = model_task("deaths", levels=[0.9], **dates)
    deaths["target_metadata"] += model_task()["target_metadata"]
    this_season = hub_round(
        model_task(location=["AA"], levels=[0.5], **dates),
        model_task(location=["AA", "BB"], levels=[0.1, 0.5], **dates | {"horizon": [0]}),
        model_task(levels=[0, 1], **dates),
        deaths,
    )
    next_season = hub_round(model_task(origin_date=weekly("2025-10-05", 6), horizon=range(4)))
    table = vsir.hub_submission(marked, hub(this_season, next_season), "cases")
    assert set(table.target) == {"cases"}
    assert sorted(zip(table.location, table.horizon, table.output_type_id, strict=True)) == [
        ("AA", 0, 0.1),
        *[("AA", horizon, 0.5) for horizon in range(4)],
        ("BB", 0, 0.1),
        ("BB", 0, 0.5),
    ]


def test_one_forecast_is_not_sent_for_several_age_groups(hub, marked):
    dates = {"origin_date": SUNDAYS, "horizon": range(4)}
    path = hub(hub_round(model_task(age=["all"], **dates), model_task(age=["65+"], **dates)))
    with pytest.raises(vsir.InputError, match="--task-id age=VALUE"):
        vsir.hub_submission(marked, path, "cases")
    assert set(vsir.hub_submission(marked, path, "cases", task_ids={"age": "all"}).age) == {"all"}


def test_a_round_that_closed_before_the_data_came_is_chosen_only_on_request(hub, marked):
    due = {"relative_to": "origin_date", "start": -6, "end": -3}
    path = hub(hub_round(model_task(origin_date=SUNDAYS, horizon=range(5)), submissions_due=due))
    assert set(vsir.hub_submission(marked, path, "cases").origin_date) == {"2025-01-12"}
    table = vsir.hub_submission(marked, path, "cases", task_ids={"origin_date": "2025-01-05"})
    assert set(table.horizon) == {1, 2, 3, 4}


@pytest.mark.parametrize(
    ("target", "units", "message"), [("cum hosp", "count", "cumul"), ("ed", "proportion", "share")]
)
def test_weekly_counts_are_not_sent_as_something_else(hub, marked, target, units, message):
    path = hub(hub_round(model_task(target, units=units, origin_date=SUNDAYS, horizon=range(4))))
    with pytest.raises(vsir.InputError, match=message):
        vsir.hub_submission(marked, path, target)


def test_the_command_takes_the_answers_and_says_what_to_check(hub, tmp_path, capsys):
    counts = tmp_path / "counts.csv"
    rows = [f"{place},{day},{90 + day.count('1')}" for place in ("AA", "ZZ") for day in weekly("2024-10-20", 12)]
    counts.write_text("\n".join(["region,week_ending,new_cases", *rows]))
    task = model_task(units="cases per 100,000", age=["all", "65+"], **UNSETTLED)
    task["task_ids"]["location"] = {"required": ["BB"], "optional": ["AA"]}
    answers = ["--horizon-zero", "-10", "--task-id", "age=65+"]
    table, notes = run_forecast(capsys, counts, "--hub", hub(hub_round(task)), "--target", "cases", *answers)
    assert dict(zip(table.horizon, table.target_end_date, strict=True)) == dict(enumerate(weekly("2025-01-12", 4), 1))
    assert set(table.age) == {"65+"}
    assert "round of 2025-01-15, horizon 0 is taken to be the week that ends on 2025-01-05" in notes
    assert "ZZ: Left out" in notes
    assert "Nothing is converted" in notes
    assert "no forecast here, such as BB" in notes
