"""Why a part of a page does not apply to the data on show, in one line. Each rule gives "" where it does apply."""

from collections.abc import Callable, Iterable

import numpy as np

from callbacks.view import View
from vsir_core.counts.suitability import lacks_setting
from vsir_core.datasets.notes import Note
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.estimators import registry

ApplicabilityRule = Callable[[View], str]


def applies_always(_view: View) -> str:
    """The rule for a part that suits any data."""
    return ""


def why_no_model(view: View, model: str) -> str:
    """Why no setting could make `model` apply. That is its name within a sentence, such as "a scenario"."""
    subject = view.whole.subject
    if subject.measure is not Measure.COUNT:
        return f"These values are {subject.measure}s, and counts of cases are needed for {model}."
    if subject.unit is Unit.MONTH:
        return f"These counts are monthly, and a count for each week or day is needed for {model}."
    return ""


def _why_no_duration(view: View, model: str) -> str:
    if not lacks_setting(view.whole, view.settings, "duration"):
        return ""
    return f"{view.whole.subject.disease} has no preset. For {model}, move the slider D to its infectious days."


def needs_r(view: View) -> str:
    """The rule for whatever shows R or the rates behind it."""
    reason = why_no_model(view, "R")
    if reason or not registry.why_no_r(view.whole, view.settings):
        return reason
    opening = f"{view.whole.subject.disease} has no preset, so it has no R until you"
    if "si_mean" in registry.get_method(view.settings.method).options:
        return f"{opening} set both the mean and the sd of its serial interval, under “More”."
    renewal = registry.get_method("renewal").label
    return f"{opening} move the slider D, or give its serial interval to the method “{renewal}” under “More”."


def needs_active_cases(view: View) -> str:
    """The rule for active cases, which follow from the recoveries, or else from D."""
    reason = why_no_model(view, "active cases")
    if reason or np.isfinite(view.whole.recovered).any():
        return reason
    return _why_no_duration(view, "active cases")


def notes_that_apply(view: View, notes: Iterable[Note]) -> list[Note]:
    """The data notes, without those on steps that are not taken for this data."""
    untrue_kinds = set()
    if needs_active_cases(view):
        untrue_kinds.add("inferred")
    # Months are judged and forecast as they are, and not spread over their days.
    if view.whole.subject.unit is Unit.MONTH:
        untrue_kinds.add("sparse")
    return [note for note in notes if note.kind not in untrue_kinds]


def needs_duration(model: str) -> ApplicabilityRule:
    """Make the rule for a model of transmission that reads D whatever the method, such as "a scenario"."""

    def rule(view: View) -> str:
        return why_no_model(view, model) or _why_no_duration(view, model)

    return rule
