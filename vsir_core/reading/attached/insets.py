"""The parts of a map that lie far from its mainland, moved into frames beside it."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from vsir_core.arrays import Index, Mask
from vsir_core.datasets.shapes import Bounds
from vsir_core.reading.attached.outlines import is_in_degrees, largest_parts, projected, unwrapped

# These shares were chosen by eye, on the states of the USA and the outlines of a few countries with far-off islands.
# Parts belong together if the gap between them is under this share of the side of a square as large as all land.
_STRAIT = 0.15
# However scattered the land is, the mainland has this share of the shapes.
_MAINLAND_SHAPES = 2 / 3
# Land with this share of the mainland's area, and no further away than the mainland is long, is a second mainland.
_SECOND_MAINLAND_AREA = 0.5
# Islands stay where they are while each side of the frame grows by less than this share. A side counts as at least
# so many times the other, since a narrow country leaves room beside it.
_ALLOWED_GROWTH = 0.22
_LEAST_SIDE = 0.45
# Far-off islands share a frame if the gap between them is under this share of the mainland's length.
_ARCHIPELAGO_GAP = 0.15
# A far-off scrap of a region gets no frame if it has less than this share of the mainland's area.
_SCRAP_AREA = 1e-4
# A mainland that spans more degrees of longitude is several continents, and the others belong where they are.
_CONTINENTS_DEGREES = 180
_MOST_INSETS = 8

# As shares of the mainland's height.
_FRAME_HEIGHTS = (0.16, 0.34)
_FRAME_GAP = 0.02
# As shares of a frame's size. Its caption goes above the land.
_FRAME_MARGIN = 0.06
_CAPTION_ROOM = 0.22
_MOST_ENLARGEMENT = 6


@dataclass(frozen=True)
class Arrangement:
    """A map's shapes on a plane.

    Attributes
    ----------
    geometries
        Each shape, or None for one that is left out.
    frames
        The bounds of each inset, with the positions of the shapes in it, the largest first.
    """

    geometries: np.ndarray
    frames: list[tuple[Bounds, list[int]]]


def _clusters(parts: np.ndarray, gap: float) -> list[Index]:
    """The positions of the parts that are linked by gaps no wider than `gap`."""
    low, high = np.hsplit(shapely.bounds(parts), 2)
    # The gaps between bounding boxes will do, and take no time among thousands of parts.
    first, second = shapely.STRtree(parts).query(shapely.box(*(low - gap).T, *(high + gap).T))
    apart = np.maximum(low[first] - high[second], low[second] - high[first]).clip(min=0)
    is_near = np.hypot(*apart.T) <= gap
    links = coo_array((is_near[is_near], (first[is_near], second[is_near])), shape=(len(parts), len(parts)))
    count, labels = connected_components(links, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


def _frame(parts: np.ndarray) -> shapely.Polygon:
    return shapely.box(*shapely.total_bounds(parts))


def _size(parts: np.ndarray) -> np.ndarray:
    left, bottom, right, top = shapely.total_bounds(parts)
    return np.array([right - left, top - bottom])


def _mainland(parts: np.ndarray, is_home: Mask) -> Mask:
    """Which parts stay in place: the land with most shapes, and whatever costs its frame little."""
    areas = shapely.area(parts)
    clusters = _clusters(parts, _STRAIT * np.sqrt(areas.sum()))
    first = max(clusters, key=lambda cluster: (is_home[cluster].sum(), areas[cluster].sum()))
    stays = np.zeros(len(parts), dtype=bool)
    stays[first] = True

    first_frame = _frame(parts[first])
    gaps = shapely.distance(first_frame, [_frame(parts[cluster]) for cluster in clusters])
    nearest_first = np.argsort(gaps)
    for position in nearest_first:
        cluster = clusters[position]
        lacks_shapes = is_home[stays].sum() < _MAINLAND_SHAPES * is_home.sum()
        is_large = areas[cluster].sum() > _SECOND_MAINLAND_AREA * areas[stays].sum()
        if lacks_shapes or (is_large and gaps[position] < _size(parts[stays]).max()):
            stays[cluster] = True

    core = _frame(parts[stays])
    core_size = _size(parts[stays])
    allowed_growth = _ALLOWED_GROWTH * core_size.clip(min=_LEAST_SIDE * core_size.max())
    for cluster in clusters:
        growth = _size(np.append(parts[cluster], core)) - core_size
        if (growth < allowed_growth).all():
            stays[cluster] = True
    return stays


def _far_groups(parts: np.ndarray, stays: Mask, is_home: Mask, is_wanted: Mask) -> list[Index] | None:
    """The parts of each inset, from north to south. None if there are more than have room."""
    far = np.flatnonzero(~stays)
    if not far.size:
        return []
    areas = shapely.area(parts)
    groups = [far[cluster] for cluster in _clusters(parts[far], _ARCHIPELAGO_GAP * _size(parts[stays]).max())]
    needed = [group for group in groups if (is_home & is_wanted)[group].any()]
    if len(needed) > _MOST_INSETS:
        return None

    outlying = []
    for group in groups:
        is_scrap = areas[group].sum() < _SCRAP_AREA * areas[stays].sum()
        if is_wanted[group].any() and not (is_home & is_wanted)[group].any() and not is_scrap:
            outlying.append(group)
    outlying.sort(key=lambda group: -areas[group].sum())
    framed = [*needed, *outlying][:_MOST_INSETS]
    return sorted(framed, key=lambda group: -shapely.total_bounds(parts[group])[3])


def _frames_beside(mainland: np.ndarray, groups: list[np.ndarray]) -> list[Bounds]:
    """A column of frames on the left, since a screen has more width to spare than height."""
    left, bottom, _, top = shapely.total_bounds(mainland)
    height = top - bottom
    gap = _FRAME_GAP * height
    heights = height * np.clip([_size(group).max() / height for group in groups], *_FRAME_HEIGHTS)
    heights *= min(1, (height - gap * (len(groups) - 1)) / heights.sum())
    width = _FRAME_HEIGHTS[1] * height

    frames = []
    frame_top = bottom + heights.sum() + gap * (len(groups) - 1)
    for frame_height in heights:
        frames.append((left - gap - width, frame_top - frame_height, left - gap, frame_top))
        frame_top -= frame_height + gap
    return frames


def _fitted(parts: np.ndarray, frame: Bounds) -> np.ndarray:
    left, bottom, right, top = frame
    top -= _CAPTION_ROOM * (top - bottom)
    room = (1 - 2 * _FRAME_MARGIN) * np.array([right - left, top - bottom])
    scale = min(*(room / _size(parts)), _MOST_ENLARGEMENT)
    old_middle = shapely.get_coordinates(_frame(parts).centroid)
    new_middle = np.array([left + right, bottom + top]) / 2
    return np.asarray(shapely.transform(parts, lambda points: new_middle + scale * (points - old_middle)))


def arranged(geometries: np.ndarray, is_wanted: Mask) -> Arrangement:
    """Project a map, and move its far-off parts into insets so that the mainland fills the frame.

    Parameters
    ----------
    geometries
        The shapes, in degrees or on a plane.
    is_wanted
        Which of them have data. Far-off land with none is left out.

    Returns
    -------
    Arrangement
        An inset has a scale of its own.
    """
    in_degrees = is_in_degrees(geometries)
    parts, owners = shapely.get_parts(geometries, return_index=True)
    if in_degrees:
        parts = unwrapped(parts)
    has_area = shapely.area(parts) > 0
    parts, owners = parts[has_area], owners[has_area]
    is_home = largest_parts(parts, owners)

    stays = _mainland(parts, is_home & is_wanted[owners] if is_wanted.any() else is_home)
    groups = _far_groups(parts, stays, is_home, is_wanted[owners])
    if groups is None or (in_degrees and _size(parts[stays])[0] > _CONTINENTS_DEGREES):
        groups = []
        stays[:] = True

    placed = np.full(len(parts), None, dtype=object)
    for members in (np.flatnonzero(stays), *groups):
        placed[members] = projected(parts[members]) if in_degrees else parts[members]

    frames = []
    bounds = _frames_beside(placed[stays], [placed[group] for group in groups]) if groups else []
    for group, frame in zip(groups, bounds, strict=True):
        placed[group] = _fitted(placed[group], frame)
        largest_first = group[np.argsort(-shapely.area(placed[group]))]
        frames.append((frame, list(dict.fromkeys(owners[largest_first].tolist()))))

    is_placed = ~shapely.is_missing(placed)
    joined = np.full(len(geometries), None, dtype=object)
    shapely.multipolygons(placed[is_placed], indices=owners[is_placed], out=joined)
    return Arrangement(joined, frames)
