"""When a region's last report is too old to forecast from."""

from vsir_core.datasets.dataset import Dataset

# The most days by which a region's last report may precede the dataset's last day.
STALE_DAYS = 14


def why_stale(dataset: Dataset, last_report: int) -> str:
    """Say that a region has stopped reporting, if it has.

    Parameters
    ----------
    dataset
        The dataset whose last day is the as-of date.
    last_report
        The day of the region's last report, as an index into the dataset's days.

    Returns
    -------
    str
        A sentence to show, or "" if the report is recent enough.
    """
    days_behind = dataset.days - 1 - last_report
    if days_behind > STALE_DAYS:
        return f"Nothing has been reported since {dataset.date_of(last_report)}."
    return ""
