"""One event from the alerts that an outbreak raises in its district, its province and its groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vsir_core.datasets.subjects import Place

# An event is named after the narrowest place that has this share of its excess.
_MOST_OF_THE_EXCESS = 0.6
# Beyond one in this power of ten nothing is more certain, and size alone sets the order.
_FULL_SURPRISE = 10.0
# What an excess without cases, such as that of a level, weighs as for each time that it holds the expected value.
_CASES_IN_A_DOUBLING = 10.0


@dataclass(frozen=True)
class Event:
    """Alerts that belong together, as labels of the rows that they were found in.

    Attributes
    ----------
    lead
        The alert that names the event.
    members
        All its alerts, the lead among them.
    """

    lead: int
    members: tuple[int, ...]


def priority(rows: pd.DataFrame) -> pd.Series:
    """Weigh alerts by the size and the surprise of their excess.

    Parameters
    ----------
    rows
        With the columns `surprise`, `excess_cases`, `observed` and `expected`.

    Returns
    -------
    Series
        The surprise, up to a limit, times the logarithm of the excess cases.
    """
    relative_excess = (rows["observed"] / rows["expected"] - 1).clip(upper=100)
    size = rows["excess_cases"].fillna(_CASES_IN_A_DOUBLING * relative_excess).fillna(rows["observed"])
    return rows["surprise"].fillna(1).clip(1, _FULL_SURPRISE) * np.log1p(size.clip(lower=0))


def wider_places(places: Sequence[Place]) -> list[int | None]:
    """Give each place its parent, or else the smallest total that it is part of.

    Parameters
    ----------
    places
        Those of a table of periods.

    Returns
    -------
    list
        An index into them for each, or None at the top.
    """
    wider = [place.parent for place in places]
    totals = sorted(
        (index for index, place in enumerate(places) if place.members), key=lambda i: len(places[i].members)
    )
    for total in totals:
        for member in places[total].members:
            if wider[member] is None and len(places[member].members) < len(places[total].members):
                wider[member] = total
    overall = next((index for index, place in enumerate(places) if place.level < 0 and wider[index] is None), None)
    return [overall if above is None and places[index].level >= 0 else above for index, above in enumerate(wider)]


def gather_events(alerts: pd.DataFrame, wider: Sequence[int | None]) -> list[Event]:
    """Join the alerts of one disease and period into events.

    A place's groups are one event. A place and those within it are one too, unless most of its excess lies in one of
    them: the event is then named after that one, and alerts elsewhere within it are events of their own.

    Parameters
    ----------
    alerts
        With the columns `place` and `group_index`, and those that `priority` needs.
    wider
        The result of `wider_places`.

    Returns
    -------
    list of Event
        In no particular order. Each alert is in one.
    """
    ranked = alerts.assign(is_everyone=alerts["group_index"] == 0, priority=priority(alerts))
    ranked = ranked.sort_values(["is_everyone", "priority"], ascending=False)
    rows_at: dict[int, list[int]] = {}
    for row, place in zip(ranked.index, ranked["place"], strict=True):
        rows_at.setdefault(place, []).append(row)

    # For each place with an alert, and for None above them all, the nearest such places within it.
    nearest_within: dict[int | None, list[int]] = {}
    for place in rows_at:
        above = wider[place]
        while above is not None and above not in rows_at:
            above = wider[above]
        nearest_within.setdefault(above, []).append(place)

    has_cases = alerts["excess_cases"].notna().all()
    excess = alerts["excess_cases" if has_cases else "surprise"].fillna(alerts["observed"]).to_dict()

    def rows_under(place: int) -> list[int]:
        return [*rows_at[place], *(row for part in nearest_within.get(place, ()) for row in rows_under(part))]

    events = []
    waiting: list[tuple[int, list[int]]] = [(place, []) for place in nearest_within.get(None, ())]
    while waiting:
        place, rows_above = waiting.pop()
        parts = sorted(nearest_within.get(place, ()), key=lambda part: -excess[rows_at[part][0]])
        if parts and excess[rows_at[parts[0]][0]] >= _MOST_OF_THE_EXCESS * excess[rows_at[place][0]]:
            waiting.append((parts[0], [*rows_above, *rows_at[place]]))
            waiting.extend((part, []) for part in parts[1:])
        else:
            events.append(Event(rows_at[place][0], (*rows_above, *rows_under(place))))
    return events
