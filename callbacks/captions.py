"""The titles and hints of the cards that depend on what the data measures, and on how long its periods are."""

from typing import Any, NamedTuple

from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.datasets.units import Unit

_VALUE_TITLES = {Measure.COUNT: "New cases", Measure.SHARE: "Share, in percent", Measure.LEVEL: "Level"}
_OUTLOOK_NOUNS = {Measure.COUNT: "new cases", Measure.SHARE: "share", Measure.LEVEL: "level"}


class Caption(NamedTuple):
    """A card's title, and the line below it. None leaves that line as the layout has it."""

    title: str
    hint: str | None = None


def captions(subject: Subject) -> dict[str, Caption]:
    """The captions that suit the data, by the name of their chart or card."""
    is_count = subject.measure is Measure.COUNT
    values = _VALUE_TITLES[subject.measure]
    # Daily data is forecast by the week.
    step = Unit.MONTH if subject.unit is Unit.MONTH else Unit.WEEK
    past_forecasts = f"Past forecasts of the next {step} with their 95% ranges"
    return {
        "all-new-cases": Caption(values, "All regions together." if is_count else ""),
        "epidemic-curve": Caption(f"{values}, all regions together" if is_count else values),
        "new-cases": Caption(values),
        "preview-chart": Caption(f"{values}, with data notes"),
        "preview": Caption("The counts as read" if is_count else "The values as read"),
        "outlook": Caption(f"Outlook: {step.adjective} {_OUTLOOK_NOUNS[subject.measure]}"),
        "weeks": Caption(f"Outlook: {step} by {step}"),
        "record": Caption("Track record", f"{past_forecasts}, each made with only what was known then."),
    }


def caption_props(subject: Subject, component_ids: list[Any]) -> dict[str, dict[str, Any]]:
    """The same as properties, for those of a page's components that show them."""
    props = {}
    for name, caption in captions(subject).items():
        props[f"{name}-caption"] = {"children": caption.title}
        if caption.hint is not None:
            props[f"{name}-caption-hint"] = {"children": caption.hint}
    return {component_id: props[component_id] for component_id in props if component_id in component_ids}
