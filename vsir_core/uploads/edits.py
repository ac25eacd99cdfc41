"""Changes to a stored upload. Each says what shall be, so making it twice does no harm."""

from dataclasses import replace
from datetime import date

from vsir_core.datasets.choices import Choices
from vsir_core.diseases import disease_key
from vsir_core.errors import InputError
from vsir_core.uploads.record import Upload, now

MOST_SPIKES = MOST_PAIRS = 500
_LONGEST_RECORD = 100_000


def with_spike(upload: Upload, region: str, day: date, spread: bool) -> Upload:
    spikes = {*upload.spikes, (region, day)} if spread else set(upload.spikes) - {(region, day)}
    if len(spikes) > MOST_SPIKES:
        raise InputError(f"At most {MOST_SPIKES} spikes can be spread.")
    return replace(upload, spikes=tuple(sorted(spikes)))


def restored(upload: Upload, number: int) -> Upload:
    """With this version, counted from 0, as the latest. Those after it are kept, and can be restored in turn."""
    if not 0 <= number < len(upload.versions):
        raise InputError(f"There is no version {number + 1}.")
    newer = (
        replace(one, set_aside=place > number) if place >= number else one for place, one in enumerate(upload.newer, 1)
    )
    return replace(upload, newer=tuple(newer))


def with_choice(upload: Upload, name: str, key: str, value: str | None) -> Upload:
    """`name` is a field of Choices, "disease" or "pair". An empty value clears the choice."""
    if name == "disease":
        return replace(upload, disease=disease_key(value) if value else None)
    if name == "pair":
        pairs = {region: shape for region, shape in {**upload.pairs, key: value}.items() if shape}
        if len(pairs) > MOST_PAIRS:
            raise InputError(f"At most {MOST_PAIRS} regions can be paired by hand.")
        return replace(upload, pairs=pairs)
    if any(version.tallied for version in upload.in_use):
        raise InputError("Only the counts of this line list are kept. To read it another way, upload it again.")
    choices = dict(vars(upload.choices))
    if isinstance(choices.get(name), dict):
        choices[name] = {own: text for own, text in (choices[name] | {key: value}).items() if text}
    else:
        choices[name] = value or None
    if name == "sheet":
        # Columns and filters chosen for one sheet mean nothing on another.
        choices |= {"columns": {}, "where": {}, "rename": {}}
    # Another choice may show the rows to be persons. An upload of format 1, or one in use for weeks, never expires.
    since = None if upload.newer else upload.created and (upload.unconfirmed_since or now())
    changed = replace(upload, choices=Choices.of(choices), unconfirmed_since=since)
    if len(changed.record()) > _LONGEST_RECORD:
        raise InputError("There are too many choices for one upload.")
    return changed
