import numpy as np
import pytest

import vsir_core as vsir
from vsir_core import WhatIf


def exact(days=60, **betas):
    """Noise-free outbreaks from 1,000 cases, with recovery at 0.03 and death at 0.01 a day."""
    states = np.zeros((3, len(betas), days))
    states[0, :, 0] = 1000
    for day in range(1, days):
        active = states[0, :, day - 1] - states[1:, :, day - 1].sum(axis=0)
        beta = [np.broadcast_to(rate, days)[day] for rate in betas.values()]
        states[..., day] = states[..., day - 1] + [beta * active, 0.03 * active, 0.01 * active]
    return vsir.Dataset.from_arrays(betas, "2020-01-01", *states)


def last(dataset, what_if, **options):
    return vsir.scenario(dataset, what_if, draws=200, **options).summary().set_index("region")


@pytest.mark.parametrize("region", ["Italy", "South Korea", "Germany"])
def test_following_itself_gives_back_the_history(region):
    table = vsir.scenario(vsir.load("world"), WhatIf("response", region), regions=region, draws=50).to_df()
    np.testing.assert_allclose(table[["cases", "deaths"]], table[["unchanged_cases", "unchanged_deaths"]], rtol=1e-9)
    np.testing.assert_allclose(table.cases[-60:-3], table.observed_cases.rolling(7, center=True).mean()[-60:-3])
    assert table.cases.iloc[-1] == pytest.approx(table.observed_cases.iloc[-1])


def test_following_another_region():
    decline = np.exp(-np.maximum(np.arange(60) - 12, 0) / 15)
    table = last(exact(Slow=0.12, Quick=0.08 * decline), WhatIf("response", "Quick"))
    truth = exact(Slow=0.12 * decline)
    assert (table.cases["Slow"], table.deaths["Slow"]) == pytest.approx(
        (truth.confirmed[0, -1], truth.deaths[0, -1]), rel=0.03
    )
    assert table.cases_low["Slow"] < truth.confirmed[0, -1] < table.cases_high["Slow"]
    assert table.cases["Sum of the regions"] == pytest.approx(table.cases[["Slow", "Quick"]].sum())


@pytest.mark.parametrize("day", [30, 70])
def test_a_change_in_contact_past_or_future(day):
    dataset = exact(A=0.08)
    table = last(dataset, WhatIf("contact", factor=0.5, since=dataset.date_of(day)))
    assert table.cases["A"] == pytest.approx(
        exact(88, A=np.where(np.arange(88) < day, 0.08, 0.04)).confirmed[0, -1], rel=0.01
    )
    assert table.unchanged_cases["A"] == pytest.approx(exact(88, A=0.08).confirmed[0, -1], rel=0.01)


@pytest.mark.parametrize(("floor", "recovery"), [("1/17.5", 1 / 17.5), ("1/28", 1 / 28), (0.01, 0.03)])
def test_a_floor_on_recovery(floor, recovery):
    table = last(exact(A=0.08), WhatIf("removal", floor=floor))
    assert table.active["A"] == pytest.approx(table.observed_active["A"] * (1.07 - recovery) ** 28, rel=1e-6)


def test_another_regions_removal_rates(china):
    known = china.until("2020-02-19")
    table = last(known, WhatIf("removal", "Zhejiang"), regions="Hubei")
    assert table.observed_deaths["Hubei"] <= table.deaths["Hubei"] < table.unchanged_deaths["Hubei"] / 2


def test_the_start_of_community_transmission_can_be_changed(china):
    def start(**rule):
        result = vsir.scenario(china, WhatIf(**rule), regions="Guangdong", draws=20)
        return str(china.date_of(result.starts["Guangdong"]))

    assert (start(), start(threshold=20), start(starts={"广东": "2020-02-01"})) == (
        "2020-01-25",
        "2020-01-21",
        "2020-02-01",
    )


def test_regions_without_an_outbreak_get_a_reason(china):
    assert "not reached day 8" in last(china, WhatIf("response", "Hunan"), regions=["Tibet", "Hubei"]).note["Tibet"]
    with pytest.raises(vsir.InputError, match="too little data to be the reference"):
        last(china, WhatIf("response", "Tibet"))


def test_a_falling_beta_goes_on_falling():
    beta = 2 / (np.arange(88) + 10)
    assert last(exact(A=beta[:60]), WhatIf()).unchanged_cases["A"] == pytest.approx(
        exact(88, A=beta).confirmed[0, -1], rel=0.01
    )


def test_deaths_that_are_never_reported_do_not_sum_to_zero():
    dataset = vsir.Dataset.from_arrays("AB", "2020-01-01", np.outer([5, 9], np.arange(30)))
    assert last(dataset, WhatIf())[["observed_deaths", "deaths"]].isna().all(axis=None)
