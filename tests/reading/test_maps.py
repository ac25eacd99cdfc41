import json

import numpy as np
import pytest
import shapely

import vsir_core as vsir
from vsir_core.figures.choropleth import region_map
from vsir_core.figures.theme import VERDICT_STYLES
from vsir_core.reading.attached import maps
from vsir_core.reading.formats.files import File


def mapped(dataset, content, **pairs):
    return maps.with_map(dataset, File("map.geojson", content), pairs)


def feature(geometry, name="Hubei"):
    return json.dumps({"type": "Feature", "properties": {"name": name}, "geometry": geometry}).encode()


def test_the_matching_property_is_found_and_the_rest_listed(china, geojson):
    names = ["HUBEI", "Hunan Province", "广东省", "Atlantis"]
    content = geojson(*({"country": "China", "code": place, "label": name} for place, name in enumerate(names)))
    dataset = mapped(china[["Hubei", "Hunan", "Guangdong", "Tibet"]], content)
    assert [shape.region for shape in dataset.shapes.shapes] == ["Hubei", "Hunan", "Guangdong", None]
    assert dataset.notes[-1].text == (
        'The map is matched by "label". Regions with no shape: Tibet. Shapes with no region: Atlantis.'
    )


def test_codes_match_whatever_their_leading_zeros(read, geojson):
    dataset = read("region,date,confirmed\n01001,2020-03-01,1\n01002,2020-03-01,2")
    shapes = mapped(dataset, geojson({"name": "A", "ags": 1002}, {"name": "B", "ags": 1001})).shapes
    assert (shapes.matched_by, [shape.region for shape in shapes.shapes]) == ("ags", ["01002", "01001"])


def test_a_city_is_not_taken_for_the_county_of_its_name(geojson):
    dataset = vsir.Dataset.from_arrays(["Chiayi City", "Chiayi County"], "2020-01-01", np.ones((2, 3)))
    shapes = mapped(dataset, geojson({"name": "Chiayi"}, {"name": "Chiayi County"})).shapes
    assert [shape.region for shape in shapes.shapes] == [None, "Chiayi County"]


def test_a_pair_overrules_a_match(china, geojson):
    content = geojson({"name": "Hubei"}, {"name": "Atlantis"})
    assert [shape.region for shape in mapped(china, content, Hubei="Atlantis").shapes.shapes] == [None, "Hubei"]
    with pytest.raises(vsir.InputError, match="Atlantis"):
        mapped(china, content, Hubei="Atlantiss")


def test_a_large_shape_is_simplified_and_keeps_its_area(china):
    angles = np.linspace(0, 2 * np.pi, 200_000)
    ring = 1000 * np.c_[np.cos(angles), np.sin(angles)] + 5000
    (shape,) = mapped(china, feature({"type": "Polygon", "coordinates": [ring.tolist()]})).shapes.shapes
    assert len(shape.rings[0]) < 500
    assert shapely.Polygon(shape.rings[0]).area == pytest.approx(np.pi * 1000**2, rel=0.01)


def test_a_shape_across_the_date_line_stays_together(china):
    halves = shapely.MultiPolygon([shapely.box(178, -1, 180, 1), shapely.box(-180, -1, -179, 1)])
    (shape,) = mapped(china, feature(shapely.geometry.mapping(halves))).shapes.shapes
    assert np.ptp(np.concatenate(shape.rings)[:, 0]) == pytest.approx(3)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"[]",
        b"\x89PNG\0\0",
        b'{"type": "FeatureCollection", "features": [{"geometry": {"type": "Poly',
        b'{"type": "FeatureCollection", "features": [1]}',
        b'{"type": "Topology", "objects": {}}',
        b"[" * 100_000,
        feature({"type": "Point", "coordinates": [1, 2]}),
        feature({"type": "Polygon", "coordinates": [[["a", "b"]]]}),
        feature({"type": "Polygon", "coordinates": [[[0, 0], [1e308, 0], [1e308, 1e308], [0, 0]]]}),
        feature({"type": "MultiPolygon", "coordinates": [[]]}),
    ],
    ids=lambda content: content[-30:].decode("latin-1").encode("unicode_escape").decode(),
)
def test_a_damaged_map_is_refused(china, content):
    with pytest.raises(vsir.InputError, match=r"^map\.geojson: "):
        mapped(china, content)


def test_the_size_limit_is_stated(china):
    with pytest.raises(vsir.InputError, match="limit of 25 MB"):
        mapped(china, b" " * 25_000_001)


def test_each_shape_takes_its_regions_colour(china, geojson):
    dataset = mapped(china.until("2020-02-19"), geojson({"name": "Hubei"}, {"name": "Atlantis"}, {"name": "Tibet"}))
    status = vsir.estimate(dataset).status()
    drawn = {trace["name"]: trace for trace in region_map(status, dataset).data if "fill" in trace}
    assert list(drawn) == ["▼ declining", "○ no recent cases", "no data"]
    assert (drawn["▼ declining"]["fillcolor"], np.nanmin(drawn["▼ declining"]["x"])) == (
        VERDICT_STYLES["declining"][0],
        0,
    )
    # Hubei had 13,825 cases in the week, among 59 million people.
    assert region_map(status, dataset, "rate").data[0]["name"] == "10 or more"
    assert region_map(status, dataset, "r").data[0]["name"] == "under 0.7"
