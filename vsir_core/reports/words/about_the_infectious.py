"""Who was counted as infectious, and why."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.estimators.registry import get_method
from vsir_core.reports.words.phrases import listed

_ON_THE_BOOKS = "the cases not yet reported as recovered or dead"


def _basis(estimates: DailyEstimates, row: int) -> tuple[str, str]:
    """Who, and why, on the region's last day."""
    basis, settings, day = estimates.basis, estimates.settings, estimates.counts.last[row]
    recent = f"the cases of the last {settings.duration:g} days"
    if settings.recoveries == "reported":
        return (_ON_THE_BOOKS, "as chosen") if not estimates.counts.inferred[row, day] else ("", "")
    if settings.recoveries == "duration":
        return recent, "as chosen"
    if basis.paper[row, day] == 1:
        return _ON_THE_BOOKS, "as in the paper, because the outbreak is young"
    if basis.paper[row, day] > 0:
        return f"more and more {recent}", "because the outbreak is no longer young; that is no change in transmission"
    if basis.on_books[row, day] > 0.5:
        return _ON_THE_BOOKS, "because they stay so for about D days"
    if np.isnan(estimates.dataset.recovered[row]).all():
        return recent, "because no recoveries are reported"
    if estimates.counts.inferred[row, day]:
        return recent, "because the reported recoveries cannot be believed"
    return recent, "because the time to a reported recovery is not steadily near D"


def who_is_infectious(estimates: DailyEstimates, regions: Sequence[str]) -> list[str]:
    """One sentence for each basis among these regions."""
    if "recoveries" not in get_method(estimates.settings.method).options:
        return []
    groups = defaultdict(list)
    for region in regions:
        if region not in estimates.reasons:
            groups[_basis(estimates, estimates.dataset.rows[region])].append(region)
    return [
        f"{f'In {listed(names, 3)}, R' if len(groups) > 1 else 'R'} counts as infectious {who}, {why}."
        for (who, why), names in groups.items()
        if who
    ]
