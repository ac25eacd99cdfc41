"""The regions that a hand-out draws when the user has chosen none."""

from collections.abc import Sequence
from itertools import chain, zip_longest

import pandas as pd

from vsir_core.alerting.result import find_alerts
from vsir_core.alerting.rules import AlertRules
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.views import periods_of
from vsir_core.errors import InputError
from vsir_core.figures.r_curves import RECENT_DAYS
from vsir_core.verdict.status import without_totals
from vsir_core.verdict.words import ENDED, FEW, RISING

_MOST_REGIONS = 5


def _with_alerts(dataset: Dataset, rules: AlertRules) -> list[str]:
    try:
        return list(find_alerts(periods_of(dataset), rules).events()["label"])
    except InputError:
        # The data is too short to judge, or the rules are for other diseases.
        return []


def regions_that_matter(
    dataset: Dataset, status: pd.DataFrame, rules: AlertRules, signalled: Sequence[str] = ()
) -> list[str]:
    """Take in turn the regions with alerts, the largest and the fastest rising.

    Parameters
    ----------
    dataset
        What was known on the as-of date.
    status
        The status table of all its regions.
    rules
        Those for alerts.
    signalled
        The places of the signals that lead the hand-out, if any do.

    Returns
    -------
    list of str
        Up to five regions, none of which is a total.
    """
    parts = without_totals(status, dataset).set_index("region")
    is_rising = parts["verdict"].isin(RISING)
    # By the low end of the interval, so that a jump in a handful of cases does not come first.
    rising = parts[is_rising].sort_values("growth_per_period_pct_low", ascending=False).index
    alerted = [region for region in (*signalled, *_with_alerts(dataset, rules)) if region in parts.index]

    largest = dataset.largest(_MOST_REGIONS, RECENT_DAYS)
    # With a handful of cases there is no R to draw, and little to forecast.
    has_few_cases = parts["verdict"].isin([FEW, ENDED]) | (parts["r_withheld"] != "")
    large = [region for region in largest if is_rising[region] or not has_few_cases[region]] or largest

    # The first region is the one in focus. Only a signal that leads the hand-out takes that from the largest.
    rankings = (alerted, large, rising) if signalled else (large, alerted, rising)
    in_turn = filter(None, chain.from_iterable(zip_longest(*rankings)))
    return list(dict.fromkeys(in_turn))[:_MOST_REGIONS]
