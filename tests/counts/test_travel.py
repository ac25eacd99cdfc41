"""Imported cases, in a simulated source region and a sink whose true local R is 0.6."""

import io

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir

DURATION = 7
DAYS = 70
POPULATION = 5_000_000
DAILY_TRAVELLERS = 100_000
SOURCE_R = 1.05
SINK_R = 0.6
FLOWS = f"origin,destination,travellers\nSource,Sink,{DAILY_TRAVELLERS}\n"


def simulate(travel_stops_on=DAYS):
    """A table of both regions' counts, in which each case is infectious for the D days after its own."""
    generator = np.random.default_rng(0)
    source, sink = 0, 1
    new = np.zeros((2, DAYS))
    new[source, :DURATION] = 800
    imported = np.zeros(DAYS)
    for day in range(DURATION, DAYS):
        active = new[:, day - DURATION : day].sum(axis=-1)
        travellers = DAILY_TRAVELLERS if day < travel_stops_on else 0
        imported[day] = generator.poisson(travellers * active[source] / POPULATION)
        new[:, day] = generator.poisson(np.array([SOURCE_R, SINK_R]) / DURATION * active)
        new[sink, day] += imported[day]

    confirmed = new.cumsum(axis=-1)
    recovered = np.pad(confirmed, [(0, 0), (DURATION, 0)])[:, :DAYS]
    return pd.DataFrame(
        {
            "region": np.repeat(["Source", "Sink"], DAYS),
            "date": np.tile(pd.date_range("2024-01-01", periods=DAYS), 2),
            "confirmed": confirmed.ravel(),
            "recovered": recovered.ravel(),
            "population": POPULATION,
            "imported": np.concatenate([np.full(DAYS, np.nan), imported.cumsum()]),
        }
    )


@pytest.fixture
def load(tmp_path):
    """Load a table, by default the simulation without its imports, with the text of a table of travel or with None."""

    def load_with_flows(flows=FLOWS, table=None):
        if table is None:
            table = simulate().drop(columns="imported")
        table.to_csv(tmp_path / "cases.csv", index=False)
        if flows is None:
            return vsir.load(tmp_path / "cases.csv")
        (tmp_path / "flows.csv").write_text(flows)
        return vsir.load(tmp_path / "cases.csv", flows=tmp_path / "flows.csv")

    return load_with_flows


def r_of_the_sink(dataset, **options):
    estimates = vsir.estimate(dataset, regions="Sink", duration=DURATION, si_mean=4, si_sd=2, **options)
    return estimates["r"][0, -14:].mean()


@pytest.mark.parametrize(
    "options",
    [{}, {"recoveries": "reported"}, {"method": "trend"}, {"method": "poisson"}, {"method": "renewal"}],
    ids=str,
)
def test_flows_give_the_local_r(load, options):
    assert r_of_the_sink(load(), **options) == pytest.approx(SINK_R, abs=0.1)
    assert r_of_the_sink(load(flows=None), **options) > 0.95


def test_reported_imports_take_precedence_and_can_be_counted_as_local(load):
    table = simulate()
    wrong_flows = FLOWS.replace(str(DAILY_TRAVELLERS), "5")
    dataset = load(wrong_flows, table)
    np.testing.assert_array_equal(dataset["Sink"].imported[0], table.imported[table.region == "Sink"])
    assert r_of_the_sink(dataset) == pytest.approx(SINK_R, abs=0.1)
    assert r_of_the_sink(dataset, imports="local") == r_of_the_sink(load(flows=None))


def test_dated_flows_and_the_scenario_in_which_travel_stops(load):
    stop_day = 40
    stopped = simulate(travel_stops_on=stop_day)
    dated_flows = f"date,from,to,n\n2024-01-01,Source,Sink,{DAILY_TRAVELLERS}\n2024-02-10,Source,Sink,0"
    imported = load(dated_flows, stopped.drop(columns="imported"))["Sink"].imported[0]
    assert imported[stop_day - 1] > 0
    assert np.ptp(imported[stop_day - 1 :]) == 0

    what_if = vsir.WhatIf("travel", "Source", since="2024-02-10", ahead=0)
    summary = vsir.scenario(load(), what_if, regions="Sink", duration=DURATION).summary().iloc[0]
    # In the model each case then active starts a chain of 0.6 + 0.36 + ... further cases.
    day_before = stopped[stopped.region == "Sink"].iloc[stop_day - 1]
    further_cases = (day_before.confirmed - day_before.recovered) * SINK_R / (1 - SINK_R)
    assert summary.cases == pytest.approx(day_before.confirmed + further_cases, rel=0.05)
    assert summary.unchanged_cases > 1.5 * summary.cases

    with pytest.raises(vsir.InputError, match="table of travel"):
        vsir.scenario(load(flows=None), what_if)


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        (FLOWS + "Atlantis,Sink,5", 'row 3.*no region "Atlantis"'),
        (FLOWS + "Sink,Source,-5", "row 3.*not negative"),
        (FLOWS + "Sink,Source,6000000", "row 3: more travellers leave Sink"),
        ("origin,destination\nSource,Sink", "needs the columns"),
    ],
)
def test_bad_flows(load, flows, message):
    with pytest.raises(vsir.InputError, match=f"flows.csv: .*{message}"):
        load(flows)


def test_dengue_in_spring_is_mostly_imported():
    spring = vsir.load("dengue").until("2018-05-15")
    apart = vsir.estimate(spring, regions="Taipei", imports="apart").status().iloc[0]
    local = vsir.estimate(spring, regions="Taipei", imports="local").status().iloc[0]
    assert apart.r < 0.2
    assert apart.r_high > apart.r
    assert local.r > 0.5


def test_flows_are_stored_with_an_upload_and_drawn_apart(visit):
    visitor = visit()
    upload = visitor.upload(simulate().drop(columns="imported").to_csv(index=False).encode()).json

    def attach(text):
        file = (io.BytesIO(text.encode()), "f.csv")
        return visitor.send("POST", f"data={upload['id']}&as=flows", data={"files": file})

    assert "Atlantis" in attach(FLOWS + "Atlantis,Sink,5").json["error"]
    assert attach(FLOWS).status_code == 200
    chart = visit().table("new-cases", f"data={upload['view_id']}&focus=Sink")
    assert set(chart.series) == {"Local", "Imported, estimated"}


def test_a_link_can_count_imports_as_local(visit):
    visitor = visit()
    upload = visitor.upload(simulate().to_csv(index=False).encode()).json

    def r_shown(imports):
        status = visitor.table("status", f"data={upload['id']}&D={DURATION}&imports={imports}")
        return status.set_index("region").r["Sink"]

    assert r_shown("apart") < 0.75
    assert r_shown("local") > 0.95
