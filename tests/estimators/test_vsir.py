"""vSIR against the program and the tables of Sun et al. (2020), and its intervals in simulation."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import vsir_core as vsir
from benchmarks.outbreaks import sir
from benchmarks.reproduction import beta_coverage
from vsir_core.estimators.comparisons import group_means, r_difference, r_on_day


@pytest.fixture(scope="module")
def paper(sun):
    """The estimates from the authors' own counts, with their interval."""
    return vsir.estimate(sun, interval="published")


def _interval_width(estimates):
    return estimates["r_high"] - estimates["r_low"]


def test_the_authors_program(paper, reference):
    authors = pd.read_csv(reference / "sun2020" / "estimates.csv", parse_dates=["date"])
    both = authors.merge(paper.to_df(), on=["region", "date"], how="left", suffixes=("_authors", ""))
    np.testing.assert_allclose(both[["beta", "gamma"]], both[["beta_authors", "gamma_authors"]], rtol=0, atol=1e-9)


def test_the_tables_reproduce_with_default_settings(sun, paper):
    default = vsir.estimate(sun)
    for day in ("2020-01-27", "2020-02-03", "2020-02-10", "2020-02-17"):
        np.testing.assert_array_equal(default.status(day).r, paper.status(day).r)


def test_table_1(paper, published):
    both = published(1).merge(paper.status("2020-02-10"))
    assert len(both) == 45
    assert both.r.round(2).tolist() == both.r_14.tolist()
    assert both.sign.tolist() == both.sign_14.fillna("").tolist()
    assert both.days_below.tolist() == both.days_below_14.fillna(0).tolist()


def test_table_1_weekly_declines(paper, published):
    declines = paper.declines(["2020-02-03", "2020-02-10", "2020-02-17"])
    both = published(1).merge(declines).set_index("region")
    np.testing.assert_allclose(both["2020-02-10"], both.decline_week2_pct, atol=0.1)
    np.testing.assert_allclose(both["2020-02-17"], both.decline_week3_pct, atol=0.1)

    # These three begin with missing or doubled dates, which the authors' program does not notice.
    both = both.drop(["Hubei", "Wuhan", "Xiantao"])
    np.testing.assert_allclose(both["2020-02-03"], both.decline_week1_pct, atol=0.1)


def test_table_2(paper, published):
    both = published(2).merge(paper.status("2020-02-17"))
    assert len(both) == 45
    np.testing.assert_allclose(both.r, both.r_14, atol=0.04)
    assert both.sign.tolist() == both.sign_14.fillna("").tolist()


def test_means_over_provinces_and_cities(paper, sun):
    cities = sun.groups["Within Hubei"]
    provinces = [region for region in sun.regions if region not in cities]
    mondays = pd.date_range("2020-01-27", periods=4, freq="7D").date

    def mean_and_sd(regions, dates):
        table = group_means(paper, {"group": regions}, dates)
        return table[["mean", "sd"]].round(2).to_numpy().tolist()

    assert mean_and_sd(provinces, mondays) == [[6.14, 1.49], [2.18, 0.67], [0.86, 0.38], [0.23, 0.15]]
    assert mean_and_sd(cities, mondays[1:]) == [[2.84, 0.59], [1.23, 0.55], [0.37, 0.24]]


def test_built_in_data_is_near_table_1(china, published):
    table_1 = published(1).replace("Neimenggu", "Inner Mongolia")
    both = table_1.merge(vsir.estimate(china).status("2020-02-10"))
    assert len(both) == 30
    near = (both.r - both.r_14).abs() <= 0.05
    assert near.sum() >= 28


def test_the_published_interval_against_statsmodels():
    dataset = sir(0.2, regions=1, days=7)
    removed = dataset.recovered[0]
    active = dataset.confirmed[0] - removed
    growth = sm.OLS(np.log(active), sm.add_constant(np.arange(7))).fit()
    gamma = sm.OLS(np.diff(removed), active[:-1]).fit()
    beta = growth.params[1] + gamma.params[0]
    standard_error = np.hypot(growth.bse[1], gamma.bse[0])

    estimates = vsir.estimate(dataset, window=7, smoothing=1, interval="published")
    assert estimates["r_high"][0, -1] == pytest.approx(14 * (beta + 1.96 * standard_error))


@pytest.mark.parametrize("beta", [0.1, 0.14])
def test_coverage_in_simulation(beta):
    # Counts are Poisson without a size, and negative binomial with one.
    assert 0.92 <= beta_coverage(beta, size=None) <= 0.98
    assert beta_coverage(beta, size=10) >= 0.88
    assert beta_coverage(beta, size=10, every=7) >= 0.92
    assert 0.55 < beta_coverage(beta, size=None, interval="published") < 0.7


def test_the_provisional_last_day_is_covered_too():
    estimates = vsir.estimate(sir(0.14, regions=1000), recoveries="reported")
    covered = (estimates["beta_low"] <= 0.14) & (estimates["beta_high"] >= 0.14)
    assert covered[:, -1].mean() > 0.88


def test_calibration_keeps_the_estimate_and_never_has_zero_width(china):
    calibrated = vsir.estimate(china, recoveries="reported")
    as_published = vsir.estimate(china, recoveries="reported", interval="published")
    np.testing.assert_array_equal(calibrated["r"], as_published["r"])

    estimated = ~np.isnan(calibrated["r"])
    assert (_interval_width(calibrated)[estimated] > 0).all()


def test_weekly_reports_widen_the_interval():
    daily = vsir.estimate(sir(0.12, days=57, every=1), recoveries="reported")
    weekly = vsir.estimate(sir(0.12, days=57, every=7), recoveries="reported")
    assert np.nanmedian(_interval_width(weekly)) > np.nanmedian(_interval_width(daily))


@pytest.mark.parametrize(("duration", "days_to_confirm"), [(14, 7), (10.5, 6)])
def test_the_turning_point(china, duration, days_to_confirm):
    estimates = vsir.estimate(china["Hubei"], duration=duration)
    status = pd.concat(estimates.status(day) for day in pd.date_range("2020-02-05", "2020-03-01"))
    with_signs = status[status.turning_point == "signs"]
    confirmed = status[status.turning_point == "confirmed"]
    assert set(with_signs.days_below) == set(range(1, days_to_confirm))
    assert confirmed.days_below.min() == days_to_confirm


def test_doubling_time_the_split_of_gamma_and_the_conflict_warning():
    # The active cases double in 20 days. Each day 1.5% of them recover and 0.5% die.
    active = 1e6 * 2 ** (np.arange(20) / 20)
    person_days = np.r_[0, active[:-1].cumsum()]
    dataset = vsir.Dataset.from_arrays(
        ["A"],
        "2020-01-01",
        confirmed=active + 0.02 * person_days,
        recovered=0.015 * person_days,
        deaths=0.005 * person_days,
    )
    estimates = vsir.estimate(dataset, smoothing=1)

    last_day = estimates.to_df(details=True).iloc[-1]
    assert last_day.recovery_rate == pytest.approx(0.015)
    assert last_day.death_rate == pytest.approx(0.005)
    assert last_day.contact_modifier == pytest.approx(1)
    assert last_day.r_effective == pytest.approx(1 + np.log(2) / 20 / 0.02)

    status = estimates.status().iloc[0]
    assert status.doubling_days == pytest.approx(20)
    assert "R is below 1 but active cases are rising" in status.warning


def test_auto_windows_are_long_when_beta_is_steady_and_short_when_it_swings():
    steady = vsir.estimate(sir(0.1, regions=30), window="auto")
    assert np.median(steady.windows) >= 12

    swinging_beta = 0.1 + 0.08 * np.sin(np.arange(60) / 4)
    swinging = vsir.estimate(sir(swinging_beta, regions=30, active=5000), window="auto")
    assert np.median(swinging.windows) <= 4

    with_that_window = vsir.estimate(steady.dataset, window=steady.windows[0])
    np.testing.assert_allclose(steady["r"][0], with_that_window["r"][0])


def _share_that_differ(first_beta, second_beta):
    """Of pairs of simulated regions, the share whose R on day 30 is found to differ."""
    first = vsir.estimate(sir(first_beta))
    second = vsir.estimate(sir(second_beta, seed=2))
    day = first.dataset.date_of(30)
    differing = []
    for region in first.regions:
        difference = r_difference(r_on_day(first, region, day), r_on_day(second, region, day))
        differing.append(not difference.low <= 0 <= difference.high)
    return np.mean(differing)


def test_regions_alike_seldom_differ_and_unlike_ones_do():
    assert _share_that_differ(0.1, 0.1) < 0.08
    assert _share_that_differ(0.1, 0.15) > 0.9
