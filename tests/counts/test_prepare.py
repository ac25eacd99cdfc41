import numpy as np
import pytest

import vsir_core as vsir
from benchmarks.outbreaks import sir
from vsir_core.counts.prepare import never_falling, prepare
from vsir_core.counts.quality import quality_notes
from vsir_core.counts.smoothing import smooth
from vsir_core.counts.spikes import spread_spike


def one(confirmed, recovered=None):
    return vsir.Dataset.from_arrays(["A"], "2020-01-01", confirmed, recovered)


def kinds(dataset):
    return {note.kind for note in quality_notes(prepare(dataset, 14))}


def test_smoothing_weights():
    np.testing.assert_allclose(smooth(np.array([np.nan, 10, 20, 60, 70])), [np.nan, 13, 29, 51, 67])
    assert smooth(np.arange(9.0), 5)[4] == pytest.approx(4)


def test_a_spike_is_spread_in_twenty_eighths():
    new = np.r_[np.full(10, 10.0), 290, 10]
    spread = np.diff(spread_spike(new.cumsum(), 10), prepend=0)
    np.testing.assert_allclose(spread, [10, 10, 10, 10, 20, 30, 40, 50, 60, 70, 80, 10])


def test_hubei_with_and_without_its_spike(china):
    for dataset, expected in ((china, 1.98), (china.unspread("Hubei", "2020-02-12"), 1.35)):
        assert vsir.estimate(dataset["Hubei"]).status("2020-02-10").r.item() == pytest.approx(expected, abs=0.005)


def test_spikes_are_flagged_but_not_spread(china):
    (note,) = [note for note in vsir.estimate(china["Shandong"]).notes if note.kind == "spike"]
    assert str(note.dates[0]) == "2020-02-20"
    np.testing.assert_array_equal(prepare(china["Shandong"], 14).confirmed, china["Shandong"].confirmed)


def test_gaps_are_filled_and_marked_but_not_from_the_future():
    dataset = one([0, np.nan, 4, np.nan, np.nan, 10, 11])
    counts = prepare(dataset, 14)
    np.testing.assert_allclose(counts.confirmed[0], [np.nan, np.nan, 4, 6, 8, 10, 11])
    assert counts.reported[0].tolist() == [False, False, True, False, False, True, True]
    assert prepare(dataset.until("2020-01-05"), 14).last[0] == 2


def test_a_revision_stays_and_its_deficit_comes_from_the_days_before():
    dataset = one([5, 10, 20, 12, 15], np.zeros(5))
    assert prepare(dataset, 14).confirmed[0].tolist() == [5, 10, 20, 12, 15]
    assert never_falling(dataset.confirmed)[0].tolist() == [5, 10, 12, 12, 15]
    assert "revision" in kinds(dataset)


def test_absent_recoveries_follow_the_recursion():
    np.testing.assert_allclose(prepare(one([100, 110, 130]), 10).active[0], [100, 100, 110])


@pytest.mark.parametrize(
    ("fault", "spoil"),
    [
        ("frozen", lambda recovered, _: np.minimum(recovered, recovered[30])),
        ("reset", lambda recovered, _: recovered * (np.arange(90) < 50)),
        ("excess", lambda recovered, confirmed: np.where(np.arange(90) < 50, recovered, 2 * confirmed)),
    ],
)
def test_broken_recoveries_are_inferred_and_r_stays_right(fault, spoil):
    true = sir(0.1, regions=1, days=90, active=5000)
    estimates = vsir.estimate(one(true.confirmed, spoil(true.recovered[0], true.confirmed[0])), duration=10)
    assert estimates.counts.recovery_fault[0] == fault
    assert estimates["r"][0, 60:].mean() == pytest.approx(1, abs=0.05)
    assert "recoveries inferred" in estimates.status().warning.item()


def test_one_slip_in_recoveries_spoils_only_its_day():
    true = sir(0.1, regions=1)
    counts = prepare(one(true.confirmed, true.recovered * (np.arange(60) != 30)), 10)
    assert np.flatnonzero(counts.inferred[0]).tolist() == [30]
    np.testing.assert_allclose(counts.active, true.confirmed - true.recovered, rtol=0.05)


def test_which_real_recoveries_are_believed(sun, ulklc, china):
    assert not prepare(sun, 14).inferred.any()
    assert not prepare(china, 14).inferred.any()
    latest = prepare(ulklc[["United Kingdom", "Sweden", "Spain", "Germany"]], 14).inferred[:, -1]
    assert latest.tolist() == [True, True, True, False]


def test_a_weekly_rhythm_is_noticed_only_where_there_is_one():
    new = np.random.default_rng(0).poisson(200, 56)
    assert "rhythm" not in kinds(one(new.cumsum()))
    assert "rhythm" in kinds(one((new * np.resize([1, 1, 1, 1, 1, 0.5, 0.4], 56)).round().cumsum()))


def test_a_batch_of_recoveries_is_flagged():
    assert "batch of recoveries" in vsir.estimate(vsir.load("world")["Serbia"]).status().warning.item()
