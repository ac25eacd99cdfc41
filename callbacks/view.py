"""The state of the dashboard, all of which lives in the link."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import cached_property, partial
from typing import Any, TypeVar

from callbacks.parameters import DATASET_PARAMETERS, MAX_HORIZON_DAYS, OPTIONS, SETTINGS, Query, SettingParameter
from layouts.compare import MAX_DATES
from layouts.overview import MONTHLY_SPAN_DAYS
from vsir_core.alerting.rules import AlertRules
from vsir_core.datasets.dataset import LONG_DATASET_DAYS, RECENT_SPAN_DAYS, Dataset
from vsir_core.datasets.units import Unit
from vsir_core.errors import InputError
from vsir_core.forecasts.scenarios.simulation import WhatIf
from vsir_core.reports.remarks import MAX_EVENTS, parse_event
from vsir_core.settings import DEFAULTS, Settings, as_day

T = TypeVar("T")

# Every parameter that a link can hold, once each.
PARAMETERS = tuple(dict.fromkeys(["data", *DATASET_PARAMETERS, *SETTINGS, *OPTIONS]))

MAX_REGIONS = 300
_MAX_SPIKES = 100
_MAX_UNKNOWN_PARAMETERS_NAMED = 5
_MAX_UNKNOWN_NAME_CHARACTERS = 30
_DAYS_IN_A_YEAR = 365

# The as-of date and the regions that these built-in datasets open on.
_OPENING_VIEWS = {
    "china": (date(2020, 2, 19), ("Hubei", "Guangdong", "Zhejiang", "Beijing", "Heilongjiang")),
    "dengue": (date(2015, 9, 1), ("Tainan City", "Kaohsiung City")),
}
# Any other opens on its last day, with this many regions: the largest up to the as-of date.
_OPENING_REGION_COUNT = 5


class View:
    """A checked link. Whatever was wrong in it is at its default, and named in `damaged`.

    Attributes
    ----------
    whole
        The link's disease, group and places, with its spikes spread, including the days after the as-of date.
    as_of
        The last day whose counts are used.
    selection
        The regions and groups of regions that are chosen in the sidebar.
    regions
        The same, with each group replaced by its regions.
    focus
        The region for whatever shows only one.
    versus, versus_date
        The region and the day whose R the Compare page sets against that of `focus`.
    listed_dates, dates
        The days that the Compare page shows R on, in the link's order and in order of time.
    reference, change_date
        A scenario's reference region, and the day on which its change begins.
    events
        The day and the label of each event to mark on the charts.
    settings
        How R is estimated.
    options
        The value of each parameter in `callbacks.parameters.OPTIONS`.
    damaged
        The names of the parameters that are unknown or have a wrong value.
    """

    def __init__(self, query: Query, whole: Dataset, dataset_id: str, damaged: Sequence[str] = ()) -> None:
        self.query = query
        self.whole = whole
        self.dataset_id = dataset_id
        self.damaged = [*_unknown_parameters(query), *damaged]
        self._apply_spikes()

        opening_day, opening_regions = self._opening_view()
        self.as_of = self._read_one("as_of", self._check_day, default=opening_day)
        # Regions that were picked for a later day would tell what was yet to happen.
        if self.as_of < opening_day or not opening_regions:
            opening_regions = self.dataset.largest(_OPENING_REGION_COUNT)
        self.selection = self._read_selection(default=opening_regions)
        self.regions = self.whole.find(self.selection)[:MAX_REGIONS]
        first_region = self.regions[0] if self.regions else opening_regions[0]
        self.focus = self._read_one("focus", self._check_region, default=first_region)

        other_region = self._region_other_than_focus()
        self.versus = self._read_one("versus", self._check_region, default=other_region)
        versus_date = self._read_one("versus_date", self._check_day, default=self.as_of)
        self.versus_date = min(versus_date, self.as_of)
        self.listed_dates = self._read_comparison_dates()
        self.dates = sorted(self.listed_dates)

        self.reference = self._read_one("reference", self._check_region, default=other_region)
        check_change_date = partial(self._check_day, days_past_end=MAX_HORIZON_DAYS)
        self.change_date: date | None = self._read_one("change_date", check_change_date, default=None)

        self.events = self._read_many("event", parse_event, limit=MAX_EVENTS)
        self.settings = self._read_settings()
        self.options: dict[str, Any] = {}
        for name, option in OPTIONS.items():
            # Only the whole table can tell a wrong breakdown, so that is known to be damaged already.
            is_usable = name not in damaged
            self.options[name] = self._read_one(name, option.check, option.default) if is_usable else option.default
        # A few weeks would hold hardly any months.
        if whole.subject.unit is Unit.MONTH and 0 < self.options["span"] < _DAYS_IN_A_YEAR:
            self.options["span"] = MONTHLY_SPAN_DAYS

    @cached_property
    def dataset(self) -> Dataset:
        """The data as it was known on the as-of date."""
        return self.whole.until(self.as_of)

    @property
    def recent_only(self) -> bool:
        """Whether only the last years of a very long dataset are estimated and drawn."""
        is_very_long = self.whole.index_of(self.as_of) >= LONG_DATASET_DAYS
        draws_at_most_a_year = 0 < self.options["span"] <= _DAYS_IN_A_YEAR
        return is_very_long and draws_at_most_a_year

    @property
    def estimated_days(self) -> int:
        """The number of days that R is estimated for."""
        if self.recent_only:
            return RECENT_SPAN_DAYS
        return self.whole.index_of(self.as_of) + 1

    @property
    def log_scale(self) -> bool:
        """Whether charts have a logarithmic axis."""
        return bool(self.options["scale"] == "log")

    @property
    def focus_first(self) -> list[str]:
        """The region in focus, followed by the other chosen regions."""
        return list(dict.fromkeys([self.focus, *self.regions]))

    @property
    def what_if(self) -> WhatIf:
        """The scenario that the link describes."""
        kind = self.options["scenario"]
        recovery = self.options["recovery"]
        needs_reference = kind != "removal" or recovery == "reference"
        # Any other choice is a number of days to recover.
        least_recovery_rate = 0 if recovery in ("own", "reference") else 1 / float(recovery)
        return WhatIf(
            kind=kind,
            reference=self.reference if needs_reference else None,
            day=self.options["follow_day"],
            floor=least_recovery_rate,
            factor=self.options["factor"],
            since=self.change_date,
            ahead=self.options["ahead"],
            threshold=self.options["threshold"],
        )

    @property
    def alert_rules(self) -> AlertRules:
        """The link's rules for alerts. Raises InputError if a span or a threshold is mistyped."""
        spans = re.split("[;,]", self.options["exclude"].replace(" ", ""))
        # A disease's name may hold a comma, so only one that follows a threshold parts two of them.
        thresholds = re.sub(r"(=[\d. ]+),(?!\d)", r"\1;", self.options["fixed"]).split(";")
        return AlertRules.of(self.options["false_alarms"], filter(None, spans), filter(str.strip, thresholds))

    def control_values(self) -> dict[str, Any]:
        """What the controls should show, by the name of their parameter."""
        settings = {name: getattr(self.settings, parameter.field) for name, parameter in SETTINGS.items()}
        subject = self.whole.subject
        return {
            **self.options,
            **settings,
            "data": self.dataset_id,
            "disease": subject.disease or self.settings.disease,
            "group": subject.group,
            "within": subject.within,
            "places": subject.places,
            "region": self.selection,
            "as_of": self.as_of,
            "focus": self.focus,
            "versus": self.versus,
            "versus_date": self.versus_date,
            "date": self.listed_dates,
            "reference": self.reference,
            "change_date": self.change_date,
        }

    def _read_many(self, name: str, check: Callable[[str], T], limit: int) -> list[T]:
        """A parameter's distinct values, up to the first wrong one. A wrong one, or too many, count as damage."""
        texts = [text for text in dict.fromkeys(self.query.get(name, [])) if text]
        values = []
        for text in texts[:limit]:
            try:
                values.append(check(text))
            except InputError:
                break
        if len(values) < len(texts):
            self.damaged.append(name)
        return values

    def _read_one(self, name: str, check: Callable[[str], T], default: T) -> T:
        values = self._read_many(name, check, limit=1)
        return values[0] if values else default

    def _apply_spikes(self) -> None:
        """A spike in the link is a difference from the data: it undoes one that the data has spread already."""
        for region, day in self._read_many("spike", self._check_spike, limit=_MAX_SPIKES):
            if (region, day) in self.whole.spikes:
                self.whole = self.whole.unspread(region, day)
            else:
                self.whole = self.whole.spread(region, day)

    def _opening_view(self) -> tuple[date, Sequence[str]]:
        if self.dataset_id in _OPENING_VIEWS and not (self.whole.subject.within or self.whole.subject.places):
            return _OPENING_VIEWS[self.dataset_id]
        return self.whole.end, ()

    def _read_selection(self, default: Sequence[str]) -> list[str]:
        # "region=" with no value means that the user has taken every region out.
        if self.query.get("region") == [""]:
            return []
        return self._read_many("region", self._check_region_or_group, limit=MAX_REGIONS) or list(default)

    def _region_other_than_focus(self) -> str:
        for region in (*self.regions, *self.whole.regions[:2]):
            if region != self.focus:
                return region
        return self.focus

    def _read_comparison_dates(self) -> list[date]:
        in_link = self._read_many("date", self._check_day, limit=MAX_DATES)
        up_to_as_of = [day for day in in_link if day <= self.as_of]
        if up_to_as_of:
            return up_to_as_of
        week_before = self.as_of - timedelta(weeks=1)
        return [day for day in (week_before, self.as_of) if day >= self.whole.start]

    def _read_settings(self) -> Settings:
        """One setting is changed at a time, so that a wrong one leaves the others in place."""
        settings = DEFAULTS.but(disease=self.whole.disease)
        for name, parameter in SETTINGS.items():
            settings = self._read_one(name, partial(_with_setting, settings, parameter), default=settings)
        return settings

    def _check_day(self, text: str, days_past_end: int = 0) -> date:
        day = as_day(text)
        if day < self.whole.start or day > self.whole.end + timedelta(days=days_past_end):
            raise InputError("The day is outside the data.")
        return day

    def _check_region(self, text: str) -> str:
        return self.whole.find(text)[0]

    def _check_region_or_group(self, text: str) -> str:
        if text in self.whole.groups:
            return text
        return self._check_region(text)

    def _check_spike(self, text: str) -> tuple[str, date]:
        region, _, day = text.rpartition(":")
        self.whole.spread(region, day)  # raises if that day cannot be spread
        return self._check_region(region), as_day(day)


def _unknown_parameters(query: Query) -> list[str]:
    names = [name[:_MAX_UNKNOWN_NAME_CHARACTERS] for name in query if name not in PARAMETERS]
    return names[:_MAX_UNKNOWN_PARAMETERS_NAMED]


def _with_setting(settings: Settings, parameter: SettingParameter, text: str) -> Settings:
    return settings.but(**{parameter.field: parameter.check(text)})
