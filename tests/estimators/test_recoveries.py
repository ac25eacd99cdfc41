"""Who counts as infectious, and what that does to R. A case's stay is the days until it is reported as closed."""

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks.outbreaks import sir
from benchmarks.reproduction import wrong_side_of_one


@pytest.mark.parametrize("reporting", ["daily", "weekdays", "closed weekends", "weekly batch", "weekly"])
@pytest.mark.parametrize("stay", [None, 7, 13, 14, 15, 21, 40])
def test_level_cases_give_1_whatever_the_stay_and_the_reporting(reported, stay, reporting):
    for daily_cases, days_to_settle in ((1000, 28), (100, 42)):
        dataset = reported(np.full(92, daily_cases), reporting, stay)
        r = vsir.estimate(dataset)["r"][0]
        np.testing.assert_allclose(r[days_to_settle:], 1, atol=0.05)


@pytest.mark.parametrize(
    "options",
    [{"duration": 10.5}, {"disease": "influenza"}, {"disease": "dengue"}, {"window": 3}],
)
@pytest.mark.parametrize("method", ["vsir", "poisson", "kernel", "seir", "seidr"])
def test_level_cases_give_1_whatever_the_settings(reported, method, options):
    dataset = reported(np.full(140, 1000), "closed weekends", stay=21)
    estimates = vsir.estimate(dataset, method=method, draws=50, **options)
    assert estimates["r"][0, -1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("stay", "expected"), [(7, 1.85), (21, 0.62)])
def test_reported_recoveries_keep_the_released_numbers(reported, stay, expected):
    dataset = reported(np.full(90, 1000), stay=stay)
    estimates = vsir.estimate(dataset, recoveries="reported")
    assert estimates["r"][0, -1] == pytest.approx(expected, abs=0.01)


def _cases_of_last_days(incidence, duration):
    """The sum over the last D days, in which a fractional D takes part of a day."""
    whole_days = int(duration)
    fraction = duration % 1
    return incidence[-whole_days:].sum() + fraction * incidence[-whole_days - 1]


@pytest.mark.parametrize("duration", [3, 10.5])
def test_under_duration_the_infectious_are_the_cases_of_the_last_d_days(reported, duration):
    incidence = np.round(4000 * np.exp(-0.06 * np.arange(60)))
    estimates = vsir.estimate(reported(incidence, stay=18), recoveries="duration", duration=duration)
    assert estimates.active[0, -1] == pytest.approx(_cases_of_last_days(incidence, duration))

    infectors = _cases_of_last_days(incidence[:-1], duration)
    assert estimates["r"][0, -1] == pytest.approx(duration * incidence[-1] / infectors, rel=0.005)

    as_reported = vsir.estimate(estimates.dataset, recoveries="reported", duration=duration)
    np.testing.assert_array_equal(estimates["gamma"], as_reported["gamma"])


@pytest.mark.parametrize("odd_days", [[-20_000], [51_000, -49_000]], ids=["a revision", "a typing error undone"])
def test_a_downward_revision_erases_no_weeks(reported, odd_days):
    incidence = np.r_[np.full(60, 1000), odd_days, np.full(20, 1000)]
    r = vsir.estimate(reported(incidence))["r"][0]
    np.testing.assert_allclose(r[5:], 1, atol=0.08)


def test_a_stay_near_d_is_believed_and_gives_the_true_r():
    # A removal rate of 0.1 is a stay of 10 days.
    dataset = sir(0.13, gamma=0.1, regions=5, days=100, active=5000)
    near = vsir.estimate(dataset, duration=10)
    assert near["r"][:, -1] == pytest.approx(1.3, abs=0.03)
    assert not near.inferred[:, -1].any()

    far = vsir.estimate(dataset, duration=14)
    assert far.inferred[:, -1].all()


def test_each_day_is_decided_by_what_was_known_then(ulklc):
    dataset = ulklc[["United Kingdom", "Spain", "Germany", "Sweden", "Iran"]]
    in_hindsight = vsir.estimate(dataset).basis.reported
    assert 0 < in_hindsight.mean() < 1
    for day in range(20, dataset.days, 17):
        at_the_time = vsir.estimate(dataset.until(dataset.date_of(day))).basis.reported
        np.testing.assert_allclose(at_the_time, in_hindsight[:, : day + 1])


def test_the_papers_dates_keep_their_released_r(china):
    columns = ["r", "r_low", "r_high"]
    auto = vsir.estimate(china, recoveries="auto").status("2020-02-10")
    as_reported = vsir.estimate(china, recoveries="reported").status("2020-02-10")
    np.testing.assert_array_equal(auto[columns], as_reported[columns])


def test_the_change_over_makes_no_step(reported):
    incidence = 200 * np.exp(0.02 * np.arange(100))
    estimates = vsir.estimate(reported(incidence, stay=21))
    paper_share = estimates.basis.paper[0]
    assert paper_share[41] == 1
    assert paper_share[56] == 0

    gap_between_fits = np.abs(estimates["r_reported"] - estimates["r_duration"])
    assert gap_between_fits[0, 42] > 0.25
    daily_steps = np.diff(estimates["r"][0, 41:])
    assert np.abs(daily_steps).max() < 0.03
    assert abs(estimates.status("2020-02-22").weekly_change_pct.item()) < 5


def test_a_region_with_cases_is_not_at_zero_unless_as_in_the_paper(china):
    hunan = china["Hunan"].until("2020-02-19")
    assert vsir.estimate(hunan)["r"][0, -1] > 0.1
    assert vsir.estimate(hunan, interval="published")["r"][0, -1] == 0
    assert vsir.estimate(hunan, recoveries="reported")["r"][0, -1] == 0


def test_r_is_seldom_on_the_wrong_side_of_a_sustained_trend(ulklc):
    days, share_wrong = wrong_side_of_one(ulklc, "2020-09-01", step=6)
    assert days > 400
    assert share_wrong <= 0.03


def _level_incidence(weekday_pattern, size):
    """100 regions for 100 days, with negative binomial counts of this size around 500 a day."""
    daily_mean = 500 * np.resize(weekday_pattern, 100)
    mean = np.tile(daily_mean, (100, 1))
    incidence = np.random.default_rng(0).negative_binomial(size, size / (size + mean))
    regions = [str(number) for number in range(100)]
    return vsir.Dataset.from_arrays(regions, "2020-01-01", incidence.cumsum(axis=-1))


@pytest.mark.parametrize("size", [10, 1e6])
@pytest.mark.parametrize("method", ["vsir", "renewal"])
def test_a_weekday_pattern_is_not_noise(method, size):
    flat = vsir.estimate(_level_incidence([1], size), method=method)
    patterned = vsir.estimate(_level_incidence([1.3, 1.25, 1.2, 1.2, 1.1, 0.55, 0.4], size), method=method)

    settled = np.s_[:, 25:]

    def noise_interval(estimates):
        # vSIR's interval of R also allows for R changing, and that of its beta holds the noise alone.
        if method == "vsir":
            return 14 * estimates["beta_low"][settled], 14 * estimates["beta_high"][settled]
        return estimates["r_low"][settled], estimates["r_high"][settled]

    low, high = noise_interval(patterned)
    assert 0.92 <= ((low < 1) & (high > 1)).mean() <= 0.99

    flat_low, flat_high = noise_interval(flat)
    flat_width = (flat_high - flat_low).mean()
    patterned_width = (high - low).mean()
    assert patterned_width < 1.15 * flat_width
