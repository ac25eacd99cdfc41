"""Active cases that follow from the outlook."""

import vsir_core as vsir
from vsir_core.forecasts.active import active_table


def test_every_region_gets_every_gamma_of_an_iterator(china):
    dataset = china.until("2020-02-19")[["Hubei", "Hunan"]]
    table = active_table(vsir.outlook(dataset), vsir.estimate(dataset), iter([0.1, "1/14"]))
    assert table.groupby("region")["scenario"].nunique().to_dict() == {"Hubei": 2, "Hunan": 2}
