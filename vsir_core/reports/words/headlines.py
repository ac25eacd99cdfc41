"""The verdicts of many regions in plain words. "Likely growing" is never called "growing"."""

import pandas as pd

from vsir_core.reports.words import about_a_region, paper_rule
from vsir_core.reports.words.formatting import join_names, regions_by_cases
from vsir_core.settings import Settings
from vsir_core.verdict import words
from vsir_core.verdict.record import FEWEST_CASES, VerdictRecord
from vsir_core.verdict.warnings import LATE_REPORT
from vsir_core.verdict.words import FALLING, LIKELY, RISING, SURE

_MEANINGS = {
    words.GROWING: f"{SURE:.0%}+ chance of a rise",
    words.LIKELY_GROWING: f"{LIKELY:.0%}+ chance of a rise",
    words.Verdict.RISE_SLOWING: "may be turning down",
    words.Verdict.FALL_SLOWING: "may be turning up",
    words.UNCERTAIN: "moving, but may turn",
    words.STEADY: "no clear change",
    words.LIKELY_DECLINING: f"{LIKELY:.0%}+ chance of a fall",
    words.DECLINING: f"{SURE:.0%}+ chance of a fall",
    words.FEW: "under 10 a week",
    words.ENDED: f"none for {words.QUIET_DAYS} days",
    words.NO_ESTIMATE: "too little data",
}
# In the order in which a headline lists them when no region is growing.
_TRENDS_WITHOUT_GROWTH = (words.DECLINING, words.LIKELY_DECLINING, words.STEADY, words.UNCERTAIN)
# These verdicts are nouns: regions are "growing", but "with few cases".
_NOUN_VERDICTS = (words.FEW, words.ENDED, words.NO_ESTIMATE)
_MAX_REGIONS_NAMED = 3
# From this many regions on, the changes since last week name fewer of them.
_MANY_REGIONS = 60
# With fewer scored verdicts than this, a share means little.
_MIN_VERDICTS_TO_JUDGE = 20


def _follows_paper_rule(status: pd.DataFrame) -> bool:
    return bool((status["verdict_from"] == "r").any())


def _name_regions(status: pd.DataFrame, rows: "pd.Series[bool]") -> str:
    return join_names(regions_by_cases(status, rows), _MAX_REGIONS_NAMED)


def _share_of_regions(count: int, total: int, noun: str) -> str:
    return f"all {total} {noun}" if count == total else f"{count} of {total} {noun}"


def verdict_meanings(settings: Settings) -> dict[str, str]:
    """Explain each verdict that these settings can give.

    Parameters
    ----------
    settings
        They say whether the verdict follows new cases or R.

    Returns
    -------
    dict
        A few words for each verdict, the most urgent first.
    """
    if settings.verdict == "r":
        return paper_rule.verdict_meanings(settings)
    return _MEANINGS


def count_verdicts(status: pd.DataFrame) -> dict[str, int]:
    """Count the regions with each verdict.

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.

    Returns
    -------
    dict
        A count for every verdict, zeros included, the most urgent first.
    """
    verdicts = status["verdict"].tolist()
    return {verdict: verdicts.count(verdict) for verdict in words.WORDS}


def _headline_with_growth(status: pd.DataFrame, counts: dict[str, int], noun: str) -> str:
    growing = counts[words.GROWING]
    likely_growing = counts[words.LIKELY_GROWING]
    if not growing:
        share = _share_of_regions(likely_growing, len(status), noun)
        names = _name_regions(status, status["verdict"] == words.LIKELY_GROWING)
        return f"New cases are likely growing in {share}: {names}."

    share = _share_of_regions(growing, len(status), noun)
    names = _name_regions(status, status["verdict"] == words.GROWING)
    others = f", and likely growing in {likely_growing} more" if likely_growing else ""
    return f"New cases are growing in {share} ({names}){others}."


def _headline_without_growth(counts: dict[str, int], total: int, noun: str) -> str:
    trends = [verdict for verdict in _TRENDS_WITHOUT_GROWTH if counts[verdict]]
    if trends:
        first, *others = trends
        clauses = [f"{first} in {_share_of_regions(counts[first], total, noun)}"]
        clauses += [f"{verdict} in {counts[verdict]}" for verdict in others]
        if counts[first] < total:
            clauses.append("clearly growing in none")
        return f"New cases are {join_names(clauses)}."

    if counts[words.FEW]:
        share = _share_of_regions(counts[words.FEW], total, noun)
        return f"There are only a few new cases, in {share}."
    share = _share_of_regions(counts[words.ENDED], total, noun)
    return f"There has been no case for {words.QUIET_DAYS} days in {share}."


def headline(status: pd.DataFrame, noun: str = "regions") -> str:
    """Answer the question "is it growing?".

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        The answer, which leads with growth wherever there is any.
    """
    total = len(status)
    if total == 1:
        return about_a_region.region_sentence(status.iloc[0])
    counts = count_verdicts(status)
    if counts[words.NO_ESTIMATE] == total:
        return "There is too little data on this date to say whether the epidemic is growing."
    if _follows_paper_rule(status):
        return paper_rule.headline(status, noun)
    if counts[words.GROWING] or counts[words.LIKELY_GROWING]:
        return _headline_with_growth(status, counts, noun)
    return _headline_without_growth(counts, total, noun)


def _rows_by_change(status: pd.DataFrame) -> dict[str, "pd.Series[bool]"]:
    """Mark the regions that made each change since last week, under the words that describe it."""
    verdict = status["verdict"]
    state = status["state"]
    state_before = status["state_week_ago"]
    # A region that was past the turning point was declining already.
    still_declining = (state == words.DECLINING) & (state_before == words.PAST)
    changed = (state != state_before) & ~still_declining

    rows = {f"now {word}": changed & (verdict == word) for word in (*RISING, *FALLING)}
    rows["no longer growing"] = (state == words.UNCERTAIN) & (state_before == words.GROWING)
    rows["no longer declining"] = verdict.isin([words.UNCERTAIN, words.STEADY]) & state_before.isin(FALLING)
    return rows


def weekly_changes(status: pd.DataFrame) -> str:
    """Say which regions have changed direction since a week earlier.

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.

    Returns
    -------
    str
        One sentence. A step within a state, as from "likely growing" to "growing", is no change.
    """
    if (status["state_week_ago"] == words.NO_ESTIMATE).all():
        return "There are no verdicts from a week earlier to compare with."

    most_named = 2 if len(status) < _MANY_REGIONS else 1
    clauses = []
    for change, rows in _rows_by_change(status).items():
        regions = regions_by_cases(status, rows)
        if regions:
            verb = "is" if len(regions) == 1 else "are"
            clauses.append(f"{join_names(regions, most_named)} {verb} {change}")
    if not clauses:
        return "No region has clearly changed since last week."
    return f"Since last week: {'; '.join(clauses)}."


def caveat(status: pd.DataFrame) -> str:
    """Say where R points the other way from the verdict, and where a rise may be no more than late reports.

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.

    Returns
    -------
    str
        A sentence for each caveat that applies, or "" if none does.
    """
    if _follows_paper_rule(status):
        return paper_rule.caveat(status)
    rising = status["verdict"].isin(RISING)
    falling = status["verdict"].isin(FALLING)
    sentences = []

    r_disagrees = (rising & (status["sign"] == "below")) | (falling & (status["sign"] == "above"))
    if r_disagrees.any():
        names = _name_regions(status, r_disagrees)
        sentences.append(f"R still points the other way in {names}: it describes the past weeks.")

    last_day_is_empty = status["warning"].str.contains(LATE_REPORT, regex=False)
    growth_is_clear = status["growth_per_week_pct_low"] > 0
    may_be_late_reports = rising & last_day_is_empty & ~growth_is_clear
    if may_be_late_reports.any():
        names = _name_regions(status, may_be_late_reports)
        sentences.append(f"In {names} the last day has no cases, so part of the rise may be late reports.")
    return " ".join(sentences)


def tally(status: pd.DataFrame, noun: str) -> str:
    """Say how many regions have each verdict.

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        Such as "Regions: 2 growing, 5 steady and 1 with few cases."
    """
    clauses = []
    for verdict, count in count_verdicts(status).items():
        if count:
            description = f"with {verdict}" if verdict in _NOUN_VERDICTS else verdict
            clauses.append(f"{count} {description}")
    return f"{noun.capitalize()}: {join_names(clauses, len(clauses))}."


def r_headline(status: pd.DataFrame) -> str:
    """Say where R is clearly above and below 1, which may differ from the verdict about next week.

    Parameters
    ----------
    status
        A table from `Estimates.status`.

    Returns
    -------
    str
        One sentence, which names the regions above 1 and counts those below.
    """
    above = status["sign"] == "above"
    places_above = f"in {_name_regions(status, above)}" if above.any() else "nowhere"
    count_below = (status["sign"] == "below").sum()
    noun = "region" if len(status) == 1 else "regions"
    return f"R is clearly above 1 {places_above}, and clearly below 1 in {count_below} of {len(status)} {noun}."


def certainty(status: pd.DataFrame, noun: str) -> str:
    """Say in how many regions the direction is sure, and in how many more it is likely.

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        One sentence. Under the paper's rule it is about R's interval instead.
    """
    if _follows_paper_rule(status):
        return paper_rule.certainty(status, noun)
    counts = count_verdicts(status)
    sure = counts[words.GROWING] + counts[words.DECLINING]
    with_direction = sum(counts[verdict] for verdict in (*RISING, *FALLING))
    return (
        f"Next week's direction is at least {SURE:.0%} sure in {sure} of {len(status)} {noun}, "
        f"and likely in {with_direction - sure} more."
    )


def how_often_right(record: VerdictRecord | None) -> str:
    """Say how often past verdicts on this dataset were right.

    Parameters
    ----------
    record
        The replayed verdicts, or None if there are none.

    Returns
    -------
    str
        The shares that were right and wrong where cases then clearly rose or fell, or that there is no record.
    """
    scores = record.scores().iloc[0] if record else None
    if scores is None or not scores["n"]:
        return (
            f"The verdict has no record on this dataset yet. That takes past weeks with {FEWEST_CASES} cases or more."
        )
    summary = (
        f"On this dataset, cases clearly rose or fell after {scores['n']:,.0f} recent verdicts. Of those, "
        f"{scores['right']:.0%} were right, {scores['wrong']:.0%} were wrong, and the rest made no call."
    )
    if scores["n"] < _MIN_VERDICTS_TO_JUDGE:
        return f"{summary} That is too few to judge by."
    return summary
