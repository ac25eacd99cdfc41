"""From a stored upload to its table of periods, or to the question that stands in the way."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.questions import Question, QuestionError
from vsir_core.datasets.subjects import REMAINDER, PlaceKind
from vsir_core.datasets.versions import periods_from_versions
from vsir_core.datasets.views import periods_of
from vsir_core.errors import InputError
from vsir_core.reading.detected import Detected
from vsir_core.reading.formats.files import File
from vsir_core.reading.reader import read_periods
from vsir_core.uploads.confirming import without_cells
from vsir_core.uploads.edits import with_reading_choice
from vsir_core.uploads.record import LATEST_FORMAT, Spikes, Upload, Version
from vsir_core.uploads.store import Store
from vsir_core.uploads.table_file import StoredTable, from_table_file, to_table_file
from vsir_core.uploads.tally import from_tally

# One value for each disease, place, group and period, with those of parents and margins.
_MAX_VALUES = 20_000_000
# A view has a column for each day, however long the periods are.
_MAX_REGION_DAYS = 4_000_000
# Days between reports are filled in, so a tiny file can stand for a huge view. Beyond a size that is always allowed,
# a view must be in proportion to its files.
_ALWAYS_ALLOWED_REGION_DAYS = 500_000
_MAX_REGION_DAYS_PER_BYTE = 8
# This many of the latest versions are read beside the first. Older ones are kept, but not read.
_MAX_NEWER_VERSIONS_READ = 26
# For a file that vsir 1.0 stored, this many of the reader's questions are answered as 1.0 did.
_MAX_ASSUMED_ANSWERS = 4


@dataclass(frozen=True)
class Reading:
    """What came of reading an upload: a table of periods or a question.

    Attributes
    ----------
    periods
        The table, or None if the files could not be read.
    question
        Why they could not be read, with any choices that would help.
    detected
        What the reader found out on the way, which is there in either case.
    """

    periods: Periods | None = None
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
            Its region and its day in the table.
        """
        if self.periods and any(place.label == region + REMAINDER for place in self.periods.places):
            region += REMAINDER
        return region, self.detected.moved.get(day, day)

    def locate_spikes(self, spikes: Spikes) -> Spikes:
        """Find where several spikes lie in this reading.

        Parameters
        ----------
        spikes
            The region and day of each, as they were set.

        Returns
        -------
        tuple
            The region and day of each, sorted and without repeats.
        """
        return tuple(sorted({self.locate_spike(region, day) for region, day in spikes}))


def read_upload(store: Store, upload: Upload) -> Reading:
    """Read an upload's versions in use, each from its stored table where that still holds.

    Parameters
    ----------
    store
        Where its files are. A table that had to be built is stored there.
    upload
        Its record.

    Returns
    -------
    Reading
        The latest version, with what the earlier ones show of how counts get revised.
    """
    first_version, *newer_versions = upload.in_use
    versions = [first_version, *newer_versions[-_MAX_NEWER_VERSIONS_READ:]]
    try:
        readings = [_read_version(store, upload, version) for version in versions]
    except InputError as error:
        return Reading(question=Question(str(error)))
    latest = readings[-1]
    if not newer_versions or not latest.periods:
        return latest

    earliest = next(reading.periods for reading in readings if reading.periods)
    dated_tables = []
    for version, reading in zip(versions, readings, strict=True):
        if reading.periods:
            periods = match_lone_region(reading.periods, version.names[0], earliest)
            dated_tables.append((periods.end, periods))
    return replace(latest, periods=periods_from_versions(dated_tables))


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
        The table, or any error in the input as a question.
    """
    detected = Detected()
    try:
        periods = read_periods(files, upload.choices, detected, _MAX_VALUES)
        _check_size_of_views(periods, files, upload)
    except QuestionError as error:
        return Reading(question=error.question, detected=detected)
    except InputError as error:
        return Reading(question=Question(str(error)), detected=detected)
    return Reading(periods, detected=detected)


def table_file_of(reading: Reading, choices: Choices, confirmed: bool = False) -> bytes:
    """Write a reading as the content of its version's table.

    Parameters
    ----------
    reading
        One that has a table.
    choices
        What it was read with.
    confirmed
        Whether it is of a line list, of whose rows nothing may be kept.

    Returns
    -------
    bytes
        The file to store.
    """
    assert reading.periods is not None
    if confirmed:
        return to_table_file(StoredTable(without_cells(reading.periods, reading.detected)))
    return to_table_file(StoredTable(reading.periods, reading.detected, _hash_of(choices)))


def match_lone_region(periods: Periods, file_name: str, earlier: Periods) -> Periods:
    """Keep a lone region that is named after its file the same region when the file's name changes.

    Parameters
    ----------
    periods
        A version of the data.
    file_name
        The name of its first file.
    earlier
        An earlier version, whose name for the region is to stand.

    Returns
    -------
    Periods
        `periods` with its region renamed, or unchanged if either version has several regions or the table itself
        names the region.
    """
    named_after_file = [place.label for place in periods.places] == [File(file_name, b"").stem]
    if len(earlier.places) > 1 or not named_after_file:
        return periods

    def renamed(notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return tuple(replace(note, region=earlier.places[0].label) if note.region else note for note in notes)

    diseases = tuple(replace(disease, notes=renamed(disease.notes)) for disease in periods.diseases)
    return replace(periods, places=earlier.places, diseases=diseases, notes=renamed(periods.notes))


def _hash_of(choices: Choices) -> str:
    """Choices that were not made are left out, so that a new kind of choice does not outdate every table."""
    made = {name: value for name, value in vars(choices).items() if value}
    return hashlib.sha256(json.dumps(made, sort_keys=True).encode()).hexdigest()


def _read_version(store: Store, upload: Upload, version: Version) -> Reading:
    stored = _stored_table(store, upload, version)
    if stored:
        return Reading(stored.periods, detected=stored.detected)

    reading = _read_files_of(store, upload, version)
    # An unconfirmed line list gets no table, so that its files are the only copy of any row.
    if reading.periods and not reading.detected.personal and upload.format == LATEST_FORMAT:
        # A full or unwritable store only means that the files are parsed again next time.
        with suppress(InputError):
            store.keep_table(upload, version, table_file_of(reading, upload.choices))
    return reading


def _stored_table(store: Store, upload: Upload, version: Version) -> StoredTable | None:
    """A version's table, or None if that has to be built from its files."""
    content = store.table(upload, version)
    if content is None:
        return None
    if version.tallied:
        return from_table_file(content)
    with suppress(InputError):
        table = from_table_file(content)
        if table.read_with == _hash_of(upload.choices):
            return table
    return None


def _read_files_of(store: Store, upload: Upload, version: Version) -> Reading:
    files = store.files(upload, version)
    if version.tallied:
        return Reading(periods_of(from_tally(files[0].content)))
    if upload.created:
        return read_as_chosen(files, upload)

    # vsir 1.0 stored this upload. It knew no line lists, so whatever it could read was a table of counts.
    as_counts = replace(upload.choices, rows=upload.choices.rows or "counts")
    reading = _read_with_assumed_answers(files, replace(upload, choices=as_counts), _MAX_ASSUMED_ANSWERS)
    if reading.periods:
        return reading
    return read_as_chosen(files, upload)


def _read_with_assumed_answers(files: list[File], upload: Upload, answers_left: int) -> Reading:
    """Read files as vsir 1.0 did: where it asked nothing its answer stands, and the question becomes a note."""
    reading = read_as_chosen(files, upload)
    question = reading.question
    if not question or not question.assumed or answers_left == 0:
        return reading

    answer = question.assumed
    choices = with_reading_choice(upload.choices, answer.choice, answer.key, answer.options[0])
    answered = _read_with_assumed_answers(files, replace(upload, choices=choices), answers_left - 1)
    if not answered.periods:
        return reading
    note = Note(None, "reading", question.text, question=question)
    return replace(answered, periods=replace(answered.periods, notes=(note, *answered.periods.notes)))


def _check_size_of_views(periods: Periods, files: list[File], upload: Upload) -> None:
    file_bytes = sum(len(file.content) for file in files)
    proportionate_region_days = max(_ALWAYS_ALLOWED_REGION_DAYS, _MAX_REGION_DAYS_PER_BYTE * file_bytes)
    has_own_rows = np.array([place.kind is not PlaceKind.SUMMED for place in periods.places])
    for disease in periods.diseases:
        regions = int(has_own_rows[np.unique(disease.place)].sum())
        days = disease.last_day - int(disease.ends[0]) + 1
        size = f"{regions:,} regions over {days:,} days"
        advice = "Check the years of the dates, or keep fewer regions or a shorter period."
        if regions * days > _MAX_REGION_DAYS:
            limit = f"the limit of {_MAX_REGION_DAYS:,} region-days for an upload"
            raise InputError(f"{periods.name} has {size}, which is over {limit}. {advice}")
        # An upload of format 1 has no time of creation. It was stored without this limit, and must still open.
        if regions * days > proportionate_region_days and upload.created:
            raise InputError(f"{periods.name} has very few reports for {size}. {advice}")
