"""Every default and its valid range."""

from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime
from numbers import Real
from typing import Any, Literal

from vsir_core.diseases import DEFAULT_DISEASE, DISEASES, Disease, disease_key
from vsir_core.errors import InputError, unknown_name_error

Day = str | date  # a date, or its ISO text
Incomplete = int | Literal["auto"]  # a value of Settings.incomplete

_MAX_QUOTED_CHARACTERS = 40


@dataclass(frozen=True)
class Range:
    """The values that a numeric option may take.

    Attributes
    ----------
    label
        What the option is called at the start of an error message.
    low, high
        The smallest and the largest valid value.
    whole
        Whether only whole numbers are valid.
    """

    label: str
    low: float
    high: float
    whole: bool = False

    def check(self, value: object) -> Any:
        """Read a value, and make sure that it is valid.

        Parameters
        ----------
        value
            A number or its text, which may be a fraction such as "1/14".

        Returns
        -------
        int or float
            The number: an int if the range is of whole numbers, and otherwise a float.

        Raises
        ------
        InputError
            If the value is not a number in the range.
        """
        value = _evaluate_fraction(value)
        number = _as_number(value)
        if number is None or not self._contains(number):
            kind = "a whole number" if self.whole else "a number"
            limits = f"from {self.low:.10g} to {self.high:.10g}"
            raise InputError(f"{self.label} must be {kind} {limits}, not {_excerpt(value)}.")
        return int(number) if self.whole else number

    def _contains(self, number: float) -> bool:
        if self.whole and not number.is_integer():
            return False
        return self.low <= number <= self.high


def _excerpt(value: object) -> str:
    return str(value)[:_MAX_QUOTED_CHARACTERS]


def _evaluate_fraction(value: object) -> object:
    """Text such as "1/14" becomes its quotient, and anything else stays as it is."""
    if not isinstance(value, str) or "/" not in value:
        return value
    numerator, _, denominator = value.partition("/")
    try:
        return float(numerator) / float(denominator)
    except (ValueError, ArithmeticError):
        return value


def _as_number(value: object) -> float | None:
    if isinstance(value, bool) or not isinstance(value, Real | str):
        return None
    try:
        return float(value)
    except (ValueError, ArithmeticError):
        return None


def as_day(value: object) -> date:
    """Read a date.

    Parameters
    ----------
    value
        A date, a timestamp, or ISO text such as "2020-02-19".

    Returns
    -------
    date
        The day, without any time.

    Raises
    ------
    InputError
        If the value is none of those.
    """
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date):
        return value
    try:
        return datetime.fromisoformat(str(value).strip()).date()
    except ValueError:
        raise InputError(f'"{_excerpt(value)}" is not a date. Write it as 2020-02-19.') from None


METHODS = ("vsir", "poisson", "kernel", "spline", "seir", "seidr", "growth", "renewal", "trend")
FORECAST_MODELS = ("vsir", "outlook", "baseline")

# The values that Sun et al. (2020) compare: D in days, and the removal rate per day.
PAPER_DURATIONS = (7.0, 10.5, 14.0)
PAPER_GAMMAS = (0.1, 1 / 14)
GAMMA_RANGE = Range("The removal rate gamma", 0.001, 1)

SCENARIO_KINDS = ("response", "removal", "contact", "travel")
# By field of WhatIf.
SCENARIO_RANGES = {
    "day": Range("The day of community transmission", 2, 365, whole=True),
    "floor": Range("The floor on the recovery rate", 0, 0.5),
    "factor": Range("The contact factor", 0, 5),
    "ahead": Range("The number of days ahead", 0, 365, whole=True),
    "threshold": Range("The threshold of cases", 1, 1_000_000, whole=True),
}

# By field of Settings.
SETTING_RANGES = {
    "duration": Range("The infectious duration D", 1, 60),
    "window": Range("The window w", 3, 60, whole=True),
    "draws": Range("The number of draws", 20, 100_000, whole=True),
    "seed": Range("The seed", 0, 2**32 - 1, whole=True),
    "si_mean": Range("The serial interval's mean", 1.1, 60),
    "si_sd": Range("The serial interval's sd", 0.1, 60),
    "si_mean_sd": Range("The doubt about the serial interval's mean", 0, 20),
    "alpha": Range("The diagnosis rate alpha", 0.02, 1),
    "ratio": Range("The infectiousness ratio r", 1, 50),
    "incomplete": Range("The number of incomplete days", 0, 60, whole=True),
    "knots": Range("The spline's basis size", 4, 40, whole=True),
}
_MAY_BE_AUTO = ("window", "knots", "incomplete")
_VALID_WORDS = {
    "interval": ("calibrated", "published"),
    "recoveries": ("auto", "reported", "duration"),
    "verdict": ("cases", "r"),
    "imports": ("apart", "local"),
}
SMOOTHINGS = (1, 3, 5)  # days
_SMOOTHING_RANGE = Range("Smoothing", 1, 5, whole=True)

_SET_BY_DISEASE = ("duration", "si_mean", "si_sd")
# The default of those fields. It is typed as Any because a finished Settings always holds numbers there.
_FROM_DISEASE: Any = None


@dataclass(frozen=True)
class Settings:
    """How to estimate and forecast.

    Values are checked as the settings are made, and numbers may be given as text. Only `method` is checked later,
    when it is used. Settings cannot be changed: `but` makes a changed copy.

    Attributes
    ----------
    method
        The estimator of R: "vsir", "poisson", "kernel", "spline", "seir", "seidr", "growth", "renewal" or "trend".
    duration
        The infectious duration D, from 1 to 60 days. By default it is the disease's.
    window
        The window w, which is the days in each estimate, from 3 to 60. "auto" takes for each region the window that
        best predicts its next day's cases.
    smoothing
        The days in the moving average of the counts: 3 or 5, or 1 for none.
    interval
        The kind of 95% interval. "published" is each paper's own, and "calibrated" follows from the noise of
        the counts.
    draws
        The number of random draws in a bootstrap or a simulation, from 20 to 100,000.
    seed
        The seed of those draws. It fixes each region's, whichever other regions are selected.
    si_mean, si_sd
        For "renewal" and "trend", the mean and standard deviation of the serial interval, in days. By default they
        are the disease's.
    alpha
        For "seir" and "seidr", the rate of diagnosis per day, from 0.02 to 1.
    ratio
        For "seidr", how many times as infectious the undiagnosed are as the diagnosed, from 1 to 50.
    knots
        For "spline", the size of each basis, from 4 to 40. "auto" chooses by cross-validation.
    onset
        For "growth", the day on which t is 0. By default each region has its own.
    disease
        The preset that supplies `duration`, `si_mean` and `si_sd` where they are not given: "covid-19", "influenza",
        "rsv", "measles", "pertussis", "mpox", "ebola", "cholera" or "dengue", or a common name of one. Without one
        they are COVID-19's, but data that names a disease with no preset then gets no R.
    duration_range
        The shortest and the longest plausible D, as a pair or as text such as "7:14". R's interval widens to hold
        the intervals at both.
    si_mean_sd
        The standard error of `si_mean`, in days. R's interval widens to hold the intervals at 1.96 standard errors
        either side.
    recoveries
        Who counts as infectious. "reported" takes the active cases, and "duration" the cases of the last D days.
        "auto" takes the first while the outbreak is young or cases stay active for about D days, and else the second.
    verdict
        What the verdict rests on: "cases" is the chance that new cases rise, and "r" is R's interval.
    incomplete
        How many of the last days to leave out, from 0 to 60. "auto" nowcasts them where the data has dates of report,
        and otherwise leaves out those that look incomplete.
    imports
        For "vsir" and "trend", "apart" keeps imported cases out of R, and "local" counts them as local transmission.
    given
        Which of `duration`, `si_mean` and `si_sd` were given, and not taken from a preset. It is filled in as the
        settings are made.

    Raises
    ------
    InputError
        If a value is not valid.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> settings = vsir.Settings(disease="measles", window=7)
    >>> settings.duration, settings.si_mean
    (23.0, 11.9)
    >>> settings.but(disease="flu").duration
    3.5
    >>> vsir.Settings(window=2)
    Traceback (most recent call last):
        ...
    vsir_core.errors.InputError: The window w must be a whole number from 3 to 60, not 2.
    """

    method: str = "vsir"
    duration: float = _FROM_DISEASE
    window: int | Literal["auto"] = 5
    smoothing: int = 3
    interval: str = "calibrated"
    draws: int = 1000
    seed: int = 0
    si_mean: float = _FROM_DISEASE
    si_sd: float = _FROM_DISEASE
    alpha: float = 0.2
    ratio: float = 5.0
    knots: int | Literal["auto"] = "auto"
    onset: date | None = None
    disease: str | None = None
    duration_range: tuple[float, float] | None = None
    si_mean_sd: float = 0.0
    recoveries: str = "auto"
    verdict: str = "cases"
    incomplete: Incomplete = "auto"
    imports: str = "apart"
    given: tuple[str, ...] | None = field(default=None, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        self._apply_disease()
        self._read_values()
        self._check_choices()

    def _set(self, name: str, value: object) -> None:
        # A frozen dataclass refuses plain assignment, even while it is being made.
        object.__setattr__(self, name, value)

    def _apply_disease(self) -> None:
        if self.disease is not None:
            self._set("disease", disease_key(self.disease))
        if self.given is None:
            self._set("given", tuple(name for name in _SET_BY_DISEASE if getattr(self, name) is not _FROM_DISEASE))
        for name in _SET_BY_DISEASE:
            if getattr(self, name) is _FROM_DISEASE:
                self._set(name, getattr(self.preset, name))

    def _read_values(self) -> None:
        """Replace what was given, which may be text, by checked numbers and dates."""
        for name, valid_range in SETTING_RANGES.items():
            value = getattr(self, name)
            if name in _MAY_BE_AUTO and value == "auto":
                continue
            self._set(name, valid_range.check(value))
        self._set("smoothing", _SMOOTHING_RANGE.check(self.smoothing))
        if self.onset is not None:
            self._set("onset", as_day(self.onset))
        if self.duration_range is not None:
            self._set("duration_range", _read_duration_range(self.duration_range))

    def _check_choices(self) -> None:
        if self.smoothing not in SMOOTHINGS:
            raise InputError(f"Smoothing must be 1 (off), 3 or 5 days, not {self.smoothing}.")
        for name, valid_words in _VALID_WORDS.items():
            word = getattr(self, name)
            if word not in valid_words:
                raise unknown_name_error(f"choice of {name}", word, valid_words)

    @property
    def preset(self) -> Disease:
        """The disease's own duration and serial interval, or COVID-19's if no disease is named."""
        return DISEASES[self.disease or DEFAULT_DISEASE]

    def is_chosen(self, name: str) -> bool:
        """Tell a value that the user chose from COVID-19's, which stands in where nothing was said.

        Parameters
        ----------
        name
            "duration", "si_mean" or "si_sd".

        Returns
        -------
        bool
            Whether it was given, by itself or by naming a preset.
        """
        if self.disease is not None or name in (self.given or ()):
            return True
        # `dataclasses.replace` changes a value without telling `given`.
        return bool(getattr(self, name) != getattr(self.preset, name))

    def but(self, **changes: Any) -> "Settings":
        """Copy these settings, with some changed.

        Parameters
        ----------
        **changes
            New values, by field. A change of disease brings that disease's `duration`, `si_mean` and `si_sd`,
            except for those that are given with it.

        Returns
        -------
        Settings
            The changed settings.

        Raises
        ------
        InputError
            If a name is not that of a field, or a value is not valid.
        """
        if not changes:
            return self
        field_names = [option.name for option in fields(self) if option.name != "given"]
        for name in changes:
            if name not in field_names:
                raise unknown_name_error("option", name, field_names)
        new_disease = changes.get("disease")
        if new_disease is not None and disease_key(new_disease) != self.disease:
            for name in _SET_BY_DISEASE:
                changes.setdefault(name, _FROM_DISEASE)
        return replace(self, **changes, given=self._given_after(changes))

    def _given_after(self, changes: dict[str, Any]) -> tuple[str, ...]:
        given = []
        for name in _SET_BY_DISEASE:
            is_given = changes[name] is not _FROM_DISEASE if name in changes else name in (self.given or ())
            if is_given:
                given.append(name)
        return tuple(given)


def _read_duration_range(value: object) -> tuple[float, float]:
    ends = value.split(":") if isinstance(value, str) else value
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"The range of D must be two numbers of days, such as 7:14, not {_excerpt(value)}.")
    shortest, longest = sorted(SETTING_RANGES["duration"].check(end) for end in ends)
    return shortest, longest


DEFAULTS = Settings()
