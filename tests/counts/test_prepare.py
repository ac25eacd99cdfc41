"""The corrections that turn reported counts into the series that the models use."""

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks.outbreaks import sir
from vsir_core.counts.prepare import never_falling, prepare_counts
from vsir_core.counts.quality import quality_notes
from vsir_core.counts.smoothing import smooth
from vsir_core.counts.spikes import spread_spike


def single_region(confirmed, recovered=None):
    return vsir.Dataset.from_arrays(["A"], "2020-01-01", confirmed, recovered)


def kinds_of_notes(dataset):
    return {note.kind for note in quality_notes(prepare_counts(dataset, duration=14))}


def test_smoothing_weights():
    np.testing.assert_allclose(smooth(np.array([np.nan, 10, 20, 60, 70])), [np.nan, 13, 29, 51, 67])
    assert smooth(np.arange(9.0), days=5)[4] == pytest.approx(4)


def test_a_spike_is_spread_in_twenty_eighths():
    new = np.array([10.0] * 10 + [290, 10])
    spread = spread_spike(new.cumsum(), day=10)
    np.testing.assert_allclose(np.diff(spread, prepend=0), [10, 10, 10, 10, 20, 30, 40, 50, 60, 70, 80, 10])


def test_hubei_with_and_without_its_spike(china):
    def r_on_10_february(dataset):
        return vsir.estimate(dataset["Hubei"]).status("2020-02-10").r.item()

    assert r_on_10_february(china) == pytest.approx(1.98, abs=0.005)
    assert r_on_10_february(china.unspread("Hubei", "2020-02-12")) == pytest.approx(1.35, abs=0.005)


def test_spikes_are_flagged_but_not_spread(china):
    shandong = china["Shandong"]
    (note,) = [note for note in vsir.estimate(shandong).notes if note.kind == "spike"]
    assert str(note.dates[0]) == "2020-02-20"
    np.testing.assert_array_equal(prepare_counts(shandong, duration=14).confirmed, shandong.confirmed)


def test_gaps_are_filled_and_marked_but_not_from_the_future():
    dataset = single_region([0, np.nan, 4, np.nan, np.nan, 10, 11])
    counts = prepare_counts(dataset, duration=14)
    np.testing.assert_allclose(counts.confirmed[0], [np.nan, np.nan, 4, 6, 8, 10, 11])
    assert counts.reported[0].tolist() == [False, False, True, False, False, True, True]
    assert prepare_counts(dataset.until("2020-01-05"), duration=14).last[0] == 2


def test_a_revision_stays_and_its_deficit_comes_from_the_days_before():
    dataset = single_region([5, 10, 20, 12, 15], recovered=np.zeros(5))
    assert prepare_counts(dataset, duration=14).confirmed[0].tolist() == [5, 10, 20, 12, 15]
    assert never_falling(dataset.confirmed)[0].tolist() == [5, 10, 12, 12, 15]
    assert "revision" in kinds_of_notes(dataset)


def test_absent_recoveries_follow_the_recursion():
    counts = prepare_counts(single_region([100, 110, 130]), duration=10)
    np.testing.assert_allclose(counts.active[0], [100, 100, 110])


@pytest.mark.parametrize("fault", ["frozen", "reset", "excess"])
def test_broken_recoveries_are_inferred_and_r_stays_right(fault):
    truth = sir(0.1, regions=1, days=90, active=5000)
    recovered = truth.recovered[0].copy()
    if fault == "frozen":
        recovered[30:] = recovered[30]
    elif fault == "reset":
        recovered[50:] = 0
    else:
        recovered[50:] = 2 * truth.confirmed[0, 50:]

    estimates = vsir.estimate(single_region(truth.confirmed, recovered), duration=10)
    assert estimates.counts.recovery_fault[0] == fault
    assert estimates["r"][0, 60:].mean() == pytest.approx(1, abs=0.05)
    assert "recoveries inferred" in estimates.status().warning.item()


def test_one_slip_in_recoveries_spoils_only_its_day():
    truth = sir(0.1, regions=1)
    recovered = truth.recovered.copy()
    recovered[0, 30] = 0
    counts = prepare_counts(single_region(truth.confirmed, recovered), duration=10)
    assert np.flatnonzero(counts.inferred[0]).tolist() == [30]
    np.testing.assert_allclose(counts.active, truth.confirmed - truth.recovered, rtol=0.05)


def test_which_real_recoveries_are_believed(sun, ulklc, china):
    assert not prepare_counts(sun, duration=14).inferred.any()
    assert not prepare_counts(china, duration=14).inferred.any()
    countries = prepare_counts(ulklc[["United Kingdom", "Sweden", "Spain", "Germany"]], duration=14)
    assert countries.inferred[:, -1].tolist() == [True, True, True, False]


def test_a_weekly_rhythm_is_noticed_only_where_there_is_one():
    even = np.random.default_rng(0).poisson(200, 56)
    low_at_weekends = np.round(even * np.resize([1, 1, 1, 1, 1, 0.5, 0.4], 56))
    assert "rhythm" not in kinds_of_notes(single_region(even.cumsum()))
    assert "rhythm" in kinds_of_notes(single_region(low_at_weekends.cumsum()))


def test_a_batch_of_recoveries_is_flagged():
    serbia = vsir.load("world")["Serbia"]
    assert "batch of recoveries" in vsir.estimate(serbia).status().warning.item()
