"""Each artefact is put into many noisy series whose true level never changes."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.known_trends import as_dataset
from vsir_core.datasets.subjects import UNNAMED, Measure
from vsir_core.datasets.units import Unit
from vsir_core.verdict.finding import Artefact
from vsir_core.verdict.from_trend import find
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.words import FALLING, RISING


def level(mean, periods, regions=100, size=200):
    means = np.broadcast_to(mean, (regions, periods))
    return np.random.default_rng(0).negative_binomial(size, size / (size + means)).astype(float)


def findings(dataset):
    return find(dataset, Judge(dataset).completed(dataset))


def share(found, verdicts=None, artefacts=None):
    return np.mean([each.verdict in verdicts if verdicts else each.artefact in artefacts for each in found])


def assert_kept_out(dataset, *artefacts):
    found = findings(dataset)
    assert share(found, artefacts=artefacts) >= 0.9
    assert share(found, RISING + FALLING) <= 0.1


@pytest.mark.parametrize(("unit", "periods"), [(Unit.DAY, 800), (Unit.WEEK, 160), (Unit.MONTH, 40)])
@pytest.mark.parametrize("mean", [3, 30, 500])
def test_plain_counts_have_hardly_an_artefact(unit, periods, mean):
    assert share(findings(as_dataset(level(mean, periods, size=25), unit)), artefacts=[None]) >= 0.95


@pytest.mark.parametrize(
    ("unit", "mean", "dip", "after", "held"),
    [
        (Unit.DAY, 200, 9, 2, 0.5),
        (Unit.DAY, 40, 12, 0, 0.6),
        (Unit.DAY, 100, 5, 9, 0.7),
        (Unit.DAY, 100, 14, 5, 0.3),
        (Unit.DAY, 100, 8, 1, 1),
        (Unit.DAY, 60, 18, 0, 1),
        (Unit.WEEK, 300, 2, 0, 0.5),
        (Unit.WEEK, 300, 1, 1, 0.6),
        (Unit.WEEK, 100, 3, 0, 1),
        (Unit.MONTH, 400, 2, 0, 0.5),
    ],
)
def test_a_backlog(unit, mean, dip, after, held):
    counts = level(mean, 70)
    release = 69 - after
    backlog = np.round(held * counts[:, release - dip : release])
    counts[:, release - dip : release] -= backlog
    counts[:, release] += backlog.sum(axis=1)
    assert_kept_out(as_dataset(counts, unit), Artefact.BACKLOG)


@pytest.mark.parametrize(("unit", "after"), [(Unit.DAY, 0), (Unit.DAY, 4), (Unit.DAY, 9), (Unit.WEEK, 1)])
def test_old_cases_reported_at_once(unit, after):
    counts = level(100, 70)
    counts[:, -1 - after] += 900
    assert_kept_out(as_dataset(counts, unit), Artefact.BATCH)


def test_a_week_that_leaps_is_not_explained_away():
    counts = level(100, 70)
    counts[:, -1] += 400
    assert share(findings(as_dataset(counts)), RISING) == 1


@pytest.mark.parametrize(
    ("unit", "mean", "silent"),
    [(Unit.DAY, 150, 4), (Unit.DAY, 20, 10), (Unit.DAY, 150, 40), (Unit.WEEK, 200, 2), (Unit.MONTH, 90, 1)],
)
def test_a_total_that_froze(unit, mean, silent):
    counts = level(mean, 70)
    counts[:, -silent:] = 0
    found = findings(replace(as_dataset(counts, unit), from_new_counts=False))
    assert {(each.verdict, each.artefact) for each in found} == {("no estimate", Artefact.FROZEN)}


def test_an_outbreak_that_died_down_did_not_freeze():
    counts = level(60 * 0.85 ** np.arange(70), 70)
    assert {each.artefact for each in findings(as_dataset(counts, Unit.DAY))} == {None}


@pytest.mark.parametrize("day", ["2020-02-17", "2020-02-19", "2020-02-22"])
def test_cases_that_tailed_off_did_not_freeze(china, day):
    """Guizhou's last cases came as 13, 4, 5, 3, 1 and 2 a day, and then it had none."""
    (guizhou,) = findings(china["Guizhou"].until(day))
    assert guizhou.artefact is None
    assert guizhou.verdict != "no estimate"


def test_a_late_last_day():
    counts = level(300, 70)
    counts[:, -1] = 0
    assert_kept_out(as_dataset(counts, Unit.DAY), Artefact.LATE_REPORT)


@pytest.mark.parametrize("weekday", range(7))
def test_closed_weekends_are_no_artefact(weekday):
    counts = level(100, 70 + weekday)
    counts[:, np.arange(70 + weekday) % 7 >= 5] = 0
    assert_kept_out(as_dataset(counts, Unit.DAY), None)


@pytest.mark.parametrize(("unit", "part"), [(Unit.WEEK, 2 / 7), (Unit.WEEK, 4 / 7), (Unit.MONTH, 0.3)])
def test_a_last_period_that_has_not_ended(unit, part):
    counts = level(1000, 30, size=400)
    counts[:, -1] = np.round(part * counts[:, -1])
    assert_kept_out(as_dataset(counts, unit), Artefact.INCOMPLETE, Artefact.SHORT)


@pytest.mark.parametrize(("weeks_after", "length", "depth"), [(0, 1, 0.55), (1, 1, 0.5), (0, 2, 0.6), (2, 2, 0.4)])
@pytest.mark.parametrize("unit", [Unit.WEEK, Unit.DAY])
def test_a_holiday(unit, weeks_after, length, depth):
    weeks_ago = np.arange(150)[::-1]
    weekly = np.where((weeks_ago - weeks_after) % 52 < length, depth, 1) * 400
    means = np.repeat(weekly / 7, 7) if unit is Unit.DAY else weekly
    assert_kept_out(as_dataset(level(means, len(means), regions=40), unit), Artefact.HOLIDAY)


def test_a_yearly_trough_is_no_holiday():
    weeks_from_trough = np.abs((np.arange(-149, 1) + 26) % 52 - 26)
    found = findings(as_dataset(level(100 * 1.25 ** np.minimum(weeks_from_trough, 12), 150)))
    assert share(found, artefacts=[Artefact.HOLIDAY]) <= 0.1


def test_weeks_by_onset_that_have_no_case_yet_have_not_frozen():
    counts = level(200, 30)
    counts[:, -3:] = 0
    assert_kept_out(replace(as_dataset(counts), dated_by="onset"), Artefact.INCOMPLETE)


def test_a_fall_that_earlier_years_did_not_have_is_no_holiday():
    found = findings(as_dataset(level(np.r_[np.full(147, 400), 280, 196, 137], 150)))
    assert share(found, FALLING) >= 0.95


@pytest.mark.parametrize(("factor", "artefact"), [(1.6, Artefact.MORE_TESTS), (0.7, Artefact.FEWER_TESTS)])
@pytest.mark.parametrize("unit", [Unit.WEEK, Unit.DAY])
def test_cases_that_follow_the_tests(unit, factor, artefact):
    step = 7 if unit is Unit.DAY else 1
    tests = np.round(3000 / step * factor ** np.maximum(np.arange(1 - 17 * step, 3 * step + 1) / step, 0))

    def with_tests(positive_share):
        dataset = as_dataset(level(positive_share * tests, len(tests)), unit)
        return replace(dataset, out_of=as_dataset(np.tile(tests, (100, 1)), unit, Measure.LEVEL).values)

    assert_kept_out(with_tests(0.1), artefact)
    assert share(findings(with_tests(0.1 * tests / tests[0])), RISING + FALLING) >= 0.9


@pytest.mark.parametrize("unit", [Unit.WEEK, Unit.DAY])
def test_cases_that_have_no_place_yet(unit):
    step = 7 if unit is Unit.DAY else 1
    placed = np.repeat([1] * 10 + [0.8, 0.55, 0.3], step)
    counts = level(70 * placed, len(placed), regions=20)
    counts[-1] = np.round(19 * 70 * (1 - placed))
    dataset = as_dataset(counts, unit)
    dataset = replace(dataset, regions=(*dataset.regions[:-1], UNNAMED))
    assert share(findings(dataset), FALLING) == 0
    assert_kept_out(dataset, Artefact.UNPLACED)
    assert Judge(dataset).whole(dataset.end).verdict == "steady"


@pytest.mark.parametrize("blank", [np.nan, 0])
def test_districts_that_have_not_reported(blank):
    counts = level(200, 30, regions=10)
    counts[:4, -1] = blank
    dataset = replace(as_dataset(np.vstack([counts, np.nansum(counts, axis=0)])), totals=("Region 10",))
    found = findings(dataset)
    assert all(each.artefact for each in found[:4])
    assert (found[-1].verdict, found[-1].artefact) == ("steady", Artefact.PARTS_MISSING)
    assert share(found[:4], FALLING) == 0
    whole = Judge(dataset[dataset.regions[:-1]]).whole(dataset.end)
    assert (whole.verdict, whole.regions_missing, whole.last.value) == ("steady", 4, counts[4:, -1].sum())


def test_a_revision_is_no_fall():
    counts = level(100, 70)
    counts[:, -3] = -400
    assert_kept_out(as_dataset(counts, Unit.DAY), Artefact.REVISED)
