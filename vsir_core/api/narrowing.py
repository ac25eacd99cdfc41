"""Which groups and places of a table of periods a user's choices leave."""

from collections.abc import Sequence

from vsir_core.counts.sources import view
from vsir_core.datasets import selection
from vsir_core.datasets.periods import Periods
from vsir_core.errors import unknown_name_error


def groups_kept(periods: Periods, name: str | None) -> list[int]:
    """Find the group of a name, or all groups without one, as indices into `Periods.groups`."""
    if not name:
        return list(range(len(periods.groups)))
    names = [group.name for group in periods.groups]
    matches = [index for index, other in enumerate(names) if other.casefold() == name.strip().casefold()]
    if matches:
        return matches
    if len(names) == 1:
        # The view's own lookup words the error for data that has no groups.
        return [selection.find_group(periods, periods.diseases[0], name)]
    raise unknown_name_error("group", name, names[1:])


def places_kept(periods: Periods, within: str | None, places: str | None, regions: Sequence[str]) -> list[int]:
    """Find the places that fit every choice that was made, as indices into `Periods.places`.

    `within` and `places` are as for `view`, and `regions` names places of any level.
    """
    kept = set(range(len(periods.places)))
    if within or places:
        parent = selection.find_parent(periods, within) if within else None
        level = selection.find_level(periods, places)
        kept = set(selection.places_shown(periods, level, parent))
    if regions:
        kept &= {place for region in regions for place in _places_named(periods, region)}
    return sorted(kept)


def _places_named(periods: Periods, region: str) -> list[int]:
    """A bare name means all its namesakes, since the table tells them apart by their parents."""
    wanted = region.strip().casefold()
    labels = {label for alias, label in periods.aliases.items() if alias.casefold() == wanted}
    by_name = {place.label for place in periods.places if wanted in (place.name.casefold(), place.label.casefold())}
    labels = by_name or labels
    if not labels and len(periods.diseases) == 1:
        # A view also knows named sets of regions, such as "Mainland outside Hubei".
        labels = set(view(periods).find(region))
    if not labels:
        raise unknown_name_error("region", region, [place.label for place in periods.places])
    return [index for index, place in enumerate(periods.places) if place.label in labels]
