"""GeoJSON to outlines on a plane, simple enough to be drawn quickly."""

from typing import Any

import numpy as np
import orjson
import shapely
from shapely.errors import ShapelyError

from vsir_core.arrays import Index, Mask
from vsir_core.errors import InputError
from vsir_core.reading.formats.encodings import detect_encoding, to_utf8

MAX_SHAPES = 5000
MOST_POINTS = 12_000

_DAMAGED = "it is not GeoJSON with polygons, or is damaged. Export the map again as GeoJSON."
_LONGEST_PROPERTY = 100
_FARTHEST = 1e10  # no projection of the Earth has coordinates beyond this
_HIGHEST_TRUE_LATITUDE = 70  # nearer a pole, a map would be squeezed to a sliver
_DATE_LINE_JUMP = 300  # degrees of longitude between neighbouring points
_CENTROID_ROOM = 0.85  # the centroid looks best, and will do if it has this share of the most room
_CENTRE_TOLERANCE = 0.003  # as a share of the perimeter
# The details to give up in turn, as shares of the map's size.
_TOLERANCES = 1.5 ** np.arange(8) / 2000


def _properties(feature: dict[str, Any]) -> dict[str, str]:
    """Those that could be a name or a code, as text."""
    properties = {"id": feature.get("id")} | (feature.get("properties") or {})
    return {key: str(value)[:_LONGEST_PROPERTY] for key, value in properties.items() if isinstance(value, str | int)}


def _polygons(geometry: dict[str, Any] | None) -> list[shapely.Polygon]:
    """The polygons of any geometry. A collection's points and lines have no area to colour."""
    if not geometry:
        return []
    if geometry["type"] == "GeometryCollection":
        return [polygon for member in geometry["geometries"] for polygon in _polygons(member)]
    if geometry["type"] not in ("Polygon", "MultiPolygon"):
        return []
    return list(shapely.get_parts(shapely.force_2d(shapely.geometry.shape(geometry))))


def _polygon_features(document: Any) -> list[tuple[dict[str, str], Any]]:
    features = document["features"] if document["type"] == "FeatureCollection" else [document]
    found = []
    for feature in features:
        if polygons := _polygons(feature["geometry"]):
            found.append((_properties(feature), shapely.MultiPolygon(polygons)))
    return found


def read_features(content: bytes) -> tuple[list[dict[str, str]], np.ndarray]:
    """The properties and the geometry of each feature that has an area."""
    try:
        document = orjson.loads(to_utf8(content, detect_encoding(content)))
        features = _polygon_features(document)
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError, ShapelyError):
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


def is_in_degrees(geometries: np.ndarray) -> bool:
    """Whether the coordinates are longitudes and latitudes. Any others are on a plane already."""
    longitudes, latitudes = shapely.get_coordinates(geometries).T
    return bool(np.abs(longitudes).max() <= 360 and np.abs(latitudes).max() <= 90.1)


def _without_jumps(points: np.ndarray) -> np.ndarray:
    """A polygon's points, with those beyond the date line brought next to the others."""
    longitudes = np.unwrap(points[:, 0], discont=_DATE_LINE_JUMP, period=360)
    # A ring around a pole does not close without its jump.
    if np.ptp(longitudes) >= 360:
        return points
    longitudes -= 360 * np.round(longitudes.mean() / 360)
    return np.column_stack([longitudes, points[:, 1]])


def unwrapped(polygons: np.ndarray) -> np.ndarray:
    """Polygons in degrees, in one piece although they or the map cross the date line."""
    longitudes = shapely.get_coordinates(polygons)[:, 0]
    if np.ptp(longitudes % 360) < min(np.ptp(longitudes), 180):
        return np.asarray(shapely.transform(polygons, lambda points: np.c_[points[:, 0] % 360, points[:, 1]]))
    west, _, east, _ = shapely.bounds(polygons).T
    mended = polygons.copy()
    for position in np.flatnonzero(east - west > _DATE_LINE_JUMP):
        mended[position] = shapely.transform(polygons[position], _without_jumps)
    return mended


def projected(geometries: np.ndarray) -> np.ndarray:
    """Degrees on a plane that is true to scale at their middle."""
    _, south, _, north = shapely.total_bounds(geometries)
    true_latitude = np.clip((south + north) / 2, -_HIGHEST_TRUE_LATITUDE, _HIGHEST_TRUE_LATITUDE)
    squeeze = np.cos(np.radians(true_latitude))
    return np.asarray(shapely.transform(geometries, lambda points: points * [squeeze, 1]))


def largest_parts(parts: np.ndarray, owners: Index) -> Mask:
    """Which of the polygons is the largest of its shape."""
    areas = shapely.area(parts)
    largest_areas = np.zeros(owners.max() + 1)
    np.maximum.at(largest_areas, owners, areas)
    return np.asarray(areas >= largest_areas[owners])


def simplified_rings(geometries: np.ndarray) -> list[list[np.ndarray]]:
    """Each shape's rings, ever coarser until they can be drawn quickly. A shape always keeps its largest part."""
    left, bottom, right, top = shapely.total_bounds(geometries)
    map_size = max(right - left, top - bottom)
    parts, owners = shapely.get_parts(geometries, return_index=True)
    areas = shapely.area(parts)
    is_largest = largest_parts(parts, owners)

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


def inner_point(rings: list[np.ndarray]) -> tuple[float, float]:
    """The point with most room around it in a shape's largest part, or NaN for a shape that is not drawn."""
    if not rings:
        return np.nan, np.nan
    polygons = [shapely.Polygon(ring) for ring in rings]
    largest = max(polygons, key=lambda polygon: polygon.area)
    holes = [other.exterior for other in polygons if not other.exterior.is_ccw and largest.intersects(other.centroid)]
    part = shapely.Polygon(largest.exterior, holes)
    radius = shapely.maximum_inscribed_circle(part, _CENTRE_TOLERANCE * part.length)
    centroid_has_room = part.centroid.distance(part.boundary) > _CENTROID_ROOM * radius.length
    is_inside = shapely.intersects_xy(part, *part.centroid.coords[0])
    x, y = (part.centroid if centroid_has_room and is_inside else radius).coords[0]
    return x, y
