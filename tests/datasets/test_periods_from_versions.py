"""Versions of a table of periods, in which diseases, places and groups come and go."""

from datetime import date

import numpy as np

from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import EVERYONE, Group, Measure, Place, PlaceKind
from vsir_core.datasets.units import Unit
from vsir_core.datasets.versions import periods_from_versions
from vsir_core.datasets.views import view

FIRST_SUNDAY = date(2025, 1, 5).toordinal()
YOUNG = Group((("age", "0-14"),))
OLD = Group((("age", "65+"),))


def weekly(name, rows, first_week=0, **fields):
    """A disease from its values by the indices of place and group."""
    values = np.array(list(rows.values()), dtype=float)
    place, group = np.array(list(rows)).T
    ends = FIRST_SUNDAY + 7 * (first_week + np.arange(values.shape[1]))
    return DiseaseSeries(name, fields.pop("measure", Measure.COUNT), Unit.WEEK, ends, place, group, values, **fields)


def table(*diseases, places=("A",), **fields):
    places = tuple(Place(place, place) if isinstance(place, str) else place for place in places)
    return Periods("weekly.csv", diseases, places, **fields)


def combined(*tables):
    return periods_from_versions([(version.end, version) for version in tables])


def totals(dataset):
    return dict(zip(dataset.regions, dataset.confirmed[:, ::7].tolist(), strict=True))


def test_diseases_and_groups_are_matched_by_name():
    older = table(
        weekly("Mumps", {(0, 0): [1, 1]}),
        weekly("measles", {(0, 0): [3, 5], (0, 1): [1, 2], (0, 2): [2, 3]}),
        groups=(EVERYONE, YOUNG, OLD),
    )
    newer = table(
        weekly("Measles", {(0, 0): [6, 9], (0, 1): [4, 5], (0, 2): [2, 4]}, first_week=1),
        weekly("Cholera", {(0, 0): [7, 8]}, first_week=1),
        groups=(EVERYONE, OLD, YOUNG),
    )
    periods = combined(older, newer)
    assert periods.disease_names == ["Measles", "Cholera", "Mumps"]
    old_people = view(periods, "Measles", "65+")
    assert totals(old_people) == {"A": [2, 6, 11]}
    assert totals(old_people.until(older.end)) == {"A": [2, 5]}
    assert old_people.notes[0].text.endswith("9 cases in all on later days, and 1 more on earlier ones.")
    assert totals(view(periods, "Cholera")) == {"A": [7, 15]}
    assert totals(view(periods, "Mumps")) == {"A": [1, 2]}
    assert "lacks this disease" in view(periods, "Mumps").notes[0].text


def test_a_place_keeps_its_history_when_a_namesake_changes_its_label():
    north = Place("North", "North", kind=PlaceKind.SUMMED)
    south = Place("South", "South", kind=PlaceKind.SUMMED)
    older = table(
        weekly("", {(0, 0): [3, 4], (1, 0): [1, 2], (2, 0): [2, 2]}),
        places=(north, Place("Central", "Central", 0, 1), Place("Hills", "Hills", 0, 1)),
        levels=("province", "district"),
    )
    newer = table(
        weekly("", {(0, 0): [9], (1, 0): [9], (2, 0): [5], (3, 0): [5]}, first_week=2),
        places=(south, Place("Central", "Central, South", 0, 1), north, Place("Central", "Central, North", 2, 1)),
        levels=("province", "district"),
    )
    northern = totals(view(combined(older, newer), within="North"))
    np.testing.assert_equal(northern, {"Central, North": [1, 3, 8], "Hills": [2, 4, np.nan]})


def test_shares_take_the_newest_value_and_have_no_arrivals():
    older = table(weekly("", {(0, 0): [10, 20]}, measure=Measure.SHARE, out_of=np.array([[50.0, 60]])))
    newer = table(weekly("", {(0, 0): [25, 30]}, 1, measure=Measure.SHARE, out_of=np.array([[80.0, 90]])))
    (shares,) = combined(older, newer).diseases
    assert shares.values.tolist() == [[10, 25, 30]]
    assert shares.out_of.tolist() == [[50, 80, 90]]
    assert shares.arrivals is None
    assert shares.notes[0].text.endswith("1 more week.")


def test_a_later_export_of_running_totals_does_not_count_the_earlier_cases_again():
    older = table(weekly("", {(0, 0): [3, 4]}, from_totals=True))
    newer = table(weekly("", {(0, 0): [8, 2]}, first_week=1, from_totals=True))
    assert totals(view(combined(older, newer))) == {"A": [3, 8, 10]}


def test_a_disease_without_a_name_can_be_chosen_among_others():
    named = table(weekly("Measles", {(0, 0): [1, 2]}), weekly("Mumps", {(0, 0): [3, 4]}))
    periods = combined(named, table(weekly("", {(0, 0): [5, 6, 7]})))
    assert totals(view(periods, disease="(no disease)")) == {"A": [5, 11, 18]}
