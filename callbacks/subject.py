"""Which disease, group and places of a dataset a link shows."""

from contextlib import suppress
from typing import NamedTuple

from callbacks.parameters import SUBJECT_PARAMETERS, Query, without
from callbacks.view import View
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.serving.catalogue import OpenedDataset


class LinkSubject(NamedTuple):
    """The part of a dataset that a link picks, and those of its parameters that pick nothing and were passed over.

    `dataset` is None for an upload that cannot be read as it stands.
    """

    dataset: Dataset | None
    damaged: tuple[str, ...] = ()


def _has_breakdown(opened: OpenedDataset, query: Query) -> bool:
    """Whether the table has groups under the header that the link's `by` names, if it names any."""
    groups = opened.periods.groups if opened.periods else ()
    return all(any(header in group.headers for group in groups) for header in query.get("by", []) if header)


def subject_of(opened: OpenedDataset, query: Query, first: str = "disease") -> LinkSubject:
    """Apply a link's `SUBJECT_PARAMETERS`. Of two that do not go together, the disease or else `first` stands."""
    if not opened.dataset:
        return LinkSubject(None)
    wanted = {}
    damaged = [] if _has_breakdown(opened, query) else ["by"]
    if any("=" not in text for text in query.get("pair", [])):
        damaged.append("pair")
    for name in dict.fromkeys(["disease", first, *SUBJECT_PARAMETERS]):
        texts = [text for text in dict.fromkeys(query.get(name, [])) if text]
        if texts:
            wanted[name] = texts[0]
        if len(texts) > 1:
            damaged.append(name)
    if not wanted:
        return LinkSubject(opened.dataset, tuple(damaged))
    with suppress(InputError):
        return LinkSubject(opened.view(**wanted), tuple(damaged))

    # They are tried one at a time, so that a wrong one leaves the others in place.
    dataset = opened.dataset
    accepted: dict[str, str] = {}
    for name, text in wanted.items():
        try:
            dataset = opened.view(**accepted, **{name: text})
        except InputError:
            damaged.append(name)
        else:
            accepted[name] = text
    return LinkSubject(dataset, tuple(dict.fromkeys(damaged)))


def what_still_applies(opened: OpenedDataset, query: Query, changed: str = "disease") -> Query:
    """The parameters, without those that name a group, a region or a day that the data on show lacks."""
    subject = subject_of(opened, query, first=changed)
    if not subject.dataset:
        return query
    query = without(query, subject.damaged)

    known_regions = [*subject.dataset.regions, *subject.dataset.groups]
    kept_regions = [region for region in query.get("region", []) if region in known_regions]
    if kept_regions:
        query["region"] = kept_regions
    return without(query, View(query, subject.dataset, opened.id).damaged)
