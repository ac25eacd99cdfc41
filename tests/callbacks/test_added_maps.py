"""A visitor's map of a dataset that nobody owns."""

import io

import pytest


@pytest.fixture
def add_map(dashboard):
    def post(content):
        return dashboard.visitor.send("POST", "data=china&as=map", data={"files": [(io.BytesIO(content), "map.json")]})

    return post


def regions_drawn(dashboard, search):
    """The regions that have an outline on the Overview's map."""
    traces = dashboard.open("overview", search, only=["map"])["map"]["figure"]["data"]
    return traces[-1]["customdata"] if "fill" in traces[0] else []


def test_the_map_and_its_pairs_are_in_one_link_only(dashboard, add_map, geojson):
    stored = add_map(geojson({"name": "Hunan"}, {"name": "Hupeh"})).json
    search = f"data=china&shapes={stored['view_id']}"
    assert regions_drawn(dashboard, search) == ["Hunan"]
    assert regions_drawn(dashboard, f"{search}&pair=Hubei%3DHupeh") == ["Hunan", "Hubei"]
    assert regions_drawn(dashboard, "data=china") == []

    card = dashboard.open("data", search, only=["data-headline"])
    assert "Shapes with no region: Hupeh." in card.text("choices")
    assert "Delete" not in card.text("choices")
    assert stored["id"] not in str(card)


def test_what_is_no_map_is_refused(dashboard, add_map):
    assert "not GeoJSON" in add_map(b"region,cases").json["error"]
    counts = dashboard.upload(("cases.csv", b"date,cases\n2024-03-01,1\n2024-03-02,2"))
    response = dashboard.visitor.client.get(f"/download/status.csv?data=china&shapes={counts.removeprefix('data=')}")
    assert "The map in this link" in response.text
