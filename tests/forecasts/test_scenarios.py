"""What-if scenarios, against outbreaks whose other course is known exactly."""

import numpy as np
import pytest

import vsir_core as vsir
from vsir_core import WhatIf

RECOVERY_RATE = 0.03
DEATH_RATE = 0.01


def exact_outbreaks(days=60, **beta_by_region):
    """Noise-free outbreaks from 1,000 cases. Each region's beta is one number, or one for each day."""
    beta = np.array([np.broadcast_to(rate, days) for rate in beta_by_region.values()])
    confirmed, recovered, deaths = np.zeros((3, len(beta), days))
    confirmed[:, 0] = 1000
    for day in range(1, days):
        active = confirmed[:, day - 1] - (recovered[:, day - 1] + deaths[:, day - 1])
        confirmed[:, day] = confirmed[:, day - 1] + beta[:, day] * active
        recovered[:, day] = recovered[:, day - 1] + RECOVERY_RATE * active
        deaths[:, day] = deaths[:, day - 1] + DEATH_RATE * active
    return vsir.Dataset.from_arrays(beta_by_region, "2020-01-01", confirmed, recovered, deaths)


def exact_final_cases(beta):
    """After 60 days of data and the 28 that a scenario projects."""
    return exact_outbreaks(days=88, A=beta).confirmed[0, -1]


def last_day(dataset, what_if, **options):
    return vsir.scenario(dataset, what_if, draws=200, **options).summary().set_index("region")


@pytest.mark.parametrize("region", ["Italy", "South Korea", "Germany"])
def test_following_itself_gives_back_the_history(region):
    table = vsir.scenario(vsir.load("world"), WhatIf("response", region), regions=region, draws=50).to_df()
    np.testing.assert_allclose(table[["cases", "deaths"]], table[["unchanged_cases", "unchanged_deaths"]], rtol=1e-9)
    seven_day_means = table.observed_cases.rolling(7, center=True).mean()
    np.testing.assert_allclose(table.cases[-60:-3], seven_day_means[-60:-3])
    assert table.cases.iloc[-1] == pytest.approx(table.observed_cases.iloc[-1])


def test_following_another_region():
    decline = np.exp(-np.maximum(np.arange(60) - 12, 0) / 15)
    table = last_day(exact_outbreaks(Slow=0.12, Quick=0.08 * decline), WhatIf("response", "Quick"))
    truth = exact_outbreaks(Slow=0.12 * decline)
    assert table.cases["Slow"] == pytest.approx(truth.confirmed[0, -1], rel=0.03)
    assert table.deaths["Slow"] == pytest.approx(truth.deaths[0, -1], rel=0.03)
    assert table.cases_low["Slow"] < truth.confirmed[0, -1] < table.cases_high["Slow"]
    assert table.cases["Sum of the regions"] == pytest.approx(table.cases[["Slow", "Quick"]].sum())


@pytest.mark.parametrize("day", [30, 70])
def test_a_change_in_contact_past_or_future(day):
    dataset = exact_outbreaks(A=0.08)
    table = last_day(dataset, WhatIf("contact", factor=0.5, since=dataset.date_of(day)))
    halved_beta = np.where(np.arange(88) < day, 0.08, 0.04)
    assert table.cases["A"] == pytest.approx(exact_final_cases(halved_beta), rel=0.01)
    assert table.unchanged_cases["A"] == pytest.approx(exact_final_cases(0.08), rel=0.01)


@pytest.mark.parametrize(("floor", "recovery"), [("1/17.5", 1 / 17.5), ("1/28", 1 / 28), (0.01, RECOVERY_RATE)])
def test_a_floor_on_recovery(floor, recovery):
    table = last_day(exact_outbreaks(A=0.08), WhatIf("removal", floor=floor))
    daily_factor = 1 + 0.08 - DEATH_RATE - recovery
    assert table.active["A"] == pytest.approx(table.observed_active["A"] * daily_factor**28, rel=1e-6)


def test_another_regions_removal_rates(china):
    table = last_day(china.until("2020-02-19"), WhatIf("removal", "Zhejiang"), regions="Hubei")
    assert table.observed_deaths["Hubei"] <= table.deaths["Hubei"] < table.unchanged_deaths["Hubei"] / 2


def test_the_start_of_community_transmission_can_be_changed(china):
    def start(**rule):
        result = vsir.scenario(china, WhatIf(**rule), regions="Guangdong", draws=20)
        return str(china.date_of(result.starts["Guangdong"]))

    assert start() == "2020-01-25"
    assert start(threshold=20) == "2020-01-21"
    assert start(starts={"广东": "2020-02-01"}) == "2020-02-01"


def test_regions_without_an_outbreak_get_a_reason(china):
    table = last_day(china, WhatIf("response", "Hunan"), regions=["Tibet", "Hubei"])
    assert "not reached day 8" in table.note["Tibet"]
    with pytest.raises(vsir.InputError, match="too little data to be the reference"):
        last_day(china, WhatIf("response", "Tibet"))


def test_a_falling_beta_goes_on_falling():
    beta = 2 / (np.arange(88) + 10)
    table = last_day(exact_outbreaks(A=beta[:60]), WhatIf())
    assert table.unchanged_cases["A"] == pytest.approx(exact_final_cases(beta), rel=0.01)


def test_deaths_that_are_never_reported_do_not_sum_to_zero():
    dataset = vsir.Dataset.from_arrays("AB", "2020-01-01", np.outer([5, 9], np.arange(30)))
    assert last_day(dataset, WhatIf())[["observed_deaths", "deaths"]].isna().all(axis=None)
