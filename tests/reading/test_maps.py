import json

import numpy as np
import pytest
import shapely

import vsir_core as vsir
from vsir_core.figures.choropleth import region_map
from vsir_core.figures.map_labels import place_labels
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


def test_a_ring_that_jumps_the_date_line_is_no_streak_across_the_world(china):
    ring = [[178, -1], [-179, -1], [-179, 1], [178, 1], [178, -1]]
    world = {"type": "MultiPolygon", "coordinates": [[ring], [[[-90, 0], [90, 0], [0, 50], [-90, 0]]]]}
    (shape,) = mapped(china, feature(world)).shapes.shapes
    narrow, wide = sorted(np.ptp(ring[:, 0]) for ring in shape.rings)
    assert narrow < wide / 5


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


def test_a_geometry_collection_is_drawn_without_its_points_and_lines(china):
    inner = shapely.GeometryCollection([shapely.box(2, 0, 3, 1), shapely.LineString([(0, 0), (50, 50)])])
    collection = shapely.GeometryCollection([shapely.box(0, 0, 2, 1), shapely.Point(80, 80), inner])
    (shape,) = mapped(china, feature(shapely.geometry.mapping(collection))).shapes.shapes
    assert sum(shapely.Polygon(ring).area for ring in shape.rings) == pytest.approx(3, rel=0.001)


def country(**geometries):
    """A mainland of twelve squares, 40 by 30 in all and on a plane, with these further shapes."""
    for number in range(12):
        row, column = divmod(number, 4)
        geometries.setdefault(f"M{number}", shapely.box(10 * column, 10 * row, 10 * column + 10, 10 * row + 10))
    features = []
    for name, geometry in geometries.items():
        on_a_plane = shapely.transform(geometry, lambda points: points + 1000)
        features.append(json.loads(feature(shapely.geometry.mapping(on_a_plane), name)))
    content = json.dumps({"type": "FeatureCollection", "features": features}).encode()
    regions = [name for name in geometries if name != "Nobody"]
    return mapped(vsir.Dataset.from_arrays(regions, "2020-01-01", np.ones((len(regions), 3))), content).shapes


def ground(shape):
    return shapely.union_all([shapely.Polygon(ring) for ring in shape.rings])


def test_far_off_regions_become_insets_and_near_islands_stay():
    shapes = country(
        Cold=shapely.box(-90, 60, -70, 75),
        Warm=shapely.box(-80, -40, -79, -39),
        Near=shapely.box(46, 5, 48, 7),
        Nobody=shapely.box(300, 0, 301, 1),
    )
    assert [inset.names for inset in shapes.insets] == [("Cold",), ("Warm",)]
    assert shapes.size[1] == pytest.approx(30)
    assert shapes.size[0] < 60
    assert ground(shapes.regions["Near"]).bounds == (1046, 1005, 1048, 1007)
    mainland = shapely.box(1000, 1000, 1040, 1030)
    for inset in shapes.insets:
        frame = shapely.box(*inset.bounds)
        assert frame.contains(ground(shapes.regions[inset.names[0]]))
        assert not frame.intersects(mainland)
    assert shapes.unmatched_names == ["Nobody"]


def test_a_far_off_part_of_a_region_leaves_the_rest_in_place():
    shapes = country(M0=shapely.MultiPolygon([shapely.box(0, 0, 10, 10), shapely.box(-200, 0, -198, 2)]))
    assert [inset.names for inset in shapes.insets] == [("M0",)]
    assert shapes.regions["M0"].centre == pytest.approx((1005, 1005), abs=0.2)


def test_a_country_in_two_halves_has_no_inset():
    assert not country(East=shapely.box(65, 0, 100, 30)).insets


def test_no_label_covers_another_region_or_another_label():
    shapes = country(
        M3=shapely.box(30, 0, 39.5, 10),
        Port=shapely.box(39.5, 0, 40, 0.5),
        Dock=shapely.box(39.5, 0.5, 40, 1),
        M5=shapely.box(10, 10, 20, 20).difference(shapely.box(14.8, 14.8, 15.2, 15.2)),
        Capital=shapely.box(14.8, 14.8, 15.2, 15.2),
    )
    labels = place_labels(shapes, dict.fromkeys(shapes.regions, "▲"), em=1, room=np.array([70, 34]))
    by_region = {label.region: label for label in labels}
    assert by_region["M0"].lines == ("M0", "▲")
    assert "M5" in by_region
    for name in ("Port", "Dock"):
        assert by_region[name].lines == (f"▲ {name}",)
        assert ground(shapes.regions[name]).contains(shapely.Point(by_region[name].leader[0]))
    for label in labels:
        covered = [region for region, shape in shapes.regions.items() if label.box.intersects(ground(shape))]
        assert covered == ([label.region] if label.leader is None else [])
        assert sum(label.box.intersects(other.box) for other in labels) == 1


def test_the_parts_of_one_place_fill_the_frame(geojson, tmp_path):
    rows = [f"{place},2024-03-0{day},{day}" for place in ("North,A", "North,B", "South,C") for day in (1, 2, 3)]
    path = tmp_path / "cases.csv"
    path.write_text("\n".join(["province,district,date,cases", *rows]))
    north = vsir.load(path, within="North", counts="new")
    shapes = mapped(north, geojson(*({"name": name} for name in "AXBCD"))).shapes
    assert [shape.name for shape in shapes.drawn] == ["A", "X", "B"]
    namesakes = [{"name": name, "in": parent} for parent in ("South", "North") for name in "AB"]
    assert [shape.region for shape in mapped(north, geojson(*namesakes)).shapes.drawn] == ["A", "B"]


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


def test_a_map_is_coloured_by_the_level(china, geojson):
    dataset = mapped(china[["Hubei", "Hunan", "Tibet"]], geojson(*({"name": n} for n in ("Hubei", "Hunan", "Tibet"))))
    status = vsir.estimate(dataset).status().set_index("region").loc[["Hubei", "Hunan", "Tibet"]].reset_index()
    status = status.assign(level=["usual", "far above", ""], usual_low=2.0, usual_high=1500.0)
    chart = region_map(status, dataset, "level")
    assert [trace["name"] for trace in chart.data if "fill" in trace] == ["++ far above", "○ usual", "no usual range"]
    assert sorted(chart.data[-2]["text"]) == ["Hubei<br>○", "Hunan<br>++", "Tibet"]
    assert "Hunan: far above (the usual range is 2 to 1,500)" in chart.data[-1]["hovertext"]


def test_the_rate_of_monthly_counts_is_the_last_months(read):
    rows = [f"{name},2024-{month:02},{cases},200000" for name, cases in (("A", 50), ("B", 4)) for month in range(1, 13)]
    dataset = read("\n".join(["region,month,new cases,population", *rows]))
    chart = region_map(vsir.estimate(dataset).status(), dataset, "rate")
    assert chart.table().set_index("series")["rate"].to_dict() == {"A": 25, "B": 2}
