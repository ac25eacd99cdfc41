"""Why a model of transmission does not apply to a dataset, whatever its numbers are."""

from vsir_core.counts.prepare import MONTHLY_COUNTS_REASON
from vsir_core.datasets.dataset import RECENT_SPAN_DAYS, Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.settings import Settings

_NOT_CASES = {
    Measure.SHARE: "These values are shares, not counts of cases",
    Measure.LEVEL: "These values are levels, not counts of cases",
}


def why_not_counts(dataset: Dataset, model: str) -> str:
    """Say that a model needs counts, if the dataset holds shares or levels.

    Parameters
    ----------
    dataset
        The data.
    model
        What to call the model within a sentence, such as "a scenario".

    Returns
    -------
    str
        A reason to show, or "" for counts.
    """
    measure = dataset.subject.measure
    if measure is Measure.COUNT:
        return ""
    return f"{_NOT_CASES[measure]}, and {model} needs counts. The trend and the outlook do not."


def why_no_cases(dataset: Dataset, row: int) -> str:
    """Say why a region has no case to estimate from, without denying those that were reported.

    Parameters
    ----------
    dataset
        The counts, which may have lost their incomplete last days, or all but their last years.
    row
        The region's row.

    Returns
    -------
    str
        A reason to show.
    """
    if (dataset.confirmed[row] > 0).any():
        return "The cases that were reported have since been revised away."
    if dataset.completion and (dataset.completion.reported[row] > 0).any():
        return "The only cases are on the last days, which are left out as incomplete."
    # This is what `Dataset.recent` leaves of a long series, whose earlier years may have had cases.
    if dataset.days == RECENT_SPAN_DAYS:
        return "No cases have been reported in the last two years."
    return "No cases have been reported."


def lacks_setting(dataset: Dataset, settings: Settings, name: str) -> bool:
    """Tell whether a setting would be COVID-19's although the data names a disease with no preset.

    Parameters
    ----------
    dataset
        The data. If it names no disease, the defaults serve.
    settings
        What the user chose.
    name
        "duration", "si_mean" or "si_sd".

    Returns
    -------
    bool
        True until the user gives that setting or a preset.
    """
    has_no_preset = bool(dataset.subject.disease) and dataset.disease is None
    return has_no_preset and not settings.is_chosen(name)


def why_unsuited(dataset: Dataset, settings: Settings, model: str, by_serial_interval: bool = False) -> str:
    """Say why a model of transmission cannot be run, and what to give if that would help.

    Parameters
    ----------
    dataset
        The data.
    settings
        What the user chose.
    model
        What to call the model within a sentence, such as "a scenario".
    by_serial_interval
        Whether the model rests on the serial interval, and not on the infectious duration D.

    Returns
    -------
    str
        A reason to show, or "" if the model applies.
    """
    if reason := why_not_counts(dataset, model):
        return reason
    if by_serial_interval:
        needed: tuple[str, ...] = ("si_mean", "si_sd")
        what_to_give = "the mean and sd of its serial interval (--si-mean and --si-sd)"
    else:
        needed = ("duration",)
        what_to_give = "its infectious duration D (--duration)"
    if not any(lacks_setting(dataset, settings, name) for name in needed):
        return ""
    # Nothing that the user could give would help monthly counts.
    if dataset.unit is Unit.MONTH:
        return MONTHLY_COUNTS_REASON
    return f"{dataset.subject.disease} has no preset. For {model}, give {what_to_give}, or choose a preset."
