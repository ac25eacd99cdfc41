"""Whether reported recoveries can be believed, and the removals where they cannot.

The limits leave alone a young outbreak that has no recoveries yet, and an old one with a
handful of cases that were never closed.
"""

from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array, Mask, change, lag, last_true_day, next_true_day, run_length

RECOVERY_FAULTS = {
    "absent": "No recoveries are reported",
    "reset": "Reported recoveries fall to less than half",
    "excess": "Recovered plus deaths exceed confirmed cases",
    "frozen": "Reported recoveries stand still for two weeks or more",
    "overdue": "Most cases older than two months are never reported as recovered",
}

# A reset is a fall to under half of a total that had reached this size.
_RESET_MIN_RECOVERED = 10

# Closed cases may exceed the confirmed by the larger of these.
_EXCESS_TOLERANCE_CASES = 2
_EXCESS_TOLERANCE_SHARE = 0.02

# Recoveries are frozen when they stand still for so long, although enough old cases are still open.
_FROZEN_DAYS = 14
_FROZEN_CASE_AGE_DAYS = 21
_FROZEN_MIN_OPEN_CASES = 20
_FROZEN_MIN_OPEN_SHARE = 0.02

# They are overdue when there are enough cases of this age, and fewer than half as many have been closed.
_OVERDUE_CASE_AGE_DAYS = 60
_OVERDUE_MIN_CASES = 50

# Impossible values on more days than this are no slip, and spoil the whole series.
_MAX_SLIP_DAYS = 7


class RecoverySymptoms(NamedTuple):
    """The days on which each of three faults shows, shaped (regions, days).

    Attributes
    ----------
    reset
        The recoveries are under half of their highest total so far.
    excess
        Recovered plus deaths exceed the confirmed cases.
    frozen
        The recoveries have stood still for two weeks, while old cases remain open.
    """

    reset: Mask
    excess: Mask
    frozen: Mask


def recovery_symptoms(confirmed: Array, recovered: Array, closed: Array) -> RecoverySymptoms:
    """Find the days on which the recoveries look wrong, judging each by the days up to it.

    Parameters
    ----------
    confirmed, recovered
        Running totals as reported, shaped (regions, days).
    closed
        Recovered plus deaths, not capped at the confirmed cases.

    Returns
    -------
    RecoverySymptoms
        The days with each fault.
    """
    highest_recovered = np.fmax.accumulate(recovered, axis=-1)
    reset = (recovered < highest_recovered / 2) & (highest_recovered >= _RESET_MIN_RECOVERED)

    tolerance = np.maximum(_EXCESS_TOLERANCE_CASES, _EXCESS_TOLERANCE_SHARE * confirmed)
    excess = closed - confirmed > tolerance

    old_open_cases = lag(confirmed, _FROZEN_CASE_AGE_DAYS) - closed
    recoveries_expected = old_open_cases >= np.maximum(_FROZEN_MIN_OPEN_CASES, _FROZEN_MIN_OPEN_SHARE * confirmed)
    days_unchanged = run_length(change(recovered) == 0)
    frozen = (days_unchanged >= _FROZEN_DAYS) & recoveries_expected
    return RecoverySymptoms(reset, excess, frozen)


def diagnose_recoveries(confirmed: Array, recovered: Array, closed: Array, absent: Mask) -> tuple[np.ndarray, Mask]:
    """Find the days on which the reported active cases mean nothing, with the whole series in view.

    A passing fault spoils the stretch between two believable changes in the recoveries. A lasting one spoils every day.

    Parameters
    ----------
    confirmed, recovered
        Running totals as reported, shaped (regions, days).
    closed
        Recovered plus deaths, not capped at the confirmed cases.
    absent
        Whether each region reports no recoveries at all, shaped (regions,).

    Returns
    -------
    fault : ndarray
        Each region's first key in `RECOVERY_FAULTS` that applies, or "", shaped (regions,).
    unreliable : Mask
        The spoilt days, shaped (regions, days).
    """
    in_series = ~np.isnan(confirmed)
    symptoms = recovery_symptoms(confirmed, recovered, closed)
    impossible = symptoms.reset | symptoms.excess
    faulty = impossible | symptoms.frozen

    # Recoveries that resume after a slip are a change, even at the level from before it.
    unchanged = change(recovered) == 0
    believable_change = ~(unchanged | impossible)
    follows_fault = last_true_day(faulty) > last_true_day(believable_change)
    leads_to_fault = next_true_day(faulty) < next_true_day(believable_change)
    in_faulty_stretch = follows_fault | leads_to_fault

    old_cases = lag(confirmed, _OVERDUE_CASE_AGE_DAYS)
    mostly_open = (old_cases >= _OVERDUE_MIN_CASES) & (closed < old_cases / 2)
    overdue = (mostly_open & ~in_faulty_stretch).any(axis=-1)

    # Recoveries that never resumed were seldom complete before they stopped.
    never_resumes = next_true_day(believable_change & in_series) == confirmed.shape[-1]
    stopped = (symptoms.frozen & never_resumes).any(axis=-1)

    often_impossible = impossible.sum(axis=-1) > _MAX_SLIP_DAYS
    lasting_fault = absent | overdue | stopped | often_impossible
    unreliable = (in_faulty_stretch | lasting_fault[:, None]) & in_series

    has_fault = {
        "absent": absent,
        "reset": symptoms.reset.any(axis=-1),
        "excess": symptoms.excess.any(axis=-1),
        "frozen": symptoms.frozen.any(axis=-1),
        "overdue": overdue,
    }
    fault = np.select(list(has_fault.values()), list(has_fault), default="")
    return fault, unreliable


def infer_removed(confirmed: Array, removed: Array, inferred: Mask, duration: float) -> Array:
    """Replace the removals on some days by those of I(t+1) = (1 - 1/D) I(t) + new cases.

    Parameters
    ----------
    confirmed
        N(t), the cumulative cases, shaped (regions, days).
    removed
        R(t) as reported, of the same shape.
    inferred
        The days to replace. The others keep their reported value, and the recursion carries on from it.
    duration
        The infectious duration D, in days.

    Returns
    -------
    Array
        R(t), which on inferred days never passes the next believable report.
    """
    # The added day of NaN stands for "no later report", and np.fmax below ignores it.
    padded = np.pad(removed, [(0, 0), (0, 1)], constant_values=np.nan)
    next_believable_removed = np.take_along_axis(padded, next_true_day(~inferred), axis=-1)
    min_active = confirmed - next_believable_removed

    incidence = np.diff(np.nan_to_num(confirmed), prepend=0.0, axis=-1)
    active = np.nan_to_num(confirmed - removed)
    previous_active = np.zeros(len(confirmed))
    for day in range(confirmed.shape[-1]):
        modelled = (1 - 1 / duration) * previous_active + incidence[:, day]
        modelled = np.fmax(modelled, min_active[:, day])
        active[:, day] = np.where(inferred[:, day], modelled, active[:, day])
        previous_active = active[:, day]
    return confirmed - np.minimum(active, confirmed)
