"""The chance that next week has more cases than the last.

A combination that is chosen for its record is slow to believe a turn. So its own chance is joined, on the
log-odds scale, by three signs that react sooner. The weights were tuned on 2020's countries, China's
provinces, and German and US influenza; docs/accuracy.md says which parts.
"""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.trend_filter import FilteredTrend
from vsir_core.forecasts.outlook.members import MEMBERS, Members

OUTLOOK, SHARED, TURN, TREND = 2.1, 0.5, 0.5, 0.5
# Fast growth carries on in an outbreak's first days, and burns out later. At these ages, each unit of
# weekly log growth, up to the fastest, adds this to the log odds.
_FAST_AGES, _FAST_GROWTH, _FASTEST = (8, 14), (1.0, -0.7), 1.5
# However exact the counts, a change within this share is no sure sign of a direction.
_LEAST_SD = 0.1
# Young outbreaks peak too sharply for the trend filter, so its say grows between these ages.
_TREND_AGES = (21, 42)


def _evidence(gap: Array, sd: Array) -> Array:
    """In standard deviations, with large values reined in, since surprises are common."""
    return np.nan_to_num(np.arcsinh(gap / np.hypot(sd, _LEAST_SD)))


def chance_of_more(
    bar: Array, median: Array, sd: Array, members: Members, trend: FilteredTrend, counts: Counts
) -> Array:
    """`bar` is the count to beat, and `median` and `sd` the combination's, all as log(cases + 1)."""
    growth, age = 7 * trend.growth[:, -1], counts.length - 1
    with_the_others = np.log1p(members.last_week[0]) + members.growth[0, :, 0, MEMBERS.index("shared growth")]
    # The filter's own forecast adds only what it sees within the last week, so weekly data gains nothing from it.
    trust_in_trend = np.interp(age, _TREND_AGES, (0, 1)) * ~counts.sparse
    odds = (
        OUTLOOK * _evidence(median - bar, sd)
        + SHARED * np.clip(_evidence(with_the_others - bar, sd), -1, 1)
        + TURN * _evidence(growth - members.steady[0], sd)
        + TREND * _evidence(trend.next_week - bar, trend.next_week_sd) * trust_in_trend
        + np.interp(age, _FAST_AGES, _FAST_GROWTH) * np.clip(np.nan_to_num(growth), 0, _FASTEST)
    )
    return np.asarray(1 / (1 + np.exp(-odds)))
