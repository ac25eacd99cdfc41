"""Learning from a dataset's own past, the season, and a hub's submission."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from benchmarks import seasons
from benchmarks.outbreaks import winters
from vsir_core.cli import main
from vsir_core.forecasts.seasonality import as_weeks
from vsir_core.forecasts.track_record import active_coverage, track_record
from vsir_core.forecasts.weekly_quantiles import level

WINTERS = winters(8, 6)


def share(dataset):
    return as_weeks(dataset, dataset).season_share


def test_the_past_has_weight_only_with_a_year_and_a_season():
    rising = vsir.Dataset.from_arrays(["A"], "2010-01-01", np.cumsum(np.exp(np.arange(1500) / 200)))
    assert share(WINTERS) == 1
    assert share(WINTERS.until(WINTERS.date_of(7 * 55))) == share(rising) == 0
    assert np.mean([share(winters(2, 10, seasonal=False, seed=seed)) for seed in range(20)]) < 0.25


def test_the_outlook_turns_at_the_peak_and_keeps_the_verdicts_chance():
    day = WINTERS.date_of(7 * (int(as_weeks(WINTERS, WINTERS).together[-52:].argmax()) + 52 * 5 - 2))
    known = WINTERS.until(day)
    forecast, later = vsir.outlook(known), np.diff(WINTERS.confirmed[:, known.days + 20 :: 7][:, :2])[:, 0]
    assert (np.abs(np.log(forecast.quantiles[:, 3, level(0.5)] / later)) < np.log(2)).all()
    np.testing.assert_array_equal(forecast.chance_of_rise()[:, 0], vsir.estimate(known).status().p_growing)
    assert (np.diff(forecast.quantiles, axis=-1) >= 0).all()


def test_against_the_flusight_ensemble(reference):
    scores = seasons.flusight(2023, every=2)
    assert max(scores["wis"], scores["log_wis"]) <= 0.97


def test_the_level_and_the_peak():
    before, after = (vsir.season(WINTERS.until(day)).summary() for day in ("2015-10-31", "2016-04-02"))
    assert (before.p_peak_passed < 0.1).all() and (after.p_peak_passed > 0.9).all()
    weeks = np.diff(WINTERS.until("2016-04-02").confirmed[0, ::7])
    earlier = [weeks[-1 - back + beside] for back in (52, 104, 157, 209, 261) for beside in (-1, 0, 1)]
    assert [after.usual_low[0], after.usual_high[0]] == np.percentile(earlier, [25, 75]).tolist()
    surge = WINTERS.until("2015-09-05")
    totals = surge.confirmed + 1000 * (np.arange(surge.days) == surge.days - 1)
    assert set(vsir.season(vsir.Dataset.from_arrays(surge.regions, surge.start, totals)).summary().level) == {"high"}
    record = vsir.season(WINTERS).record()
    assert record.passed[record.chance > 0.75].mean() > 0.75 > 0.25 > record.passed[record.chance < 0.25].mean()
    with pytest.raises(vsir.InputError, match="more than a year"):
        vsir.season(vsir.load("china"))


@pytest.mark.parametrize("weeks", [2, 3])
def test_a_short_level_series_gets_a_level_forecast(reported, weeks):
    for reporting in ("daily", "weekly"):
        medians = vsir.outlook(reported(np.full(7 * weeks + 1, 100), reporting)).quantiles[0, :, level(0.5)]
        np.testing.assert_allclose(medians, 700, rtol=0.05)


def test_the_fan_of_active_cases_on_the_opening_view(china):
    assert active_coverage(track_record(china.until("2020-02-19"), []))[1] >= 0.9


def test_the_published_fan_keeps_its_numbers_and_the_calibrated_one_is_wider(china):
    known = china.until("2020-02-19")["Hubei"]
    published, calibrated = (
        vsir.forecast(known, gamma=0.1, interval=one).summary().iloc[0] for one in ("published", "calibrated")
    )
    assert [published.final_low, published.final, published.final_high] == pytest.approx(
        [71_552, 71_773, 72_010], abs=1
    )
    # Hubei ended at 68,135.
    assert calibrated.final_low < 68_135 < calibrated.final_high


def run(capsys, *arguments):
    with pytest.raises(SystemExit, match="0"):
        main(["forecast", *map(str, arguments)])
    printed = capsys.readouterr()
    return pd.read_csv(io.StringIO(printed.out), dtype={"location": str}), printed.err


def test_a_submission_is_valid_for_the_hub(reference, capsys):
    tasks, target = reference / "flusight" / "tasks.json", "wk inc flu hosp"
    table, _ = run(
        capsys, tasks.with_name("target-data-excerpt.csv"), "--format", "hub", "--hub", tasks, "--target", target
    )
    (task,) = (
        one
        for one in json.loads(tasks.read_text())["rounds"][0]["model_tasks"]
        if one["task_ids"]["target"]["optional"] == [target]
    )
    assert list(table) == [*task["task_ids"], "output_type", "output_type_id", "value"]
    assert all(set(table[name]) <= set(values["optional"]) for name, values in task["task_ids"].items())
    assert (set(table.reference_date), set(table.horizon), table.location.nunique()) == (
        {"2025-01-11"},
        {0, 1, 2, 3},
        53,
    )
    assert (
        (pd.to_datetime(table.target_end_date) - pd.to_datetime(table.reference_date)).dt.days == 7 * table.horizon
    ).all()
    for _, rows in table.groupby(["location", "horizon"]):
        assert rows.output_type_id.tolist() == task["output_type"]["quantile"]["output_type_id"]["required"]
        assert rows.value.dtype == int and rows.value.is_monotonic_increasing and rows.value.min() >= 0
    assert 2000 < table.query("location == '06' and horizon == 0 and output_type_id == 0.5").value.item() < 8000
    outlook = vsir.outlook(vsir.load("china"))
    for name, message in ((target, "no round"), ("wk inc flu prop ed visits", "a share"), ("flu", "wk inc flu hosp")):
        with pytest.raises(vsir.InputError, match=message):
            vsir.hub_submission(outlook, tasks, name)


def test_exporting_the_scenario_in_the_hub_format_warns(capsys):
    _, notes = run(capsys, "china", "--region", "Hubei", "--as-of", "2020-02-19", "--format", "hub")
    assert "Warning: this exports the vSIR scenario" in notes
