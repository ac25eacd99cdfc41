"""How a region's last period compares with past years, in plain words."""

from vsir_core.alerting.usual import Level
from vsir_core.datasets.subjects import Measure
from vsir_core.reports.words.formatting import period_name, rounded_count, value_text
from vsir_core.verdict.finding import Finding

_MULTIPLES = ("twice", *(f"{word} times" for word in ("three", "four", "five", "six", "seven", "eight", "nine")))
# A smaller ratio would be rounded up to "twice".
_LEAST_MULTIPLE = 1.8
# Where fewer cases than this are usual, a ratio mostly shows how few they are.
_FEWEST_USUAL_CASES = 5
_CLAUSES = {
    Level.BELOW: "below the usual level",
    Level.USUAL: "within the usual range",
    Level.ABOVE: "above the usual level",
    Level.FAR_ABOVE: "far above the usual level",
}


def level_clause(finding: Finding) -> str:
    """Word the level, to follow the verdict on the trend.

    Parameters
    ----------
    finding
        That of a region, or of the whole.

    Returns
    -------
    str
        Such as "at four times the usual level" or "within the usual range", or "" without past years.
    """
    standing = finding.standing
    if not standing.level:
        return ""
    is_high = standing.level in (Level.ABOVE, Level.FAR_ABOVE) and standing.times_usual >= _LEAST_MULTIPLE
    is_rare = finding.measure is Measure.COUNT and standing.usual_high < _FEWEST_USUAL_CASES
    if not is_high or is_rare:
        return _CLAUSES[standing.level]
    position = round(standing.times_usual) - 2
    multiple = _MULTIPLES[position] if position < len(_MULTIPLES) else f"{rounded_count(standing.times_usual)} times"
    return f"at {multiple} the usual level"


def level_detail(finding: Finding) -> list[str]:
    """Give the usual range, and the season's start and intensity.

    Parameters
    ----------
    finding
        That of a region, or of the whole.

    Returns
    -------
    list of str
        A sentence for the range where the level is outside it, and one for a season that is under way.
    """
    standing = finding.standing
    sentences = []
    if standing.level and standing.level is not Level.USUAL:
        ends = dict.fromkeys(value_text(end, finding.measure) for end in (standing.usual_low, standing.usual_high))
        sentences.append(f"At this time of year, {' to '.join(ends)} is usual.")
    if standing.intensity and standing.season_start:
        start = period_name(standing.season_start, finding.unit)
        sentences.append(f"The season began in {start}, and its intensity is now {standing.intensity}.")
    return sentences
