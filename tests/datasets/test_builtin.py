import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir


def test_hubei_on_19_february(china):
    row = china["湖北"].to_df().set_index("date").loc["2020-02-19"]
    assert (row.region, row.confirmed, row.recovered, row.deaths) == ("Hubei", 62031, 10337, 2029)


def test_regions_and_groups(china):
    assert (len(china.regions), len(vsir.load("world").regions)) == (34, 215)
    assert len(china["Mainland, 30 provinces"].regions) == 30
    assert set(china["Mainland, 30 provinces"].regions) - set(china["mainland outside hubei"].regions) == {"Hubei"}
    assert "Tibet" not in china["Mainland, 30 provinces"].regions
    assert vsir.load("world").find(["意大利", "usa"]) == ["Italy", "United States"]
    assert len(set(china.tiles.values())) == 34


def test_an_unknown_region_gets_a_suggestion(china):
    with pytest.raises(vsir.InputError, match="Did you mean Hubei"):
        china["Hubie"]


def test_populations_agree_with_jhu(china, reference):
    jhu = pd.read_csv(reference / "jhu-population.csv")
    provinces = jhu[jhu.Country_Region == "China"].set_index("Province_State").Population
    provinces["Taiwan"] = jhu[jhu.iso3 == "TWN"].Population.item()
    np.testing.assert_allclose(china.population, provinces[list(china.regions)], rtol=0.05)

    world = vsir.load("world")
    places = jhu.dropna(subset=["iso3", "Population"]).groupby("iso3").Population.max()
    gaps = np.array([world[code].population[0] / size - 1 for code, size in places.items() if code in world.aliases])
    assert len(gaps) > 180
    assert np.mean(np.abs(gaps) < 0.1) > 0.9
