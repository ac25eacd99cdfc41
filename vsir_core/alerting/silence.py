"""Series whose latest reports are missing, so that an alert in their last one is not taken to be over."""

import numpy as np

from vsir_core.alerting.observations import observe, stride_of
from vsir_core.arrays import Index, carry_forward, lag, last_true_day
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.subjects import Measure

# A last report that is older than this says too little about the present.
_LONGEST_SILENCE_DAYS = 92
# After two periods with this many cases each, a period without any is taken for one without a report.
_BUSY_CASES = 25


def last_full_reports(disease: DiseaseSeries) -> Index:
    """Find the last period that was reported in full, of each series that has since fallen silent.

    Parameters
    ----------
    disease
        Its series. In daily data, a period is the seven days up to each day.

    Returns
    -------
    Index
        A position in its periods for each series, or -1 if the series is up to date or has long been silent.
    """
    stride = stride_of(disease)
    observations = observe(disease)
    is_full = observations.is_whole
    if disease.measure is Measure.COUNT:
        values = observations.values
        is_busy = np.minimum(values, lag(values, stride)) >= _BUSY_CASES
        was_busy = carry_forward(np.where(values > 0, is_busy, np.nan)) > 0
        is_full = is_full & ~((values == 0) & was_busy)

    last = last_true_day(is_full)[:, -1]
    silent_days = disease.ends[-1] - disease.ends[last]
    return np.where((silent_days > 0) & (silent_days <= _LONGEST_SILENCE_DAYS), last, -1)
