"""The parameters that a link can hold, with their checks and defaults."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import parse_qs

from layouts.compare import COMPARED, SCALES
from layouts.controls import TABS
from layouts.sidebar import DRAW_COUNTS, GAMMA_RANGE, WINDOW_RANGE
from layouts.signals import MAX_RULE_LETTERS
from vsir_core.alerting.rules import FALSE_ALARMS, FALSE_ALARMS_RANGE
from vsir_core.datasets.suppression import checked_limit
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.estimators.comparisons import SENSITIVITY_VALUES
from vsir_core.estimators.registry import REGISTRY
from vsir_core.figures.map_classes import map_measure
from vsir_core.figures.r_curves import RECENT_DAYS
from vsir_core.forecasts.esir.modifier import Modifier
from vsir_core.forecasts.scenarios.simulation import WhatIf
from vsir_core.reports.remarks import MAX_TEXT_LETTERS, checked_remark
from vsir_core.settings import PAPER_GAMMAS, SCENARIO_KINDS, SCENARIO_RANGES, Range

# The values of each parameter in a link, as text.
Query = dict[str, list[str]]
# Turns a parameter's text into its value, or raises InputError.
Check = Callable[[str], Any]

MAX_HORIZON_DAYS = 90
_MAX_QUERY_CHARACTERS = 20_000
_MAX_QUERY_FIELDS = 1000
_HALF_A_GAMMA_STEP = 0.0005  # per day

# The link behind the button "As in the paper".
PAPER_SEARCH = (
    "data=china&region=Mainland%2C+30+provinces&as_of=2020-02-19"
    "&D=14&w=5&gamma=0.1&interval=published&verdict=r&recoveries=reported"
    "&date=2020-01-27&date=2020-02-03&date=2020-02-10&date=2020-02-17"
)


class SettingParameter(NamedTuple):
    """A parameter that sets a field of `Settings`. `Settings` checks its own fields, so `check` only adds limits."""

    field: str
    check: Check = str


class OptionParameter(NamedTuple):
    """A parameter that is no part of `Settings`, such as the open tab or a scenario's contact factor."""

    check: Check
    default: Any


def _one_of(*choices: str) -> Check:
    def check(text: str) -> str:
        if text not in choices:
            raise unknown_name_error("choice", text, choices)
        return text

    return check


def _check_window(text: str) -> int | str:
    if text == "auto":
        return text
    return WINDOW_RANGE.check(text)


def _check_gamma(text: str) -> float:
    gamma = GAMMA_RANGE.check(text)
    one_fourteenth = PAPER_GAMMAS[1]
    # The slider's steps cannot land on 1/14 itself, so the nearest stands for it.
    if abs(gamma - one_fourteenth) < _HALF_A_GAMMA_STEP:
        return one_fourteenth
    return float(gamma)


def _check_modifier(text: str) -> str:
    Modifier.of(text)  # raises if the text is no modifier
    return text


def _check_length(text: str) -> str:
    if len(text) > MAX_RULE_LETTERS:
        raise InputError("The text is too long.")
    return text


# These pick the part of a dataset that is shown. For data of one disease, "disease" names a preset.
SUBJECT_PARAMETERS = ("disease", "group", "within", "places")
# These hold for one disease only, so they are dropped when it changes.
DURATION_PARAMETERS = ("D", "duration_range", "si_mean", "si_sd", "si_mean_sd")

SETTINGS = {
    "D": SettingParameter("duration"),
    "w": SettingParameter("window", _check_window),
    "method": SettingParameter("method", _one_of(*REGISTRY)),
    "draws": SettingParameter("draws", Range("draws", 20, max(DRAW_COUNTS), whole=True).check),
    "interval": SettingParameter("interval"),
    "smoothing": SettingParameter("smoothing"),
    "seed": SettingParameter("seed"),
    "si_mean": SettingParameter("si_mean"),
    "si_sd": SettingParameter("si_sd"),
    "alpha": SettingParameter("alpha"),
    "ratio": SettingParameter("ratio"),
    "knots": SettingParameter("knots"),
    "onset": SettingParameter("onset"),
    "verdict": SettingParameter("verdict"),
    "recoveries": SettingParameter("recoveries"),
    "duration_range": SettingParameter("duration_range"),
    "si_mean_sd": SettingParameter("si_mean_sd"),
    "incomplete": SettingParameter("incomplete"),
    "imports": SettingParameter("imports"),
}

OPTIONS = {
    "gamma": OptionParameter(_check_gamma, default=PAPER_GAMMAS[0]),
    "scale": OptionParameter(_one_of("linear", "log"), default="linear"),
    "span": OptionParameter(Range("span", 0, 20_000, whole=True).check, default=RECENT_DAYS),
    "scope": OptionParameter(_one_of("all", "selected"), default="all"),
    "compare": OptionParameter(_one_of(*COMPARED), default=""),
    "by": OptionParameter(_check_length, default=""),  # the header of a breakdown, such as "age"
    "per": OptionParameter(_one_of(*SCALES), default="count"),
    "project": OptionParameter(_one_of("region", "sum"), default="region"),
    "vary": OptionParameter(_one_of(*SENSITIVITY_VALUES), default="duration"),
    "scenario": OptionParameter(_one_of(*SCENARIO_KINDS), default=WhatIf.kind),
    "factor": OptionParameter(SCENARIO_RANGES["factor"].check, default=WhatIf.factor),
    "recovery": OptionParameter(_one_of("own", "17.5", "28", "reference"), default="17.5"),
    "follow_day": OptionParameter(SCENARIO_RANGES["day"].check, default=WhatIf.day),
    "ahead": OptionParameter(Range("ahead", 0, MAX_HORIZON_DAYS, whole=True).check, default=WhatIf.ahead),
    "threshold": OptionParameter(SCENARIO_RANGES["threshold"].check, default=WhatIf.threshold),
    "tab": OptionParameter(_one_of(*TABS), default=""),
    "modifier": OptionParameter(_check_modifier, default="vsir"),
    "map": OptionParameter(map_measure, default="verdict"),
    "false_alarms": OptionParameter(Range("false_alarms", *FALSE_ALARMS_RANGE).check, default=FALSE_ALARMS),
    # These two are typed, so they are checked where they are used, and the page says what is wrong with them.
    "exclude": OptionParameter(_check_length, default=""),
    "fixed": OptionParameter(_check_length, default=""),
    "signal": OptionParameter(_check_length, default=""),
    # The title, the organisation and the remarks of a hand-out.
    **{name: OptionParameter(partial(checked_remark, name), default="") for name in MAX_TEXT_LETTERS},
    "suppress": OptionParameter(checked_limit, default=0),
    "slide": OptionParameter(Range("slide", 0, 20, whole=True).check, default=0),
}

# These name things in the dataset, so they are dropped when the dataset changes.
DATASET_PARAMETERS = (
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
    "exclude",
    "fixed",
    "signal",
    "shapes",
    "pair",
    "by",
    *SUBJECT_PARAMETERS,
)


def parse_query(search: str) -> Query:
    """The parameters in `search`, which is the part of a link from its question mark on. They are not yet checked."""
    text = search[:_MAX_QUERY_CHARACTERS].lstrip("?")
    try:
        return parse_qs(text, keep_blank_values=True, max_num_fields=_MAX_QUERY_FIELDS)
    except ValueError:
        # The page names any unknown parameter in a notice, and so shows these words.
        return {"too many parameters": [""]}


def pairs_in(query: Query) -> dict[str, str]:
    """The name of each region's shape on the map, from the parameters "pair", which are written REGION=SHAPE."""
    pairs = {}
    for text in query.get("pair", []):
        region, _, shape = text.partition("=")
        if shape:
            pairs[region] = shape
    return pairs


def without(query: Query, names: Collection[str]) -> Query:
    """A copy of the parameters without those of these names."""
    return {name: texts for name, texts in query.items() if name not in names}


def search_of(view_data: Any) -> str:
    """The link's query string, from the data of the store "view" or "live". A browser may send anything for that."""
    if not isinstance(view_data, dict):
        return ""
    return str(view_data.get("search", ""))


def query_of(view_data: Any) -> Query:
    """The link's unchecked parameters, from the data of the store "view" or "live"."""
    return parse_query(search_of(view_data))
