"""Which of the things that could be said beside a headline a reader must not miss."""

from collections.abc import Sequence
from typing import NamedTuple

from vsir_core.reports.situation import Situation
from vsir_core.reports.words import about_late_reports, headlines


class Caveats(NamedTuple):
    """What stands behind a headline.

    Attributes
    ----------
    first
        The caveat that most changes how it is read, or "" if none does.
    others
        Every other sentence.
    """

    first: str
    others: list[str]


def _by_weight(situation: Situation) -> list[str]:
    """What makes the headline's counts mislead comes before what qualifies its verdict."""
    status = situation.parts
    finding = situation.findings[status["region"].iloc[0]] if len(status) == 1 else situation.whole
    caveats = []
    # Where the artefact is the verdict's reason, the headline gives it already.
    if finding and finding.artefact and finding.artefact.sentence != finding.reason:
        caveats.append(finding.artefact.sentence)
    caveats.append(about_late_reports.incomplete_days_note(status, situation.completed))
    caveats.append(headlines.left_out_of_sum(situation))
    caveats.append(headlines.caveat(status))
    return caveats


def rank_caveats(situation: Situation, about_curves: Sequence[str] = (), background: Sequence[str] = ()) -> Caveats:
    """Pick the one caveat to keep in view.

    Parameters
    ----------
    situation
        The facts of the day.
    about_curves
        Why curves of R are missing from the chart beside the headline. These count if nothing qualifies the headline.
    background
        Sentences that explain, and change no reading.

    Returns
    -------
    Caveats
        The first caveat, and the rest of the headline's lead with all other sentences, each once.
    """
    caveats = [sentence for sentence in (*_by_weight(situation), *about_curves) if sentence]
    first = caveats[0] if caveats else ""
    # One region's lead is a paragraph, which may hold a caveat among its sentences.
    lead = headlines.lead(situation)
    for caveat in caveats:
        lead = [text.replace(caveat, "").strip() for text in lead]
    others = [text for text in dict.fromkeys([*caveats[1:], *lead, *background]) if text and text != first]
    return Caveats(first, others)
