"""GeoJSON to outlines on a plane, simple enough to be drawn quickly."""

from typing import Any

import numpy as np
import orjson
import shapely
from shapely.errors import ShapelyError

from vsir_core.errors import InputError
from vsir_core.reading.formats.encodings import detect_encoding, to_utf8

MAX_SHAPES = 5000
MOST_POINTS = 12_000

_DAMAGED = "it is not GeoJSON with polygons, or is damaged. Export the map again as GeoJSON."
_LONGEST_PROPERTY = 100
_FARTHEST = 1e10  # no projection of the Earth has coordinates beyond this
_HIGHEST_TRUE_LATITUDE = 70  # nearer a pole, a map would be squeezed to a sliver
# The details to give up in turn, as shares of the map's size.
_TOLERANCES = 1.5 ** np.arange(8) / 2000


def _properties(feature: dict[str, Any]) -> dict[str, str]:
    """Those that could be a name or a code, as text."""
    properties = {"id": feature.get("id")} | (feature.get("properties") or {})
    return {key: str(value)[:_LONGEST_PROPERTY] for key, value in properties.items() if isinstance(value, str | int)}


def _polygon_features(document: Any) -> list[tuple[dict[str, str], Any]]:
    features = document["features"] if document["type"] == "FeatureCollection" else [document]
    found = []
    for feature in features:
        geometry = feature["geometry"]
        if geometry and geometry["type"] in ("Polygon", "MultiPolygon"):
            polygons = shapely.force_2d(shapely.geometry.shape(geometry))
            found.append((_properties(feature), polygons))
    return found


def read_features(content: bytes) -> tuple[list[dict[str, str]], np.ndarray]:
    """The properties and the geometry of each feature that has an area."""
    try:
        document = orjson.loads(to_utf8(content, detect_encoding(content)))
        features = _polygon_features(document)
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, ShapelyError):
        raise InputError(_DAMAGED) from None
    coordinates = shapely.get_coordinates([geometry for _, geometry in features])
    if (np.abs(coordinates) > _FARTHEST).any():
        raise InputError(_DAMAGED)

    features = [(properties, geometry) for properties, geometry in features if geometry.area > 0]
    if not features:
        raise InputError(_DAMAGED)
    if len(features) > MAX_SHAPES:
        raise InputError(f"it has {len(features):,} shapes, and the limit is {MAX_SHAPES:,}.")
    geometries = np.array([geometry for _, geometry in features], dtype=object)
    return [properties for properties, _ in features], geometries


def projected(geometries: np.ndarray) -> np.ndarray:
    """Degrees become a plane that is true to scale at the map's middle. Other coordinates are a plane already."""
    longitudes, latitudes = shapely.get_coordinates(geometries).T
    if np.abs(longitudes).max() > 360 or np.abs(latitudes).max() > 90.1:
        return geometries
    crosses_date_line = np.ptp(longitudes % 360) < min(np.ptp(longitudes), 180)
    middle_latitude = (latitudes.min() + latitudes.max()) / 2
    true_latitude = np.clip(middle_latitude, -_HIGHEST_TRUE_LATITUDE, _HIGHEST_TRUE_LATITUDE)
    squeeze = np.cos(np.radians(true_latitude))

    def project(points: np.ndarray) -> np.ndarray:
        east, north = points.T
        if crosses_date_line:
            east = east % 360
        return np.column_stack([squeeze * east, north])

    return np.asarray(shapely.transform(geometries, project))


def simplified_rings(geometries: np.ndarray) -> list[list[np.ndarray]]:
    """Each shape's rings, ever coarser until they can be drawn quickly. A shape always keeps its largest part."""
    left, bottom, right, top = shapely.total_bounds(geometries)
    map_size = max(right - left, top - bottom)
    parts, owners = shapely.get_parts(geometries, return_index=True)
    areas = shapely.area(parts)
    largest_areas = np.zeros(len(geometries))
    np.maximum.at(largest_areas, owners, areas)
    is_largest = areas >= largest_areas[owners]

    for tolerance in map_size * _TOLERANCES:
        is_kept = is_largest | (areas > (2 * tolerance) ** 2)
        polygons = shapely.simplify(parts[is_kept], tolerance)
        if shapely.get_num_coordinates(polygons).sum() <= MOST_POINTS:
            break

    rings: list[list[np.ndarray]] = [[] for _ in geometries]
    for owner, polygon in zip(owners[is_kept], shapely.orient_polygons(polygons), strict=True):
        holes = [hole for hole in polygon.interiors if shapely.Polygon(hole).area > tolerance**2]
        rings[owner] += [np.array(ring.coords) for ring in (polygon.exterior, *holes)]
    return rings


def inner_points(geometries: np.ndarray) -> list[tuple[float, float]]:
    """A point inside each shape, which its centroid need not be."""
    points = shapely.point_on_surface(shapely.make_valid(geometries))
    return [(x, y) for x, y in shapely.get_coordinates(points).tolist()]
