"""Every search for reporting artefacts, in order, and the series that they leave for the trend."""

from dataclasses import dataclass, replace

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Mask, divide
from vsir_core.counts.backlogs import find_backlogs
from vsir_core.counts.series import Series, ending_at, mean_of_known
from vsir_core.counts.silences import find_silences
from vsir_core.verdict.artefacts.holidays import find_holidays
from vsir_core.verdict.artefacts.places import is_unplaced, lacking_parts, placed_shares
from vsir_core.verdict.artefacts.shortfalls import falls_short
from vsir_core.verdict.finding import Artefact
from vsir_core.verdict.recent import Recent
from vsir_core.verdict.slopes import fit_slope

# An artefact is named while it touches one of so many last weeks or months.
_NAMED_UNITS = 3
# A nowcast is named if it adds this share of the last period's cases.
_NOWCAST_SHARE = 0.05
# A revision is named if it took this share of the last two periods' cases.
_REVISED_SHARE = 0.05
# Tests explain a trend over so many periods if they changed by this factor, and the positive share has under this
# part of the cases' slope.
_TESTING_PERIODS = 4
_TESTING_CHANGE = 1.25
_UNEXPLAINED_PART = 1 / 3
_CLEAR_ERRORS = 2
# These are undone by scaling whole weeks or months.
_RESCALING = (Artefact.UNPLACED, Artefact.MORE_TESTS, Artefact.FEWER_TESTS)


@dataclass(frozen=True, eq=False)
class Screened:
    """Each region's values up to its last usable one, with reporting artefacts kept out.

    Attributes
    ----------
    periods
        Weeks or months.
    days
        The same by day, for daily counts. It is blank for regions whose single days tell nothing.
    periods_behind
        The weeks or months from that last usable value to the data's last, shaped (regions,).
    found
        For each artefact that was looked for, the regions that have it.
    distorted
        The counts that an artefact has moved, shaped like `Recent.reported`.
    """

    periods: Series
    days: Series | None
    periods_behind: Array
    found: dict[Artefact, Mask]
    distorted: Mask

    def has(self, artefact: Artefact) -> Mask:
        """Tell for each region whether it has an artefact."""
        return self.found.get(artefact, np.zeros(len(self.periods_behind), dtype=bool))

    def gravest(self) -> list[Artefact | None]:
        """Name each region's gravest artefact, if it has any."""
        kinds = [*Artefact, None]
        masks = [*(self.has(artefact) for artefact in Artefact), np.ones(len(self.periods_behind), dtype=bool)]
        return [kinds[first] for first in np.argmax(masks, axis=0)]


def screen(recent: Recent) -> Screened:
    """Find what reporting did to each region's last periods, and undo it or leave those periods out.

    Parameters
    ----------
    recent
        The last periods of every region.

    Returns
    -------
    Screened
        The series for the trend, and the artefacts.
    """
    last_column = len(recent.ends) - 1
    # Daily values that are sampled now and then are not late until a week has passed.
    allowed_wait = 0 if recent.is_count else recent.step - 1
    found = {Artefact.NOT_REPORTED: last_column - recent.last_report > allowed_wait}
    series = recent.series()
    distorted = np.zeros(series.values.shape, dtype=bool)
    if recent.is_count:
        series, distorted = _screen_counts(recent, series, found)

    periods_behind = (last_column - series.last_known) / recent.step
    aligned = series.up_to_last_known()
    periods = aligned.by_week(add_up=recent.is_count) if recent.is_daily else aligned
    if not recent.is_count:
        return Screened(periods, None, periods_behind, found, distorted)

    periods = _allow_for_unplaced(recent, periods, periods_behind, found)
    if recent.out_of is not None:
        tests = recent.by_unit(ending_at(recent.out_of, series.last_known))
        periods = _allow_for_testing(periods, tests, found)
    is_rescaled = np.any([found[artefact] for artefact in _RESCALING if artefact in found], axis=0)
    distorted[is_rescaled, -_NAMED_UNITS * recent.step :] = True
    if not recent.is_daily:
        return Screened(periods, None, periods_behind, found, distorted)

    # Days that were filled in look smoother than they were, and the corrections of whole weeks do not reach them.
    has_own_report = recent.has_value & (recent.reported != 0) | (series.values == 0)
    own_reports = ending_at(1.0 * has_own_report, series.last_known, fill=0)[:, -recent.step :].sum(axis=-1)
    uninformative = (2 * own_reports < recent.step) | is_rescaled
    return Screened(periods, aligned.without(uninformative[:, None]), periods_behind, found, distorted)


def _screen_counts(recent: Recent, series: Series, found: dict[Artefact, Mask]) -> tuple[Series, Mask]:
    """The counts for the trend, and the periods that artefacts have distorted."""
    step = recent.step
    last_two = np.s_[:, -2 * step :]
    named = np.s_[:, -_NAMED_UNITS * step :]
    found[Artefact.INCOMPLETE] = series.last_known < recent.last_report
    found[Artefact.INCOMPLETE] &= ~np.take_along_axis(recent.has_value, recent.last_report[:, None], axis=-1)[:, 0]

    found[Artefact.NOWCAST] = recent.still_to_come() > _NOWCAST_SHARE * np.nansum(series.values[:, -step:], axis=-1)

    taken_away = -np.nansum(np.minimum(series.values[last_two], 0), axis=-1)
    found[Artefact.REVISED] = taken_away > _REVISED_SHARE * np.nansum(np.abs(series.values[last_two]), axis=-1)
    series = series.without(series.values < 0)

    reports_lag = bool(recent.dataset.dated_by or recent.dataset.arrivals)
    if not recent.is_daily and not reports_lag:
        # A week without any case is a silence, even if it was left out as incomplete.
        series = replace(series, values=np.where(np.isnan(series.values) & (recent.reported == 0), 0, series.values))
    silences = find_silences(series, step)
    # Where cases are known to come in late, the last periods may well have none yet.
    is_awaited = reports_lag & (len(recent.ends) - 1 - silences.series.last_known <= _NAMED_UNITS * step)
    found[Artefact.FROZEN] = silences.frozen & ~is_awaited
    found[Artefact.INCOMPLETE] |= silences.frozen & is_awaited
    found[Artefact.LATE_REPORT] = silences.late
    series = silences.series

    silent = np.arange(len(recent.ends)) > series.last_known[:, None]
    lacking = lacking_parts(recent, silent)
    found[Artefact.PARTS_MISSING] = lacking[:, -1] & ~np.isnan(series.values[:, -1])
    series = series.without(lacking)

    backlogs = find_backlogs(series, step)
    is_named = ~np.isclose(backlogs.series.values, series.values, equal_nan=True)[named].all(axis=-1)
    found[Artefact.BACKLOG] = backlogs.released & is_named | silences.caught_up
    found[Artefact.BATCH] = backlogs.batch & is_named
    series = backlogs.series

    weeks = series.by_week(add_up=True) if recent.is_daily else series
    # A dip that a backlog made good has been evened out already.
    holidays = find_holidays(recent, weeks) & ~backlogs.released[:, None]
    found[Artefact.HOLIDAY] = np.asarray(holidays[named].any(axis=-1))
    series = series.without(holidays)
    if not recent.is_daily:
        found[Artefact.SHORT] = falls_short(series)
        is_last = np.arange(len(recent.ends)) == len(recent.ends) - 1
        series = series.without(found[Artefact.SHORT][:, None] & is_last)

    distorted = ~np.isclose(series.values, silences.series.values, equal_nan=True)
    distorted |= found[Artefact.FROZEN][:, None] & silent
    distorted[silences.caught_up, -2 * step :] = True
    return series, distorted


def _allow_for_unplaced(recent: Recent, periods: Series, periods_behind: Array, found: dict[Artefact, Mask]) -> Series:
    """Scale each place up as if the cases without a place were shared out."""
    shares = placed_shares(recent)
    found[Artefact.UNPLACED] = ~np.isnan(shares[:, -1])
    shares = ending_at(shares, shares.shape[-1] - 1 - np.round(periods_behind).astype(int))
    shares[[is_unplaced(region) for region in recent.dataset.regions]] = 1
    return periods.per(np.nan_to_num(shares, nan=1))


def _allow_for_testing(periods: Series, tests: Array, found: dict[Artefact, Mask]) -> Series:
    """Where cases only followed the number of tests, give the cases at a constant number of tests."""
    exposure = divide(tests, mean_of_known(tests[:, -_TESTING_PERIODS:]))
    per_test = periods.per(exposure)
    cases = fit_slope(periods, per_test.scatter, _TESTING_PERIODS)
    share = fit_slope(per_test, per_test.scatter, _TESTING_PERIODS)

    direction = np.sign(cases.rate)
    tests_moved = direction * (cases.rate - share.rate) * (cases.days - DAYS_PER_WEEK) > np.log(_TESTING_CHANGE)
    share_moved = (direction * share.rate > _UNEXPLAINED_PART * np.abs(cases.rate)) & (np.abs(share.z) > 1)
    explained = tests_moved & ~share_moved & (direction * share.z < _CLEAR_ERRORS)
    found[Artefact.MORE_TESTS] = explained & (direction > 0)
    found[Artefact.FEWER_TESTS] = explained & (direction < 0)
    return periods.per(np.where(explained[:, None], exposure, 1))
