"""The table of periods, and its views."""

from datetime import date

import numpy as np
import pytest

import vsir_core as vsir
from vsir_core.datasets.units import Unit, unit_of
from vsir_core.datasets.views import periods_of, view


def ordinals(*days):
    return np.array([date.fromisoformat(day).toordinal() for day in days])


@pytest.mark.parametrize(
    ("days", "unit", "periods"),
    [
        (["2024-01-01", "2024-01-02", "2024-01-05"], Unit.DAY, 5),
        (["2024-01-07", "2024-01-14", "2024-02-04"], Unit.WEEK, 5),
        (["2024-01-31", "2024-02-29", "2024-05-31"], Unit.MONTH, 5),
    ],
)
def test_periods_follow_each_other_without_a_gap(days, unit, periods):
    reports = ordinals(*days)
    ends = unit.ends_through(reports)
    assert (unit_of(reports), len(ends)) == (unit, periods)
    assert np.isin(reports, ends).all()
    assert (unit.starts(ends)[1:] == ends[:-1] + 1).all()


def test_a_holiday_may_move_a_weekly_report():
    reports = ordinals("2024-01-07")[0] + 7 * np.arange(12)
    reports[5] += 1
    assert unit_of(reports) is Unit.WEEK
    assert Unit.WEEK.ends_through(reports).tolist() == reports.tolist()


@pytest.mark.parametrize("name", ["china", "dengue"])
def test_a_dataset_comes_back_from_its_periods(name):
    dataset = vsir.load(name)
    again = view(periods_of(dataset))
    assert (again.regions, again.start, again.disease) == (dataset.regions, dataset.start, dataset.disease)
    for measure in ("confirmed", "recovered", "deaths", "imported", "population"):
        np.testing.assert_array_equal(getattr(again, measure), getattr(dataset, measure))


def test_periods_and_datasets_agree_on_what_was_known():
    dengue = vsir.load("dengue")
    known = view(periods_of(dengue).until("2015-09-01"))
    np.testing.assert_array_equal(known.confirmed, dengue.until("2015-09-01").confirmed)


def test_the_report_after_a_gap_in_running_totals_covers_the_gap():
    dataset = vsir.Dataset.from_arrays(["A"], "2024-03-01", [2, 5, np.nan, np.nan, 12])
    table = periods_of(dataset).to_df()
    assert table.value.tolist() == [2, 3, 7]
    assert (table.start.dt.day.tolist(), table.end.dt.day.tolist()) == ([1, 2, 3], [1, 2, 5])
