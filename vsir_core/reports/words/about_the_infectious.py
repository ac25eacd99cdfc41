"""Who was counted as infectious, and why."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.registry import get_method
from vsir_core.reports.words.formatting import join_names

_REPORTED_ACTIVE = "the cases not yet reported as recovered or dead"
_MAX_REGIONS_NAMED = 3


class _Explanation(NamedTuple):
    who: str
    why: str


def _explain_last_day(estimates: DailyEstimates, row: int) -> _Explanation | None:
    """Explain a region's basis on its last day. None means that reported recoveries were chosen but are lacking."""
    settings = estimates.settings
    day = estimates.counts.last[row]
    recoveries_inferred = estimates.counts.inferred[row, day]
    recent_cases = f"the cases of the last {settings.duration:g} days"

    if settings.recoveries == "reported":
        return None if recoveries_inferred else _Explanation(_REPORTED_ACTIVE, "as chosen")
    if settings.recoveries == "duration":
        return _Explanation(recent_cases, "as chosen")

    paper_share = estimates.basis.paper[row, day]
    if paper_share == 1:
        return _Explanation(_REPORTED_ACTIVE, "as in the paper, because the outbreak is young")
    if paper_share > 0:
        why = "because the outbreak is no longer young; that is no change in transmission"
        return _Explanation(f"more and more {recent_cases}", why)

    reported_active_share = estimates.basis.on_books[row, day]
    if reported_active_share > 0.5:
        return _Explanation(_REPORTED_ACTIVE, "because they stay so for about D days")
    if np.isnan(estimates.dataset.recovered[row]).all():
        return _Explanation(recent_cases, "because no recoveries are reported")
    if recoveries_inferred:
        return _Explanation(recent_cases, "because the reported recoveries cannot be believed")
    return _Explanation(recent_cases, "because the time to a reported recovery is not steadily near D")


def who_is_infectious(estimates: DailyEstimates, regions: Sequence[str]) -> list[str]:
    """Say whom the latest R counts as infectious, and why.

    Parameters
    ----------
    estimates
        The estimates of R.
    regions
        The regions to speak of. Those without an estimate are skipped.

    Returns
    -------
    list
        One sentence for each explanation, naming its regions if they differ in this.
        Empty for a method that has no choice of recoveries.
    """
    if "recoveries" not in get_method(estimates.settings.method).options:
        return []

    regions_by_explanation = defaultdict(list)
    for region in regions:
        if region not in estimates.reasons:
            explanation = _explain_last_day(estimates, estimates.dataset.rows[region])
            regions_by_explanation[explanation].append(region)

    regions_differ = len(regions_by_explanation) > 1
    sentences = []
    for explanation, names in regions_by_explanation.items():
        if explanation is None:
            continue
        subject = f"In {join_names(names, _MAX_REGIONS_NAMED)}, R" if regions_differ else "R"
        sentences.append(f"{subject} counts as infectious {explanation.who}, {explanation.why}.")
    return sentences
