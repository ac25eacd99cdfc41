"""A GeoJSON file to the shapes of a dataset's regions."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import orjson
import shapely
from shapely.errors import ShapelyError

from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note
from vsir_core.datasets.shapes import Shape, Shapes
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.reading.cells.meanings import LEVELS, meaning
from vsir_core.reading.cells.names import spelling
from vsir_core.reading.formats.encodings import detect_encoding, to_utf8
from vsir_core.reading.formats.files import File

MAX_BYTES, MAX_SHAPES, MOST_POINTS = 25_000_000, 5000, 12_000
# No projection of the Earth has coordinates beyond this.
_FARTHEST = 1e10
_DAMAGED = "it is not GeoJSON with polygons, or is damaged. Export the map again as GeoJSON."
_SUFFIX = re.compile("(?<=..)(省|市|县|縣|自治区|特别行政区|県|府|都)$")


def _features(content: bytes) -> list[tuple[dict[str, str], Any]]:
    """The properties and the geometry of each feature that has an area."""
    try:
        parsed = orjson.loads(to_utf8(content, detect_encoding(content)))
        found = []
        for feature in parsed["features"] if parsed["type"] == "FeatureCollection" else [parsed]:
            if feature["geometry"] and feature["geometry"]["type"] in ("Polygon", "MultiPolygon"):
                properties = {"id": feature.get("id")} | (feature.get("properties") or {})
                texts = {key: str(value)[:100] for key, value in properties.items() if isinstance(value, str | int)}
                found.append((texts, shapely.force_2d(shapely.geometry.shape(feature["geometry"]))))
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, ShapelyError):
        raise InputError(_DAMAGED) from None
    if (np.abs(shapely.get_coordinates([geometry for _, geometry in found])) > _FARTHEST).any():
        raise InputError(_DAMAGED)
    found = [(texts, geometry) for texts, geometry in found if geometry.area > 0]
    if not found:
        raise InputError(_DAMAGED)
    if len(found) > MAX_SHAPES:
        raise InputError(f"it has {len(found):,} shapes, and the limit is {MAX_SHAPES:,}.")
    return found


def _flattened(geometries: np.ndarray) -> np.ndarray:
    """Degrees become a plane that is true to scale at the map's middle. Other coordinates are a plane already."""
    x, y = shapely.get_coordinates(geometries).T
    if np.abs(x).max() > 360 or np.abs(y).max() > 90.1:
        return geometries
    across_the_date_line = np.ptp(x % 360) < min(np.ptp(x), 180)
    squeeze = np.cos(np.radians(np.clip((y.min() + y.max()) / 2, -70, 70)))

    def project(points: np.ndarray) -> np.ndarray:
        return np.c_[squeeze * (points[:, 0] % 360 if across_the_date_line else points[:, 0]), points[:, 1]]

    return np.asarray(shapely.transform(geometries, project))


def _simplified(geometries: np.ndarray) -> list[list[np.ndarray]]:
    """Each shape's rings, ever coarser until they can be drawn quickly. A shape always keeps its largest part."""
    left, bottom, right, top = shapely.total_bounds(geometries)
    parts, owner = shapely.get_parts(geometries, return_index=True)
    areas, largest = shapely.area(parts), np.zeros(len(geometries))
    np.maximum.at(largest, owner, areas)
    for tolerance in max(right - left, top - bottom) / 2000 * 1.5 ** np.arange(8):
        kept = (areas >= largest[owner]) | (areas > (2 * tolerance) ** 2)
        simple = shapely.orient_polygons(shapely.simplify(parts[kept], tolerance))
        if shapely.get_num_coordinates(simple).sum() <= MOST_POINTS:
            break
    rings: list[list[np.ndarray]] = [[] for _ in geometries]
    for place, polygon in zip(owner[kept], simple, strict=True):
        holes = [hole for hole in polygon.interiors if shapely.Polygon(hole).area > tolerance**2]
        rings[place] += [np.array(ring.coords) for ring in (polygon.exterior, *holes)]
    return rings


def _keys(name: str) -> tuple[str, str]:
    """As it is spelled, and without a word such as "County"."""
    words = [word for word in name.split() if not meaning(word).has(*LEVELS) or meaning(word).unknown_count]
    return spelling(name).lstrip("0"), _SUFFIX.sub("", spelling(" ".join(words) or name))


def _matches(names: list[str], dataset: Dataset) -> list[str | None]:
    known = {**dataset.aliases, **{region: region for region in dataset.regions}}
    exact, loose = {}, dict[str, set[str]]()
    for name, region in known.items():
        exact[_keys(name)[0]] = region
        loose.setdefault(_keys(name)[1], set()).add(region)
    found = [exact.get(_keys(name)[0]) if name else None for name in names]
    near = [loose.get(_keys(name)[1], set()) if name else set() for name in names]
    return [
        one or (min(only) if len(only) == 1 and min(only) not in found else None)
        for one, only in zip(found, near, strict=True)
    ]


def _read(file: File, dataset: Dataset, pairs: Mapping[str, str]) -> Shapes:
    if len(file.content) > MAX_BYTES:
        raise InputError(f"it is over the limit of {MAX_BYTES / 1e6:.0f} MB for a map. Simplify it first.")
    properties, geometries = zip(*_features(file.content), strict=True)
    columns = {
        key: [one.get(key, "") for one in properties]
        for key in list({key: 0 for one in properties for key in one})[:200]
    }
    if not columns:
        raise InputError("its shapes have no names or codes to match the regions by.")
    matches = {key: _matches(names, dataset) for key, names in columns.items()}

    def fitness(key: str) -> tuple[int, int, bool]:
        return len(set(matches[key]) - {None}), len(set(columns[key])), "name" in key.lower()

    best = max(columns, key=fitness)
    for name in pairs.values():
        if name not in columns[best]:
            raise unknown_name_error("shape", name, filter(None, columns[best]))
    paired = {name: dataset.find(region)[0] for region, name in pairs.items()}
    regions = [
        paired.get(name) or (None if own in paired.values() else own)
        for name, own in zip(columns[best], matches[best], strict=True)
    ]
    flat = _flattened(np.array(geometries, dtype=object))
    centres = shapely.get_coordinates(shapely.point_on_surface(shapely.make_valid(flat))).tolist()
    shapes = [
        Shape(*parts) for parts in zip(columns[best], regions, _simplified(flat), map(tuple, centres), strict=True)
    ]
    return Shapes(shapes, best, hashlib.sha256(file.content + repr(sorted(pairs.items())).encode()).hexdigest())


def with_map(dataset: Dataset, file: File, pairs: Mapping[str, str]) -> Dataset:
    """`pairs` gives the shape of each region that its name or code does not find."""
    try:
        shapes = _read(file, dataset, pairs)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    matched = shapes.regions
    lacking = [region for region in dataset.largest() if region not in matched]
    text = f'The map is matched by "{shapes.matched_by}".'
    for label, names in (("Regions with no shape", lacking), ("Shapes with no region", shapes.unmatched_names)):
        text += f" {label}: {', '.join(names[:20])}{' and others' if len(names) > 20 else ''}." if names else ""
    return replace(
        dataset, shapes=shapes, notes=(*(note for note in dataset.notes if note.kind != "map"), Note(None, "map", text))
    )
