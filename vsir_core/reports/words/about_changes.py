"""How the verdicts have changed since the period before, or since the file's last version."""

import pandas as pd

from vsir_core.reports.situation import Situation
from vsir_core.reports.words.formatting import day_name, join_names, regions_by_cases
from vsir_core.verdict import words
from vsir_core.verdict.words import FALLING, RISING, TURNING

# From this many regions on, fewer of them are named.
_MANY_REGIONS = 60


def _rows_by_change(status: pd.DataFrame, state_before: pd.Series) -> dict[str, "pd.Series[bool]"]:
    """Mark the regions that made each change, under the words that describe it."""
    verdict = status["verdict"]
    state = status["state"]
    # A region that was past the turning point was declining already.
    still_declining = (state == words.DECLINING) & (state_before == words.PAST)
    changed = (state != state_before) & ~still_declining

    rows = {f"now {word}": changed & (verdict == word) for word in (*RISING, *TURNING, *FALLING)}
    makes_no_call = verdict.isin([words.UNCERTAIN, words.STEADY, words.FEW, words.ENDED])
    rows["no longer clearly growing"] = makes_no_call & (state_before == words.GROWING)
    rows["no longer clearly declining"] = verdict.isin([words.UNCERTAIN, words.STEADY]) & state_before.isin(FALLING)
    rows["now without a verdict"] = (verdict == words.NO_ESTIMATE) & (state_before == words.GROWING)
    return rows


def _growing_tally(status: pd.DataFrame, state_before: pd.Series) -> str:
    now = (status["state"] == words.GROWING).sum()
    before = (state_before == words.GROWING).sum()
    if now == before or len(status) == 1:
        return ""
    growing = "growing or likely growing" if (status["verdict_from"] != "r").all() else "growing"
    regions = {0: "no region is", 1: "1 region is"}.get(now, f"{now} regions are")
    return f"{regions} {growing}, {'up' if now > before else 'down'} from {before}"


def verdict_changes(situation: Situation) -> str:
    """Say how many regions are growing now and were before, and which have changed direction.

    Parameters
    ----------
    situation
        The facts of the day.

    Returns
    -------
    str
        One sentence. A step within a state, as from "likely growing" to "growing", is no change. It is ""
        if no change shows and withheld counts could hide one.
    """
    status = situation.parts
    state_before, version = situation.earlier
    earlier = f"the version of {day_name(version)}" if version else f"last {situation.unit}"
    # A verdict that is withheld, now or before, is no change, and would make a tally too low.
    is_hidden = ((state_before == words.NO_ESTIMATE) | (status["state"] == words.NO_ESTIMATE)) & situation.has_stand_ins
    if not is_hidden.any() and (state_before == words.NO_ESTIMATE).all():
        return f"There are no verdicts from {earlier} to compare with."

    most_named = 2 if len(status) < _MANY_REGIONS else 1
    tally = "" if is_hidden.any() else _growing_tally(status, state_before)
    clauses = [tally] if tally else []
    for change, rows in _rows_by_change(status, state_before).items():
        regions = regions_by_cases(status, rows & ~is_hidden)
        if regions:
            verb = "is" if len(regions) == 1 else "are"
            clauses.append(f"{join_names(regions, most_named)} {verb} {change}")
    if not clauses:
        return "" if is_hidden.any() else f"No region has clearly changed direction since {earlier}."
    return f"Since {earlier}: {'; '.join(clauses)}."
