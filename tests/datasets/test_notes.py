"""Many notes of one kind are gathered into one, and nothing else is."""

from datetime import date

from vsir_core.datasets.notes import Note, gather_notes
from vsir_core.datasets.questions import Question


def spike(number):
    day = date(2025, 3, 1 + number % 20)
    return Note(f"D{number}", "spike", f"Unusually many cases on {day}.", (day,))


def test_a_few_regions_keep_their_own_notes_in_their_order():
    notes = [spike(1), Note("D1", "sparse", "Not reported daily."), spike(2)]
    assert gather_notes([*notes, spike(1)]) == notes


def test_many_become_one_and_the_rare_one_stays():
    rare = Note("D9", "revision", "The total was revised down.")
    gathered, kept = gather_notes([*map(spike, range(700)), rare])
    assert kept == rare
    assert (gathered.region, gathered.kind, len(gathered.dates)) == (None, "spike", 20)
    assert gathered.text == (
        "700 regions (D0, D1, D2 and 697 more) have a note like this one on D0: Unusually many cases on 2025-03-01."
    )


def test_notes_on_reading_are_gathered_only_with_those_of_their_wording():
    dropped = [Note(f"D{number}", "reading", "The newest version lacks this region.") for number in range(9)]
    skipped = [Note(None, "reading", f'Left out "week {number}.csv".') for number in range(9)]
    others = [Note("D1", "reading", "It has no population."), Note(None, "reading", "Read as new counts.")]
    assert [str(note) for note in gather_notes([*dropped, *skipped, *others])] == [
        "9 regions (D0, D1, D2 and 6 more): The newest version lacks this region.",
        '9 notes are like this one: Left out "week 0.csv".',
        "D1: It has no population.",
        "Read as new counts.",
    ]


def test_a_gathered_question_has_no_flags_on_a_page():
    question = Question("Is it spelt in two ways?")
    notes = [Note(f"D{number}", "spelling", "Join them with --rename.", question=question) for number in range(9)]
    (gathered,) = gather_notes(notes)
    assert gathered.plain == "9 regions (D0, D1, D2 and 6 more): Is it spelt in two ways?"
