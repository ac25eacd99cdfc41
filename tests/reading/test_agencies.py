"""Real agencies' files, against answers that were worked out apart from the reader (model-labelled)."""

import json

import pytest

import vsir_core as vsir


@pytest.fixture(params=range(11))
def agency(request, reference):
    expected = json.loads((reference / "agencies" / "expected.json").read_text())[request.param]
    return reference / "agencies" / expected["file"], expected


def check(dataset, expected):
    assert len(dataset.regions) == expected["regions"]
    assert list(dataset.totals) == expected.get("aggregate_regions", [])
    for point in expected["checks"]:
        assert dataset[point["region"]].confirmed[0, dataset.index_of(point["date"])] == point["confirmed"]


def test_without_options_a_file_is_right_or_asks(agency):
    path, expected = agency
    try:
        check(vsir.load(path), expected)
    except vsir.InputError as question:
        assert not expected["auto"]
        assert " --" in str(question)


def test_with_options_a_file_is_right(agency):
    path, expected = agency
    columns = {role: header for role, header in expected["columns"].items() if header}
    counts = expected["counts"].replace("incident", "new")
    check(
        vsir.load(
            path, columns=columns, counts=counts, sheet=expected.get("sheet"), where=expected.get("row_filter", {})
        ),
        expected,
    )


def test_jhu_three_files(reference):
    hubei = vsir.load(reference / "jhu")["Hubei"].to_df().set_index("date").loc["2020-02-19"]
    assert (hubei.confirmed, hubei.recovered, hubei.deaths) == (62031, 10337, 2029)


def test_ulklc_has_countries_not_continents(ulklc):
    assert len(ulklc.regions) == 215
    assert ulklc["Italy"].confirmed[0, ulklc.index_of("2020-03-31")] == 105792


def test_each_file_of_a_folder_is_a_region(sun, reference):
    assert set(sun.regions) == {path.stem for path in (reference / "sun2020" / "counts").iterdir()}


def test_a_province_is_a_total_only_beside_its_cities(sun):
    assert sun[["Hubei", "Wuhan"]].totals == ("Hubei",)
    assert sun[["Hubei", "Hunan"]].totals == ()
