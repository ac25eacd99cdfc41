"""The built-in COVID-19 data: its counts, names and populations."""

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir


def test_hubei_on_19_february(china):
    row = china["湖北"].to_df().set_index("date").loc["2020-02-19"]
    assert (row.region, row.confirmed, row.recovered, row.deaths) == ("Hubei", 62031, 10337, 2029)


def test_chinas_regions_and_groups(china):
    assert len(china.regions) == 34
    assert len(set(china.tiles.values())) == 34
    mainland = china["Mainland, 30 provinces"].regions
    outside_hubei = china["mainland outside hubei"].regions
    assert len(mainland) == 30
    assert "Tibet" not in mainland
    assert set(mainland) - set(outside_hubei) == {"Hubei"}


def test_the_worlds_regions_and_their_other_names():
    world = vsir.load("world")
    assert len(world.regions) == 215
    assert world.find(["意大利", "usa"]) == ["Italy", "United States"]


def test_an_unknown_region_gets_a_suggestion(china):
    with pytest.raises(vsir.InputError, match="Did you mean Hubei"):
        china["Hubie"]


def test_populations_agree_with_jhu(china, reference):
    jhu = pd.read_csv(reference / "jhu-population.csv")
    provinces = jhu[jhu.Country_Region == "China"].set_index("Province_State").Population
    provinces["Taiwan"] = jhu[jhu.iso3 == "TWN"].Population.item()
    np.testing.assert_allclose(china.population, provinces[list(china.regions)], rtol=0.05)

    world = vsir.load("world")
    countries = jhu.dropna(subset=["iso3", "Population"]).groupby("iso3").Population.max()
    relative_errors = []
    for code, population in countries.items():
        if code in world.aliases:
            relative_errors.append(world[code].population[0] / population - 1)
    assert len(relative_errors) > 180
    assert np.mean(np.abs(relative_errors) < 0.1) > 0.9
