"""The track record that a page or a briefing shows: a backtest of bounded size."""

from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.dataset import Dataset
from vsir_core.forecasts.backtest import Backtest, past_dates, replay
from vsir_core.settings import DEFAULTS

RECORD_REGIONS, MOST_DATES = 20, 12
# The outlook learns from all regions, and past this many they add time but no skill.
_MOST_LEARNED_FROM = 300
SETTINGS = DEFAULTS.but(draws=200)

Keep = Callable[[object, Dataset, Callable[[], Array]], Array]


def _replayed(dataset: Dataset, regions: Sequence[str], day: date, keep: Keep) -> Array:
    known = dataset.until(day)
    return keep(("replay", regions), known, lambda: replay(known, regions, SETTINGS, day))


def track_record(
    dataset: Dataset,
    regions: Sequence[str],
    scored: Sequence[str] = (),
    keep: Keep = lambda _name, _data, compute: compute(),
) -> Backtest | None:
    """Recent forecasts for these regions and the largest (or `scored`), with the default settings.

    Dates lie on a fixed lattice, so `keep` can reuse them as the as-of date moves.
    """
    dates = past_dates(dataset, every=3 if dataset.days <= 60 else 7)[-MOST_DATES:]
    if not dates:
        return None
    usual = list(scored or dataset.largest(RECORD_REGIONS))
    batches = [usual, *([region] for region in regions if region not in usual)]
    pool = (
        dataset.select([*dataset.largest(_MOST_LEARNED_FROM), *usual, *regions])
        if len(dataset.regions) > _MOST_LEARNED_FROM
        else dataset
    )
    quantiles = np.array(
        [np.concatenate([_replayed(pool, batch, day, keep) for batch in batches], axis=1) for day in dates]
    )
    record = Backtest(dataset.select([region for batch in batches for region in batch]), dates, quantiles)
    return None if np.isnan(quantiles).all() else record
