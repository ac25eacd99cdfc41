"""From a stored upload to its dataset, or to the question that stands in the way."""

from dataclasses import dataclass, field, replace
from datetime import date

from vsir_core.counts.attachments import attach
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Question, QuestionError
from vsir_core.datasets.versions import from_versions
from vsir_core.errors import InputError
from vsir_core.reading.assemble import REMAINDER
from vsir_core.reading.formats.files import File
from vsir_core.reading.reader import Detected, read_files
from vsir_core.uploads.edits import with_choice
from vsir_core.uploads.record import Upload, Version
from vsir_core.uploads.store import Store
from vsir_core.uploads.tally import from_tally

_MAX_REGION_DAYS = 4_000_000
# Days between reports are filled in, so a tiny file can stand for a huge table. Beyond a size that is always allowed,
# a table must be in proportion to its files.
_ALWAYS_ALLOWED_REGION_DAYS = 500_000
_MAX_REGION_DAYS_PER_BYTE = 8
# This many of the latest versions are read beside the first. Older ones are kept, but not read.
_MAX_NEWER_VERSIONS_READ = 26
# For a file that vsir 1.0 stored, this many of the reader's questions are answered as 1.0 did.
_MAX_ASSUMED_ANSWERS = 4


@dataclass(frozen=True)
class Reading:
    """What came of reading an upload: a dataset or a question.

    Attributes
    ----------
    dataset
        The counts, or None if they could not be read.
    question
        Why they could not be read, with any choices that would help.
    detected
        What the reader found out on the way, which is there in either case.
    """

    dataset: Dataset | None = None
    question: Question | None = None
    detected: Detected = field(default_factory=Detected)

    @property
    def cause(self) -> str:
        """Why the counts could not be read, without the question that follows from it, or "" if they could."""
        if not self.question:
            return ""
        return self.question.cause or self.question.text

    def locate_spike(self, region: str, day: date) -> tuple[str, date]:
        """Find where a spike lies in this reading. It may have been set before its date or its region was corrected.

        Parameters
        ----------
        region
            The region's name when the spike was set.
        day
            The spike's date when it was set.

        Returns
        -------
        tuple
            Its region and its day in the dataset.
        """
        if self.dataset and region + REMAINDER in self.dataset.rows:
            region += REMAINDER
        return region, self.detected.moved.get(day, day)

    def locate_spikes(self, upload: Upload) -> tuple[tuple[str, date], ...]:
        """Find where all of an upload's spikes lie in this reading.

        Parameters
        ----------
        upload
            The record that holds the spikes.

        Returns
        -------
        tuple
            The region and day of each, sorted and without repeats.
        """
        spikes = {self.locate_spike(region, day) for region, day in upload.spikes}
        return tuple(sorted(spikes))


def read_upload(store: Store, upload: Upload) -> Reading:
    """Read an upload's versions in use, and add its attached files.

    Parameters
    ----------
    store
        Where its files are.
    upload
        Its record.

    Returns
    -------
    Reading
        The latest version, with what the earlier ones show of how counts get revised. An attached file that no longer
        fits the counts is left out, with a note.
    """
    reading = _read_versions(store, upload)
    if not reading.dataset:
        return reading

    dataset = reading.dataset
    for kind, attachment in upload.attached.items():
        file = store.files(upload, attachment)[0]
        pairs = {region: shape for region, shape in upload.pairs.items() if region in dataset.rows}
        try:
            dataset = attach(dataset, kind, file, pairs)
        except InputError as error:
            note = Note(None, "reading", f"Not used: {error}")
            dataset = replace(dataset, notes=(*dataset.notes, note))
    return replace(reading, dataset=dataset)


def read_as_chosen(files: list[File], upload: Upload) -> Reading:
    """Read files with an upload's choices, within the limits on an upload's size.

    Parameters
    ----------
    files
        The files of one version, stored or not.
    upload
        The record that holds the choices.

    Returns
    -------
    Reading
        The dataset, or any error in the input as a question.
    """
    detected = Detected()
    try:
        dataset = read_files(files, upload.choices, detected, _MAX_REGION_DAYS)
    except QuestionError as error:
        return Reading(question=error.question, detected=detected)
    except InputError as error:
        return Reading(question=Question(str(error)), detected=detected)

    file_bytes = sum(len(file.content) for file in files)
    allowed_region_days = max(_ALWAYS_ALLOWED_REGION_DAYS, _MAX_REGION_DAYS_PER_BYTE * file_bytes)
    # An upload of format 1 has no time of creation. It was stored without this limit, and must still open.
    if upload.created and dataset.confirmed.size > allowed_region_days:
        text = (
            f"{upload.label} has very few reports for {len(dataset.regions):,} regions over {dataset.days:,} days. "
            "Check the years of the dates, or keep fewer regions or a shorter period."
        )
        return Reading(question=Question(text), detected=detected)
    return Reading(dataset, detected=detected)


def try_attaching(dataset: Dataset, kind: str, file: File) -> Reading:
    """Find out whether a map or a table of travel fits a dataset.

    Parameters
    ----------
    dataset
        The counts.
    kind
        "map" or "flows".
    file
        The file to attach.

    Returns
    -------
    Reading
        The dataset with the file attached, or a question that says why it does not fit.
    """
    try:
        return Reading(attach(dataset, kind, file))
    except InputError as error:
        return Reading(question=Question(str(error)))


def match_lone_region(dataset: Dataset, file_name: str, earlier: Dataset) -> Dataset:
    """Keep a lone region that is named after its file the same region when the file's name changes.

    Parameters
    ----------
    dataset
        A version of the data.
    file_name
        The name of its first file.
    earlier
        An earlier version, whose name for the region is to stand.

    Returns
    -------
    Dataset
        `dataset` with its region renamed, or unchanged if either version has several regions or the table itself
        names the region.
    """
    named_after_file = dataset.regions == (File(file_name, b"").stem,)
    if len(earlier.regions) > 1 or not named_after_file:
        return dataset
    region = earlier.regions[0]
    notes = tuple(replace(note, region=region) if note.region else note for note in dataset.notes)
    return replace(dataset, regions=earlier.regions, notes=notes)


def _read_versions(store: Store, upload: Upload) -> Reading:
    first_version, *newer_versions = upload.in_use
    versions = [first_version, *newer_versions[-_MAX_NEWER_VERSIONS_READ:]]
    try:
        readings = [_read_version(store, upload, version) for version in versions]
    except InputError as error:
        return Reading(question=Question(str(error)))
    latest = readings[-1]
    if not newer_versions or not latest.dataset:
        return latest

    earliest_dataset = next(reading.dataset for reading in readings if reading.dataset)
    dated_datasets = []
    for version, reading in zip(versions, readings, strict=True):
        if reading.dataset:
            dataset = match_lone_region(reading.dataset, version.names[0], earliest_dataset)
            dated_datasets.append((dataset.end, dataset))
    return replace(latest, dataset=from_versions(dated_datasets))


def _read_version(store: Store, upload: Upload, version: Version) -> Reading:
    files = store.files(upload, version)
    if version.tallied:
        return Reading(from_tally(files[0].content))
    if upload.created:
        return read_as_chosen(files, upload)

    # vsir 1.0 stored this upload. It knew no line lists, so whatever it could read was a table of counts.
    # The choice is made on a copy without newer versions, since a tallied one would forbid it.
    as_counts = with_choice(replace(upload, newer=()), "rows", "", upload.choices.rows or "counts")
    reading = _read_with_assumed_answers(files, as_counts, _MAX_ASSUMED_ANSWERS)
    if reading.dataset:
        return reading
    return read_as_chosen(files, upload)


def _read_with_assumed_answers(files: list[File], upload: Upload, answers_left: int) -> Reading:
    """Read files as vsir 1.0 did: where it asked nothing its answer stands, and the question becomes a note."""
    reading = read_as_chosen(files, upload)
    question = reading.question
    if not question or not question.assumed or answers_left == 0:
        return reading

    answer = question.assumed
    with_answer = with_choice(upload, answer.choice, answer.key, answer.options[0])
    answered = _read_with_assumed_answers(files, with_answer, answers_left - 1)
    if not answered.dataset:
        return reading
    note = Note(None, "reading", question.text, question=question)
    dataset = replace(answered.dataset, notes=(note, *answered.dataset.notes))
    return replace(answered, dataset=dataset)
