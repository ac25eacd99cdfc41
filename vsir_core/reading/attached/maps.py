"""A GeoJSON file to the shapes of a dataset's regions."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from vsir_core.arrays import Mask
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note
from vsir_core.datasets.shapes import Inset, Shape, Shapes
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.reading.attached.insets import arranged
from vsir_core.reading.attached.outlines import inner_point, read_features, simplified_rings
from vsir_core.reading.cells.meanings import LEVELS, meaning
from vsir_core.reading.cells.names import spelling
from vsir_core.reading.formats.files import File

MAX_BYTES = 25_000_000

_MOST_PROPERTIES = 200
_MOST_NAMES_LISTED = 20
_LEVEL_SUFFIX = re.compile("(?<=..)(省|市|县|縣|自治区|特别行政区|県|府|都)$")


def _exact_key(name: str) -> str:
    """A name as it is spelled, or a code without its leading zeros."""
    return spelling(name).lstrip("0")


def _names_a_level(word: str) -> bool:
    understood = meaning(word)
    return understood.has(*LEVELS) and not understood.unknown_count


def _loose_key(name: str) -> str:
    """A name without a word such as "County"."""
    words = [word for word in name.split() if not _names_a_level(word)]
    return _LEVEL_SUFFIX.sub("", spelling(" ".join(words) or name))


class _RegionFinder:
    """Finds a dataset's regions by their names and aliases."""

    def __init__(self, dataset: Dataset) -> None:
        region_of = {**dataset.aliases, **{region: region for region in dataset.regions}}
        self._exact = {_exact_key(name): region for name, region in region_of.items()}
        self._loose: dict[str, set[str]] = defaultdict(set)
        for name, region in region_of.items():
            self._loose[_loose_key(name)].add(region)

    def matches(self, names: list[str]) -> list[str | None]:
        """The region of each name. A loose match must be the only one, and no other name's exact match."""
        regions = [self._exact.get(_exact_key(name)) if name else None for name in names]
        taken = set(regions)
        for place, name in enumerate(names):
            if not name or regions[place]:
                continue
            candidates = self._loose[_loose_key(name)]
            if len(candidates) == 1 and candidates.isdisjoint(taken):
                (regions[place],) = candidates
        return regions


def _best_property(properties: list[dict[str, str]], dataset: Dataset) -> tuple[str, list[str], list[str | None]]:
    """The property that finds the most regions, with each shape's name and region by it."""
    keys = list(dict.fromkeys(key for shape in properties for key in shape))[:_MOST_PROPERTIES]
    if not keys:
        raise InputError("its shapes have no names or codes to match the regions by.")
    finder = _RegionFinder(dataset)
    names = {key: [shape.get(key, "") for shape in properties] for key in keys}
    regions = {key: finder.matches(names[key]) for key in keys}

    def fitness(key: str) -> tuple[int, int, bool]:
        regions_found = len(set(regions[key]) - {None})
        distinct_names = len(set(names[key]))
        return regions_found, distinct_names, "name" in key.lower()

    best = max(keys, key=fitness)
    return best, names[best], regions[best]


def _with_pairs(
    names: list[str], matches: list[str | None], dataset: Dataset, pairs: Mapping[str, str]
) -> list[str | None]:
    """The region of each shape, where the user's pairs overrule the matches."""
    for name in pairs.values():
        if name not in names:
            raise unknown_name_error("shape", name, filter(None, names))
    paired = {name: dataset.find(region)[0] for region, name in pairs.items()}
    still_free = [None if region in paired.values() else region for region in matches]
    return [paired.get(name, region) for name, region in zip(names, still_free, strict=True)]


def _features_within(properties: list[dict[str, str]], place: str) -> list[int]:
    """The positions of the features that name `place` as their parent, or of all if the map names no parents.

    Districts of different provinces may share a name.
    """
    key = _loose_key(place)
    values = {value for shape in properties for value in shape.values()}
    spellings = {value for value in values if _loose_key(value) == key}
    within = [position for position, shape in enumerate(properties) if not spellings.isdisjoint(shape.values())]
    return within if len(within) > 1 else list(range(len(properties)))


def _among(geometries: np.ndarray, is_matched: Mask) -> Mask:
    """Which shapes are matched, or lie between those that are."""
    hull = shapely.convex_hull(shapely.geometrycollections(geometries[is_matched]))
    return np.asarray(is_matched | shapely.contains(hull, shapely.centroid(geometries)))


def _read(file: File, dataset: Dataset, pairs: Mapping[str, str]) -> Shapes:
    if len(file.content) > MAX_BYTES:
        raise InputError(f"it is over the limit of {MAX_BYTES / 1e6:.0f} MB for a map. Simplify it first.")
    properties, geometries = read_features(file.content)
    if dataset.subject.within:
        kept = _features_within(properties, dataset.subject.within)
        properties, geometries = [properties[position] for position in kept], geometries[kept]
    matched_by, names, matches = _best_property(properties, dataset)
    regions = _with_pairs(names, matches, dataset, pairs)

    is_matched = np.array([region is not None for region in regions])
    is_shown = np.ones(len(regions), dtype=bool)
    if dataset.subject.within and is_matched.any():
        # The parts of one place fill the frame, though the map may be of the whole country.
        is_shown = _among(geometries, is_matched)
    arrangement = arranged(np.where(is_shown, geometries, shapely.MultiPolygon()), is_matched)

    described = zip(names, regions, simplified_rings(arrangement.geometries), strict=True)
    shapes = [Shape(name, region, rings, inner_point(rings)) for name, region, rings in described]
    insets = []
    for bounds, members in arrangement.frames:
        regions_in_inset = dict.fromkeys(filter(None, (regions[member] for member in members)))
        insets.append(Inset(bounds, tuple(regions_in_inset)))
    fingerprint = hashlib.sha256(file.content + repr(sorted(pairs.items())).encode())
    return Shapes(shapes, matched_by, fingerprint.hexdigest(), tuple(insets))


def _listing(label: str, names: Sequence[str]) -> str:
    listed = ", ".join(names[:_MOST_NAMES_LISTED])
    more = " and others" if len(names) > _MOST_NAMES_LISTED else ""
    return f"{label}: {listed}{more}."


def _note(shapes: Shapes, dataset: Dataset) -> Note:
    sentences = [f'The map is matched by "{shapes.matched_by}".']
    matched = shapes.regions
    if without_shape := [region for region in dataset.largest() if region not in matched]:
        sentences.append(_listing("Regions with no shape", without_shape))
    if shapes.unmatched_names:
        sentences.append(_listing("Shapes with no region", shapes.unmatched_names))
    return Note(None, "map", " ".join(sentences))


def with_map(dataset: Dataset, file: File, pairs: Mapping[str, str]) -> Dataset:
    """The dataset with this map in place of any other, and a note on what did not match.

    Parameters
    ----------
    dataset
        The counts whose regions are to be drawn.
    file
        GeoJSON with a polygon for each region.
    pairs
        For each region that its name or code does not find, the name of its shape.
    """
    try:
        shapes = _read(file, dataset, pairs)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    other_notes = [note for note in dataset.notes if note.kind != "map"]
    return replace(dataset, shapes=shapes, notes=(*other_notes, _note(shapes, dataset)))
