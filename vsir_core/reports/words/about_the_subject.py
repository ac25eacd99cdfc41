"""What a page or a hand-out is about: the disease, the people, the measure, the dates and any filter."""

from datetime import date

from vsir_core.datasets import routine
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.reports.words.formatting import day_name, join_names
from vsir_core.settings import Settings

_NO_DISEASE = "Disease not named"


def disease_name(dataset: Dataset, settings: Settings) -> str:
    """Name the disease.

    Parameters
    ----------
    dataset
        The data.
    settings
        They may hold a preset that the user chose.

    Returns
    -------
    str
        As the file names it, or else as its preset does. It is empty if COVID-19's values are merely assumed.
    """
    if name := dataset.subject.disease:
        return name.capitalize() if name.islower() else name
    preset = settings.disease or dataset.disease
    return Settings(disease=preset).preset.label if preset else ""


def measure_name(dataset: Dataset) -> str:
    """Say what the values are.

    Parameters
    ----------
    dataset
        The data.

    Returns
    -------
    str
        Such as "weekly cases" or "weekly shares in percent (“ILI visits”)". A share or a level has its header.
    """
    subject = dataset.subject
    if subject.measure is Measure.COUNT:
        dated = f" by {dataset.dated_by} date" if dataset.dated_by else ""
        return f"{dataset.unit.adjective} cases{dated}"
    values = "shares in percent" if subject.measure is Measure.SHARE else "levels"
    header = f" (“{subject.header}”)" if subject.header else ""
    return f"{dataset.unit.adjective} {values}{header}"


def date_span(dataset: Dataset) -> str:
    """Give the days that the data covers.

    Parameters
    ----------
    dataset
        The data, as known on the day that is shown.

    Returns
    -------
    str
        From the first day of the first period, such as "6 Jan 2025 to 23 Mar 2025".
    """
    first_day = dataset.start
    # A first running total holds the cases of any time before it.
    if len(dataset.period_ends) and (dataset.from_new_counts or dataset.values is not None):
        first_end = dataset.start.toordinal() + dataset.period_ends[:1]
        first_day = date.fromordinal(int(dataset.unit.starts(first_end)[0]))
    return " to ".join(dict.fromkeys([day_name(first_day), day_name(dataset.end)]))


def filter_text(subject: Subject) -> str:
    """Disclose the filter on the file's rows.

    Parameters
    ----------
    subject
        That of a dataset.

    Returns
    -------
    str
        Such as "only rows where “status” is “confirmed”", or "" without a filter.
    """
    values_of: dict[str, list[str]] = {}
    for header, value in subject.filters:
        values_of.setdefault(header, []).append(f"“{value}”")
    conditions = [f"“{header}” is {' or '.join(values)}" for header, values in values_of.items()]
    return f"only rows where {join_names(conditions, len(conditions))}" if conditions else ""


def subject_line(dataset: Dataset, settings: Settings, above_headline: bool = False) -> str:
    """Say in one line what is shown.

    Parameters
    ----------
    dataset
        The data, as known on the day that is shown.
    settings
        They may hold a preset that the user chose.
    above_headline
        Whether a headline follows that opens with the disease and the group, which are then not said twice.

    Returns
    -------
    str
        Such as "Measles · 65+ · within Northland · weekly cases · 6 Jan 2025 to 23 Mar 2025", and then any filter.
    """
    subject = dataset.subject
    disease = disease_name(dataset, settings)
    parts = [
        "" if above_headline and disease else disease or _NO_DISEASE,
        "simulated data" if dataset.name == routine.NAME else "",
        "" if above_headline else subject.group,
        f"within {subject.within}" if subject.within else "",
        measure_name(dataset),
        date_span(dataset),
        filter_text(subject),
        f"counts under {subject.suppressed} withheld" if subject.suppressed else "",
    ]
    return " · ".join(part for part in parts if part)
