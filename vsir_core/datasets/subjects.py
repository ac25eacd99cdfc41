"""What a series is about: its measure, its place and its group of people."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from vsir_core.datasets.units import Unit

# Added to the name of a parent, for its cases that are listed under no place within it.
REMAINDER = " (no finer place)"
# The place of the cases that have none.
UNNAMED = "(no region)"
UNNAMED_DISEASE = "(no disease)"


class Measure(StrEnum):
    """What kind of number a series holds. Only counts can be added up."""

    COUNT = "count"  # new cases
    SHARE = "share"  # in percent, such as of tests or of visits
    LEVEL = "level"  # anything else, such as a rate or the viral load in wastewater


class PlaceKind(StrEnum):
    """Where the numbers of a place come from."""

    REPORTED = "reported"  # from its own rows in the file
    TOTAL = "total"  # from its own rows, which hold the cases of other places too
    SUMMED = "summed"  # from adding up the places within it


@dataclass(frozen=True)
class Place:
    """A country, province, district or any other place.

    Attributes
    ----------
    name
        As the table of periods writes it. Places under different parents may share a name.
    label
        Its name as a region of a `Dataset`, which tells namesakes apart: "Central, Norland".
    parent
        The place that it lies within, as an index into `Periods.places`, or None at the top.
    level
        An index into `Periods.levels`, or -1 for a total above all of them.
    kind
        Where its numbers come from.
    members
        For a total that was recognised by its values, the places that add up to it. They need not be its
        children, since such totals can overlap, as Europe and the European Union do.
    """

    name: str
    label: str
    parent: int | None = None
    level: int = 0
    kind: PlaceKind = PlaceKind.REPORTED
    members: tuple[int, ...] = ()

    @property
    def is_remainder(self) -> bool:
        """Whether it stands for those cases of its parent that have no finer place."""
        return self.name.endswith(REMAINDER)


@dataclass(frozen=True)
class Group:
    """A stratum of people, such as an age band, a sex, or both together.

    Attributes
    ----------
    traits
        What sets it apart, as pairs of a header and a label: `(("age", "65+"), ("sex", "F"))`. Everyone has none.
    """

    traits: tuple[tuple[str, str], ...] = ()

    @property
    def name(self) -> str:
        """Its labels, such as "65+, F". That of everyone is empty."""
        return ", ".join(label for _, label in self.traits)

    @property
    def headers(self) -> tuple[str, ...]:
        """What it is a group by. Groups with the same headers belong to one breakdown."""
        return tuple(header for header, _ in self.traits)


EVERYONE = Group()


@dataclass(frozen=True)
class Subject:
    """Which part of the table of periods a `Dataset` shows. Empty text stands for "not named" or "all".

    Attributes
    ----------
    disease
        As the file names it.
    group
        The name of the group of people.
    within
        The place whose parts are the regions.
    places
        The level of places that are the regions, by its header, such as "district".
    measure
        What kind of number the data holds.
    header
        What the file calls that number, such as "viral_load_gc_per_l".
    out_of
        What the file calls the denominator, such as "Specimens tested".
    unit
        How long a reporting period is, or None if only the days of the reports can tell.
    filters
        The rows that were kept, as pairs of a header and a value.
    exported
        The day on which the file was taken, if its last period had not ended by then.
    suppressed
        Counts under this number have been replaced by stand-ins, for handing out. With 0 none has.
    """

    disease: str = ""
    group: str = ""
    within: str = ""
    places: str = ""
    measure: Measure = Measure.COUNT
    header: str = ""
    out_of: str = ""
    unit: Unit | None = None
    filters: tuple[tuple[str, str], ...] = ()
    exported: date | None = None
    suppressed: int = 0
