"""From a stored upload to its dataset, or to the question that stands in the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from vsir_core.counts.attachments import attach
from vsir_core.datasets.dataset import Dataset, Note
from vsir_core.datasets.questions import Question, QuestionError
from vsir_core.datasets.versions import from_versions
from vsir_core.errors import InputError
from vsir_core.reading.assemble import REMAINDER
from vsir_core.reading.files import File
from vsir_core.reading.reader import Detected, read_files
from vsir_core.uploads.edits import with_choice
from vsir_core.uploads.record import Upload, Version
from vsir_core.uploads.store import MAX_UPLOAD_REGION_DAYS, Store
from vsir_core.uploads.tally import from_tally

# Days between reports are filled in, so a tiny file can stand for a huge table. This many cells are always allowed.
_SMALL_TABLE, _CELLS_A_BYTE = 500_000, 8
# Beside the first. Older ones are kept, but no longer read.
_MOST_VERSIONS = 26


@dataclass(frozen=True)
class Reading:
    dataset: Dataset | None = None
    question: Question | None = None
    detected: Detected = field(default_factory=Detected)

    def spikes(self, upload: Upload) -> tuple[tuple[str, date], ...]:
        """The upload's, where they now lie. A spike may have been set before its date or its region was corrected."""
        regions = self.dataset.rows if self.dataset else {}
        placed = (
            (region + REMAINDER if region + REMAINDER in regions else region, self.detected.moved.get(day, day))
            for region, day in upload.spikes
        )
        return tuple(sorted(set(placed)))


def read_as_chosen(files: list[File], upload: Upload) -> Reading:
    detected = Detected()
    try:
        dataset = read_files(files, upload.choices, detected, MAX_UPLOAD_REGION_DAYS)
    except InputError as error:
        return Reading(None, error.question if isinstance(error, QuestionError) else Question(str(error)), detected)
    room = max(_SMALL_TABLE, _CELLS_A_BYTE * sum(len(file.content) for file in files))
    # What was stored before this limit existed must still open.
    if upload.created and dataset.confirmed.size > room:
        text = (
            f"{upload.label} has very few reports for {len(dataset.regions):,} regions over {dataset.days:,} days. "
            "Check the years of the dates, or keep fewer regions or a shorter period."
        )
        return Reading(None, Question(text), detected)
    return Reading(dataset, None, detected)


def _as_released(files: list[File], upload: Upload, tries: int = 4) -> Reading:
    """Where version 1.0 asked nothing, its answer stands, and the question becomes a doubt."""
    reading = read_as_chosen(files, upload)
    if not (tries and (question := reading.question) and (answer := question.assumed)):
        return reading
    again = _as_released(files, with_choice(upload, answer.choice, answer.key, answer.options[0]), tries - 1)
    if not again.dataset:
        return reading
    doubt = Note(None, "reading", question.text, question=question)
    return replace(again, dataset=replace(again.dataset, notes=(doubt, *again.dataset.notes)))


def _read_version(store: Store, upload: Upload, version: Version) -> Reading:
    files = store.files(upload, version)
    if version.tallied:
        return Reading(from_tally(files[0].content))
    if upload.created:
        return read_as_chosen(files, upload)
    # Version 1.0 knew no line lists, so whatever it could read was a table of counts.
    as_counts = _as_released(files, with_choice(replace(upload, newer=()), "rows", "", upload.choices.rows or "counts"))
    return as_counts if as_counts.dataset else read_as_chosen(files, upload)


def named_like(dataset: Dataset, version: Version, first: Dataset) -> Dataset:
    """A lone region that is named after its file stays one region when the file's name changes."""
    if len(first.regions) > 1 or dataset.regions != (File(version.names[0], b"").stem,):
        return dataset
    notes = tuple(replace(note, region=note.region and first.regions[0]) for note in dataset.notes)
    return replace(dataset, regions=first.regions, notes=notes)


def _read_versions(store: Store, upload: Upload) -> Reading:
    """The latest version, with what the earlier ones show of how counts get revised."""
    first, *newer = upload.in_use
    versions = [first, *newer[-_MOST_VERSIONS:]]
    try:
        readings = [_read_version(store, upload, version) for version in versions]
    except InputError as error:
        return Reading(question=Question(str(error)))
    read = [(version, reading.dataset) for version, reading in zip(versions, readings, strict=True) if reading.dataset]
    if not newer or not readings[-1].dataset:
        return readings[-1]
    dated = [(dataset.end, named_like(dataset, version, read[0][1])) for version, dataset in read]
    return replace(readings[-1], dataset=from_versions(dated))


def try_attaching(dataset: Dataset, kind: str, file: File, pairs: Mapping[str, str] | None = None) -> Reading:
    try:
        return Reading(attach(dataset, kind, file, pairs))
    except InputError as error:
        return Reading(question=Question(str(error)))


def read_upload(store: Store, upload: Upload) -> Reading:
    """An attached file that no longer fits the counts is left out, with a note."""
    reading = _read_versions(store, upload)
    for kind, attached in upload.attached.items():
        if dataset := reading.dataset:
            pairs = {region: shape for region, shape in upload.pairs.items() if region in dataset.rows}
            tried = try_attaching(dataset, kind, store.files(upload, attached)[0], pairs)
            note = Note(None, "reading", f"Not used: {tried.question and tried.question.text}")
            reading = replace(reading, dataset=tried.dataset or replace(dataset, notes=(*dataset.notes, note)))
    return reading
