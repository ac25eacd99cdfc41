"""The state of the dashboard, all of which lives in the link."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property, partial
from typing import Any
from urllib.parse import parse_qs

from layouts.compare import MOST_DATES
from layouts.controls import TABS
from layouts.sidebar import DRAWS, GAMMA, WINDOW
from vsir_core.datasets.dataset import LONG_DAYS, RECENT_DAYS_OF_LONG, Dataset
from vsir_core.errors import InputError, unknown
from vsir_core.estimators.comparisons import ALTERNATIVES
from vsir_core.estimators.registry import REGISTRY
from vsir_core.figures.annotate import Event
from vsir_core.figures.map_classes import MEASURES
from vsir_core.figures.r_curves import RECENT_DAYS
from vsir_core.forecasts.esir.modifier import Modifier
from vsir_core.forecasts.scenarios.simulation import WhatIf
from vsir_core.reports.remarks import LONGEST, MOST_EVENTS, as_event, checked
from vsir_core.settings import DEFAULTS, PAPER_GAMMAS, SCENARIO_KINDS, SCENARIO_RANGES, Range, Settings, as_day

MOST_REGIONS = 300
MOST_AHEAD = 90
OPENING = {
    "china": (date(2020, 2, 19), ("Hubei", "Guangdong", "Zhejiang", "Beijing", "Heilongjiang")),
    "dengue": (date(2015, 9, 1), ("Tainan City", "Kaohsiung City")),
}
PAPER = (
    "data=china&region=Mainland%2C+30+provinces&as_of=2020-02-19&D=14&w=5&gamma=0.1&interval=published&verdict=r&recoveries=reported"
    "&date=2020-01-27&date=2020-02-03&date=2020-02-10&date=2020-02-17"
)

Query = dict[str, list[str]]


def _one_of(*valid: str) -> Callable[[str], str]:
    def check(text: str) -> str:
        if text not in valid:
            raise unknown("choice", text, valid)
        return text

    return check


def _gamma(text: str) -> float:
    # The slider's step cannot land on 1/14 itself.
    rate = GAMMA.check(text)
    return PAPER_GAMMAS[1] if abs(rate - PAPER_GAMMAS[1]) < 0.0005 else float(rate)


def _modifier(text: str) -> str:
    Modifier.of(text)
    return text


# Link parameter -> the field of Settings, and any check beyond its own.
SETTINGS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "disease": ("disease", str),
    "D": ("duration", str),
    "w": ("window", lambda text: text if text == "auto" else WINDOW.check(text)),
    "method": ("method", _one_of(*REGISTRY)),
    "draws": ("draws", Range("draws", 20, max(DRAWS), whole=True).check),
    **{
        name: (name, str)
        for name in (
            "interval",
            "smoothing",
            "seed",
            "si_mean",
            "si_sd",
            "alpha",
            "ratio",
            "knots",
            "onset",
            "verdict",
            "recoveries",
            "duration_range",
            "si_mean_sd",
            "incomplete",
            "imports",
        )
    },
}
# Link parameter -> its check and its default.
OPTIONS: dict[str, tuple[Callable[[str], Any], Any]] = {
    "gamma": (_gamma, PAPER_GAMMAS[0]),
    "scale": (_one_of("linear", "log"), "linear"),
    "span": (Range("span", 0, 20_000, whole=True).check, RECENT_DAYS),
    "scope": (_one_of("all", "selected"), "all"),
    "project": (_one_of("region", "sum"), "region"),
    "vary": (_one_of(*ALTERNATIVES), "duration"),
    "scenario": (_one_of(*SCENARIO_KINDS), WhatIf.kind),
    "factor": (SCENARIO_RANGES["factor"].check, WhatIf.factor),
    "recovery": (_one_of("own", "17.5", "28", "reference"), "17.5"),
    "follow_day": (SCENARIO_RANGES["day"].check, WhatIf.day),
    "ahead": (Range("ahead", 0, MOST_AHEAD, whole=True).check, WhatIf.ahead),
    "threshold": (SCENARIO_RANGES["threshold"].check, WhatIf.threshold),
    "tab": (_one_of(*TABS), ""),
    "modifier": (_modifier, "vsir"),
    "map": (_one_of(*MEASURES), "verdict"),
    **{name: (partial(checked, name), "") for name in LONGEST},
    "slide": (Range("slide", 0, 20, whole=True).check, 0),
}
# These name things in the dataset, so they are dropped when the dataset changes.
OF_THE_DATASET = (
    "region",
    "as_of",
    "focus",
    "date",
    "versus",
    "versus_date",
    "spike",
    "onset",
    "reference",
    "change_date",
    "event",
    "disease",
)
PARAMETERS = ("data", *dict.fromkeys([*OF_THE_DATASET, *SETTINGS, *OPTIONS]))


def parse_query(search: str) -> Query:
    try:
        return parse_qs(search[:20_000].lstrip("?"), keep_blank_values=True, max_num_fields=1000)
    except ValueError:
        return {"too many parameters": [""]}


@dataclass
class View:
    """A checked link. Whatever was wrong in it is at its default, and named in `damaged`."""

    query: Query
    whole: Dataset  # with the days after the as-of date
    data: str
    damaged: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.damaged += [name[:30] for name in self.query if name not in PARAMETERS][:5]
        for region, day in self._all("spike", self._spike, 100):
            self.whole = (
                self.whole.unspread(region, day)
                if (region, day) in self.whole.spikes
                else self.whole.spread(region, day)
            )
        whole = self.whole
        opening_day, opening_regions = OPENING.get(self.data) or (whole.end, whole.largest(5))
        self.as_of: date = self._last("as_of", self._day, opening_day)

        self.chosen: list[str] = self._all("region", self._region_or_group, MOST_REGIONS)
        if not self.chosen and self.query.get("region") != [""]:
            self.chosen = list(opening_regions)
        self.regions = whole.find(self.chosen)[:MOST_REGIONS]
        self.focus: str = self._last("focus", self._region, (self.regions or opening_regions)[0])
        others = [region for region in (*self.regions, *whole.regions[:2]) if region != self.focus] or [self.focus]
        self.versus: str = self._last("versus", self._region, others[0])
        self.versus_date: date = min(self._last("versus_date", self._day, self.as_of), self.as_of)
        weeks = [self.as_of - timedelta(weeks=back) for back in (1, 0)]
        dates = [day for day in self._all("date", self._day, MOST_DATES) if day <= self.as_of]
        self.listed_dates: list[date] = dates or [day for day in weeks if day >= whole.start]
        self.dates = sorted(self.listed_dates)
        self.reference: str = self._last("reference", self._region, others[0])
        self.change_date: date | None = self._last("change_date", partial(self._day, ahead=MOST_AHEAD), None)

        self.events: list[Event] = self._all("event", as_event, MOST_EVENTS)

        self.settings: Settings = DEFAULTS.but(disease=whole.disease)
        for name in SETTINGS:
            self.settings = self._last(name, partial(self._setting, name), self.settings)
        self.options: dict[str, Any] = {name: self._last(name, *option) for name, option in OPTIONS.items()}

    @cached_property
    def dataset(self) -> Dataset:
        return self.whole.until(self.as_of)

    @property
    def is_cut(self) -> bool:
        """Whether only the last years of a very long dataset are estimated and drawn."""
        return self.whole.index_of(self.as_of) >= LONG_DAYS and 0 < self.options["span"] <= 365

    @property
    def days(self) -> int:
        """Those that are estimated."""
        return RECENT_DAYS_OF_LONG if self.is_cut else self.whole.index_of(self.as_of) + 1

    @property
    def log(self) -> bool:
        return bool(self.options["scale"] == "log")

    @property
    def focus_first(self) -> list[str]:
        return list(dict.fromkeys([self.focus, *self.regions]))

    @property
    def what_if(self) -> WhatIf:
        kind, recovery = self.options["scenario"], self.options["recovery"]
        return WhatIf(
            kind,
            None if kind == "removal" and recovery != "reference" else self.reference,
            day=self.options["follow_day"],
            floor=1 / float(recovery) if recovery[0].isdigit() else 0,
            since=self.change_date,
            **{name: self.options[name] for name in ("factor", "ahead", "threshold")},
        )

    def values(self) -> dict[str, Any]:
        """What each control should show."""
        days = {name: getattr(self, name) for name in ("as_of", "versus_date", "change_date")}
        settings = {name: getattr(self.settings, setting) for name, (setting, _) in SETTINGS.items()}
        places = {"region": self.chosen, "focus": self.focus, "versus": self.versus, "reference": self.reference}
        return {**self.options, **settings, **days, **places, "date": self.listed_dates, "data": self.data}

    def _all(self, name: str, check: Callable[[str], Any], most: int) -> list[Any]:
        texts = [text for text in dict.fromkeys(self.query.get(name, [])) if text]
        good = []
        for text in texts[:most]:
            try:
                good.append(check(text))
            except InputError:
                break
        if len(good) < len(texts):
            self.damaged.append(name)
        return good

    def _last(self, name: str, check: Callable[[str], Any], default: Any) -> Any:
        return (self._all(name, check, 1) or [default])[0]

    def _setting(self, name: str, text: str) -> Settings:
        setting, check = SETTINGS[name]
        return self.settings.but(**{setting: check(text)})

    def _day(self, text: str, ahead: int = 0) -> date:
        if not self.whole.start <= (day := as_day(text)) <= self.whole.end + timedelta(days=ahead):
            raise InputError("The day is outside the data.")
        return day

    def _region(self, text: str) -> str:
        return self.whole.find(text)[0]

    def _region_or_group(self, text: str) -> str:
        return text if text in self.whole.groups else self._region(text)

    def _spike(self, text: str) -> tuple[str, date]:
        region, _, day = text.rpartition(":")
        self.whole.spread(region, day)
        return self._region(region), as_day(day)
