"""What the user decides about alerts: how many may be false, what is no baseline, and where one case is enough."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from math import isfinite

from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.selection import find_disease
from vsir_core.datasets.subjects import Measure
from vsir_core.disease_names import find_disease_name
from vsir_core.errors import InputError
from vsir_core.settings import Day, as_day

FALSE_ALARMS = 0.01
FALSE_ALARMS_RANGE = (0.0001, 0.2)

# Keys of `disease_words.NAMES`. The list is model-written, and only ever suggested: some are endemic in places.
_ONE_CASE_MATTERS = frozenset(
    {
        "anthrax",
        "avian influenza",
        "botulism",
        "cchf",
        "cholera",
        "diphtheria",
        "ebola",
        "guinea worm",
        "lassa fever",
        "marburg virus disease",
        "measles",
        "mers",
        "neonatal tetanus",
        "nipah",
        "plague",
        "polio",
        "smallpox",
        "viral haemorrhagic fever",
        "yellow fever",
    }
)

Span = str | tuple[Day, Day]


@dataclass(frozen=True)
class AlertRules:
    """The choices behind a set of alerts. `of` makes them from what a user gives.

    Attributes
    ----------
    false_alarms
        The chance that a usual period of one series raises an alert.
    exclude
        The first and last day of each span that is left out of the baseline.
    thresholds
        Fixed thresholds, by the name of the disease. A value that reaches one raises an alert.
    """

    false_alarms: float = FALSE_ALARMS
    exclude: tuple[tuple[date, date], ...] = ()
    thresholds: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        false_alarms: float = FALSE_ALARMS,
        exclude: str | Iterable[Span] = (),
        thresholds: Mapping[str, float] | str | Iterable[str] = (),
    ) -> "AlertRules":
        """Check a user's choices.

        Parameters
        ----------
        false_alarms
            A chance within `FALSE_ALARMS_RANGE`.
        exclude
            Spans, each as "START:END" or as a pair of days.
        thresholds
            A number for each disease, or texts such as "measles=1".

        Returns
        -------
        AlertRules
            The same choices, as dates and numbers.

        Raises
        ------
        InputError
            If one is malformed or out of range.
        """
        lowest, highest = FALSE_ALARMS_RANGE
        if not isinstance(false_alarms, int | float) or not lowest <= false_alarms <= highest:
            raise InputError(f"The rate of false alarms must be from {lowest} to {highest}, where 0.01 is one in 100.")
        spans = [exclude] if isinstance(exclude, str) else exclude
        return cls(float(false_alarms), tuple(_span(span) for span in spans), _thresholds(thresholds))

    def fixed_thresholds(self, periods: Periods) -> dict[str, float]:
        """Match the fixed thresholds with the diseases of a table.

        Parameters
        ----------
        periods
            The table. If it has one disease without a name, any name means that one.

        Returns
        -------
        dict
            The thresholds, by the names that the table uses.

        Raises
        ------
        InputError
            If a name fits no disease, or several.
        """
        return {_disease_named(periods, name): value for name, value in self.thresholds.items()}


def suggested_threshold(disease: DiseaseSeries) -> float | None:
    """Suggest a fixed threshold for a disease of which a single case calls for action.

    Parameters
    ----------
    disease
        Its series. It is known by its name, in any of the languages that the reader knows, or by its preset.

    Returns
    -------
    float or None
        One case, or None for any other disease, and for shares and levels.
    """
    key = _key_of(disease.name) or _key_of(disease.preset or "")
    return 1.0 if disease.measure is Measure.COUNT and key in _ONE_CASE_MATTERS else None


def _key_of(name: str) -> str | None:
    found = find_disease_name(name)
    return found.key if found else None


def _disease_named(periods: Periods, name: str) -> str:
    names = periods.disease_names
    if names == [""] or (len(names) == 1 and not name):
        return names[0]
    if not name:
        raise InputError("The data holds several diseases, so a threshold must name one, as in measles=1.")
    same_name = [other for other in names if other.casefold() == name.casefold()]
    same_disease = [other for other in names if _key_of(name) and _key_of(other) == _key_of(name)]
    if same_name or len(same_disease) == 1:
        return (same_name or same_disease)[0]
    if len(names) == 1 and name.casefold() not in names[0].casefold():
        raise InputError(f'There is a threshold for "{name[:100]}", but the data is about {names[0]}.')
    return find_disease(periods, name).name


def _span(span: Span) -> tuple[date, date]:
    days = span.split(":") if isinstance(span, str) else span
    if not isinstance(days, list | tuple) or len(days) != 2:
        raise InputError(f'"{str(span)[:100]}" is no span to exclude. Write it as 2020-03-01:2022-06-30.')
    first, last = (as_day(day) for day in days)
    if last < first:
        raise InputError(f"The span to exclude ends on {last}, before it starts on {first}.")
    return first, last


def _thresholds(given: Mapping[str, float] | str | Iterable[str]) -> dict[str, float]:
    pairs: list[tuple[str, float | str]]
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        texts = [given] if isinstance(given, str) else given
        pairs = [(name, number) for name, _, number in (text.rpartition("=") for text in texts)]

    thresholds = {}
    for name, number in pairs:
        try:
            value = float(number)
        except (TypeError, ValueError):
            value = 0.0
        if not (isfinite(value) and value > 0):
            raise InputError(f'"{str(number)[:100]}" is no threshold. Give a number above 0, as in measles=1.')
        thresholds[name.strip()] = value
    return thresholds
