"""The call that asks of every disease and place whether it is unusual."""

from collections.abc import Iterable, Mapping

import numpy as np

from vsir_core.alerting.result import Alerts, find_alerts
from vsir_core.alerting.rules import FALSE_ALARMS, AlertRules, Span
from vsir_core.api.calls import Regions
from vsir_core.api.narrowing import groups_kept, places_kept
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.selection import find_disease
from vsir_core.datasets.views import periods_of
from vsir_core.errors import InputError
from vsir_core.settings import Day


def alerts(
    data: Periods | Dataset,
    *,
    since: Day | None = None,
    false_alarms: float = FALSE_ALARMS,
    exclude: str | Iterable[Span] = (),
    threshold: Mapping[str, float] | str | Iterable[str] = (),
    regions: Regions = None,
    disease: str | None = None,
    group: str | None = None,
    within: str | None = None,
    places: str | None = None,
) -> Alerts:
    """Find the diseases, places and groups that are above what was to be expected.

    Each period is judged from the periods before it. A day is judged together with the six before it.

    Parameters
    ----------
    data
        The table from `load_periods`, or a dataset from `load`.
    since
        Judge every period that ends on this day or later. By default each disease's last period alone is judged.
    false_alarms
        The chance that a usual period of one series raises an alert.
    exclude
        Spans to leave out of the baseline, each as "2020-03-01:2022-06-30" or as a pair of days.
    threshold
        Fixed thresholds, such as `{"measles": 1}`. A value that reaches one raises an alert.
    regions, disease, group, within, places
        Which series to judge. By default every disease is, in every group and at every level of places.

    Returns
    -------
    Alerts
        `to_df` gives a row for each series and period, and `events` ranks the alerts of the last period.

    Raises
    ------
    InputError
        If a choice is malformed, or no series or period fits the choices.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> dengue = vsir.load_periods("dengue").until("2014-11-09")
    >>> vsir.alerts(dengue).events()[["region", "level"]].head(1)
               region      level
    0  Kaohsiung City  far above
    """
    rules = AlertRules.of(false_alarms, exclude, threshold)
    periods = periods_of(data) if isinstance(data, Dataset) else data
    kept_groups = groups_kept(periods, group)
    kept_places = places_kept(periods, within, places, [regions] if isinstance(regions, str) else list(regions or ()))

    rows = {}
    for series in [find_disease(periods, disease)] if disease else periods.diseases:
        rows[series.name] = np.flatnonzero(np.isin(series.group, kept_groups) & np.isin(series.place, kept_places))
    if not any(len(kept) for kept in rows.values()):
        raise InputError(f"{periods.name} has no values for that disease, group and places.")
    return find_alerts(periods, rules, since, rows)
