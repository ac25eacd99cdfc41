"""Join the records of all tables into the table of periods."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
from scipy import sparse

from vsir_core.arrays import DAYS_PER_WEEK, Array, lag
from vsir_core.datasets.arrivals import PLACED
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.disease_series import COMPANIONS, DiseaseSeries
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.questions import Remedy
from vsir_core.datasets.subjects import Measure, Place, PlaceKind
from vsir_core.datasets.units import Unit
from vsir_core.diseases import preset_named
from vsir_core.errors import InputError
from vsir_core.reading.asking import ask, asking_note
from vsir_core.reading.assembly.absences import with_absent_zeros
from vsir_core.reading.assembly.calendars import Calendar, calendars_of
from vsir_core.reading.assembly.disease_labels import with_distinct_diseases
from vsir_core.reading.assembly.hierarchy import build_places, levels_of
from vsir_core.reading.assembly.joining import GroupList, concatenate, join_by_kind, with_shared_indices
from vsir_core.reading.assembly.kinds import CUMULATIVE, NEW, kind_of_cases, kind_of_companion
from vsir_core.reading.assembly.panels import LaidOut, Panel, lay_out
from vsir_core.reading.assembly.place_names import final_labels, likely_misspellings
from vsir_core.reading.assembly.population import population_table
from vsir_core.reading.assembly.report_days import arrivals_of
from vsir_core.reading.assembly.sums import with_margins, with_parents
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.roles.evidence import is_moving_sum, moving_sums_question
from vsir_core.reading.values.records import Records, Sheet

_ROLES = ("confirmed", *COMPANIONS, "out_of", PLACED)
_MAX_SERIES_TESTED_FOR_MOVING_SUMS = 200
_MAX_NAMES_IN_A_NOTE = 10


@dataclass
class _Piece:
    """The records of one disease, one role and one kind of count, on their way to series."""

    records: Records
    calendar: Calendar
    kind: str = NEW
    notes: list[Note] = field(default_factory=list)
    laid_out: LaidOut = field(init=False)
    panel: Panel = field(init=False)

    @property
    def is_count(self) -> bool:
        return self.records.measure is Measure.COUNT


def assemble(sheets: Sequence[Sheet], choices: Choices, name: str, max_values: int) -> Periods:
    """Build the table of periods.

    Parameters
    ----------
    sheets
        What the tables hold. At least one has records of the value itself.
    choices
        The user's answers.
    name
        What to call the result.
    max_values
        The limit on series times periods, and on a view's regions times days.

    Returns
    -------
    Periods
        Every series that was read, with the margins and parents that can be summed from them.

    Raises
    ------
    InputError
        If the tables do not fit together, or leave a question open.
    """
    notes: list[Note] = []
    sheets = with_distinct_diseases(sheets)
    final = final_labels(sheets, choices, notes)
    notes += _orphan_notes(sheets, final)
    groups = GroupList()
    sheets = with_shared_indices(sheets, final, groups)
    pieces = _pieces(sheets, choices)
    _decide_kinds(pieces, choices, notes)
    _lay_out_all(pieces, choices, max_values, notes)

    added_up = {header for sheet in sheets for header in sheet.added_up}
    for piece in pieces:
        piece.panel = with_margins(piece.laid_out.panel, groups, added_up) if piece.is_count else piece.laid_out.panel

    labels = list(dict.fromkeys(final.values()))
    cases = [piece for piece in pieces if piece.records.role == "confirmed"]
    cumulative = _cumulative_cases(cases, len(labels))
    places = build_places(sheets, final, cumulative, notes)
    if cumulative is not None:
        notes += likely_misspellings(labels, ~np.isnan(cumulative))
    for piece in pieces:
        if piece.is_count:
            piece.panel = with_parents(piece.panel, places).as_new_counts()

    label_of = dict(zip(labels, (place.label for place in places), strict=False))
    label_of |= {written: label_of[label] for written, label in final.items()}
    diseases = _diseases(pieces, label_of)
    people = [records for sheet in sheets for records in sheet.of_role("population")]
    population = population_table(people, places, groups, _most_yearly_cases(diseases, len(labels)), notes)
    notes += [note for sheet in sheets for note in sheet.notes]
    is_line_list = any(sheet.is_line_list for sheet in sheets)
    return Periods(
        name=name,
        diseases=tuple(diseases),
        places=tuple(places),
        levels=levels_of(sheets),
        default_level=0 if is_line_list else None,
        groups=tuple(groups.groups),
        population=population,
        aliases=_aliases(sheets, places, label_of),
        filters=tuple(choices.where.items()),
        set_aside=tuple(rows for sheet in sheets for rows in sheet.set_aside),
        notes=_relabelled(notes, label_of),
        source=name,
        dated_by=_dating_event(sheets),
        exported=_exported(sheets, diseases),
    )


def _orphan_notes(sheets: Sequence[Sheet], final: Mapping[str, str]) -> list[Note]:
    counted = [records for sheet in sheets for records in sheet.of_role(*COMPANIONS)]
    orphans = sorted({name for records in counted for name in records.places} - set(final))
    if not orphans:
        return []
    return [Note(None, "reading", f"Left out, having no confirmed cases: {', '.join(orphans[:_MAX_NAMES_IN_A_NOTE])}.")]


def _pieces(sheets: Sequence[Sheet], choices: Choices) -> list[_Piece]:
    """Each disease's pieces in turn, its cases first."""
    by_subject = defaultdict(list)
    for sheet in sheets:
        for records in sheet.of_role(*_ROLES):
            by_subject[records.disease, records.role].append(records)
    if not any(role == "confirmed" for _, role in by_subject):
        raise _all_blank()
    if len({records.is_tally for alike in by_subject.values() for records in alike}) > 1:
        raise InputError("some of these list single cases and others hold counts. Read the two kinds apart.")

    calendars = calendars_of(sheets)
    if len(calendars) == 1:
        # A file of deaths need not name the disease that the file of cases names.
        for role in _ROLES if "" not in calendars else ():
            unnamed = [replace(records, disease=next(iter(calendars))) for records in by_subject["", role]]
            by_subject[next(iter(calendars)), role] += unnamed
    pieces = []
    for disease, calendar in calendars.items():
        if len({records.measure for records in by_subject[disease, "confirmed"]}) > 1:
            raise InputError(f"some of these hold counts of {disease or 'cases'} and others do not. Read them apart.")
        for role in _ROLES:
            if alike := by_subject[disease, role]:
                has_one_kind = alike[0].is_tally or alike[0].measure is not Measure.COUNT
                joined = [concatenate(alike)] if has_one_kind else join_by_kind(alike, choices)
                pieces += [_Piece(_within(records, calendar), calendar) for records in joined]
    return [piece for piece in pieces if len(piece.records.value)]


def _within(records: Records, calendar: Calendar) -> Records:
    """A table that names no disease may run on past the periods of the cases."""
    if records.is_tally or records.role == "confirmed":
        return records
    return records.take((records.day >= calendar.ends[0]) & (records.day < calendar.ends[-1] + 1))


def _decide_kinds(pieces: list[_Piece], choices: Choices, notes: list[Note]) -> None:
    """Diseases under the same wording are judged together, since a rare one shows little by itself."""
    in_question = [piece for piece in pieces if piece.is_count and not piece.records.is_tally]
    is_routine = len({piece.records.disease for piece in pieces}) > 1 or any(
        piece.records.role == "out_of" for piece in pieces
    )
    alike = defaultdict(list)
    pieces_seen: dict[str, int] = defaultdict(int)
    for piece in in_question:
        if piece.records.role == "confirmed":
            alike[meaning(piece.records.wording).stated_kind, pieces_seen[piece.records.disease]].append(piece)
            pieces_seen[piece.records.disease] += 1
    kind_of_disease: dict[str, str] = {}
    for judged in alike.values():
        kind = kind_of_cases([piece.records for piece in judged], judged[0].calendar.unit, is_routine, choices, notes)
        for piece in judged:
            piece.kind = kind
            kind_of_disease.setdefault(piece.records.disease, kind)
    for piece in in_question:
        if piece.records.role != "confirmed" and piece.records.disease in kind_of_disease:
            cases_kind = kind_of_disease[piece.records.disease]
            piece.kind = kind_of_companion(piece.records, cases_kind, piece.calendar.unit, choices)


def _lay_out_all(pieces: list[_Piece], choices: Choices, max_values: int, notes: list[Note]) -> None:
    values_left = max_values
    for piece in pieces:
        is_cases = piece.records.role == "confirmed"
        limit = max_values if piece is pieces[0] or not is_cases else values_left
        piece.laid_out = lay_out(piece.records, piece.calendar, piece.kind == CUMULATIVE, choices, limit, piece.notes)
        if is_cases:
            values_left -= piece.laid_out.panel.values.size
            _check_for_moving_sums(piece)

    for role in ("confirmed", *COMPANIONS):
        new_counts = [piece for piece in pieces if piece.records.role == role and piece.is_count and piece.kind == NEW]
        if new_counts:
            laid_out = [piece.laid_out for piece in new_counts]
            filled = with_absent_zeros(
                laid_out, new_counts[0].calendar.unit, choices, notes if role == "confirmed" else []
            )
            for piece, with_zeros in zip(new_counts, filled, strict=True):
                piece.laid_out = with_zeros


def _check_for_moving_sums(piece: _Piece) -> None:
    could_be = piece.records.is_unvouched and piece.is_count and piece.kind == NEW and piece.calendar.unit is Unit.DAY
    tested = piece.laid_out.panel.values[:_MAX_SERIES_TESTED_FOR_MOVING_SUMS]
    if could_be and not piece.records.is_tally and is_moving_sum(tested):
        raise moving_sums_question("the values move like")


def _cumulative_cases(cases: list[_Piece], label_count: int) -> Array | None:
    """Each place's running totals over all diseases, which only serve to recognise totals among the places."""
    counts = [piece for piece in cases if piece.is_count]
    if not counts:
        return None
    periods = counts[0].calendar.ends
    new_cases = np.zeros((label_count, len(periods)))
    reported = np.zeros(new_cases.shape, dtype=bool)
    for piece in counts:
        if np.array_equal(piece.calendar.ends, periods):
            everyone = piece.panel.take(np.flatnonzero(piece.panel.group == 0)).as_new_counts()
            new_cases[everyone.place] += np.nan_to_num(everyone.values)
            reported[everyone.place] |= ~np.isnan(everyone.values)
    return np.where(reported, new_cases.cumsum(axis=-1), np.nan)


def _diseases(pieces: list[_Piece], label_of: Mapping[str, str]) -> list[DiseaseSeries]:
    by_disease = defaultdict(list)
    for piece in pieces:
        by_disease[piece.records.disease].append(piece)
    diseases = [_disease_series(its_pieces, label_of) for its_pieces in by_disease.values()]
    with_values = [disease for disease in diseases if not np.isnan(disease.values).all()]
    if not with_values:
        raise _all_blank()
    return with_values


def _all_blank() -> Exception:
    cause = "the confirmed cases are all blank."
    return ask(cause, "Which column holds them?", Remedy("columns", "confirmed"), advice="Name their column with {}.")


def _disease_series(pieces: list[_Piece], label_of: Mapping[str, str]) -> DiseaseSeries:
    """`pieces` are those of one disease, its cases first."""
    first = pieces[0]
    panels: dict[str, Panel] = {}
    for piece in pieces:
        role = piece.records.role
        panels[role] = _overlaid(panels[role], piece.panel) if role in panels else piece.panel
    cases = panels["confirmed"]
    companions = {role: panels[role].values_for(cases) for role in COMPANIONS if role in panels}
    if first.records.is_tally:
        companions = {role: np.nan_to_num(counts) for role, counts in companions.items()}
    notes = [note for piece in pieces if piece.records.role == "confirmed" for note in piece.notes]
    notes += _blank_ends(first.records.header, cases.values, first.calendar)

    values = cases.values
    if "imported" in companions and meaning(first.records.wording).has("local"):
        values = values + np.nan_to_num(companions["imported"])
        notes.append(Note(None, "reading", "Imported cases are added to the local ones."))
    denominators = [piece.records.header for piece in pieces if piece.records.role == "out_of"]
    roles = [(piece.records, piece.laid_out.series, piece.panel) for piece in pieces]
    arrivals = arrivals_of(roles, cases, first.calendar)
    return DiseaseSeries(
        name=first.records.disease,
        measure=first.records.measure,
        unit=first.calendar.unit,
        ends=first.calendar.ends,
        place=cases.place,
        group=cases.group,
        values=values,
        companions=companions,
        out_of=panels["out_of"].values_for(cases) if denominators else None,
        withheld=_withheld(first, cases),
        arrivals=arrivals,
        last_report=first.calendar.last_report if arrivals else None,
        from_totals=first.kind == CUMULATIVE,
        preset=preset_named(first.records.disease),
        header=first.records.header,
        out_of_header=denominators[0] if denominators else "",
        notes=_relabelled(notes, label_of),
    )


def _overlaid(earlier: Panel, later: Panel) -> Panel:
    """Join the series from files of two kinds. A series that both have, such as a parent's, is their sum."""
    shared = earlier.rows_of(later.place, later.group)
    only_later = later.take(np.flatnonzero(shared < 0))
    from_later = later.values_for(earlier)
    summed = np.where(np.isnan(earlier.values), from_later, earlier.values + np.nan_to_num(from_later))
    return Panel(
        place=np.concatenate([earlier.place, only_later.place]),
        group=np.concatenate([earlier.group, only_later.group]),
        values=np.vstack([summed, only_later.values]),
        is_running=False,
        sources=sparse.block_diag([earlier.sources, only_later.sources], format="csr"),
    )


def _withheld(piece: _Piece, cases: Panel) -> np.ndarray | None:
    """A sum of withheld counts alone is withheld too."""
    if piece.laid_out.withheld is None:
        return None
    is_shown = ~piece.laid_out.withheld & ~np.isnan(piece.laid_out.panel.values)
    any_withheld = piece.panel.sources @ piece.laid_out.withheld.astype(float) > 0
    any_shown = piece.panel.sources @ is_shown.astype(float) > 0
    marked = replace(piece.panel, values=np.where(any_withheld & ~any_shown, 1.0, 0.0))
    return marked.values_for(cases) == 1


def _blank_ends(header: str, values: Array, calendar: Calendar) -> Iterator[Note]:
    """Point out a column that starts late or ends early, since another may hold the rest."""
    report_days = calendar.ends[~np.isnan(values).all(axis=0)]
    if not len(report_days):
        return
    blank_days = {"before": report_days[0] - calendar.ends[0], "after": calendar.ends[-1] - report_days[-1]}
    edges = {"before": report_days[0], "after": report_days[-1]}
    for side, days in blank_days.items():
        if days >= max(DAYS_PER_WEEK, 2 * calendar.unit.days):
            cause = f'"{header or "Confirmed"}" is blank {side} {date.fromordinal(edges[side])}.'
            asks = "Does another column hold those days?"
            advice = "If another column holds those days, see --column."
            yield asking_note(None, "reading", cause, asks, Remedy("columns", "confirmed"), advice)


def _most_yearly_cases(diseases: list[DiseaseSeries], label_count: int) -> Array:
    most = np.zeros(label_count)
    for disease in diseases:
        if disease.measure is Measure.COUNT:
            rows = np.flatnonzero((disease.group == 0) & (disease.place < label_count))
            cumulative = np.nan_to_num(disease.values[rows]).cumsum(axis=-1)
            yearly = cumulative - lag(cumulative, round(disease.unit.per_year), fill=0)
            np.maximum.at(most, disease.place[rows], yearly.max(axis=-1))
    return most


def _aliases(sheets: Sequence[Sheet], places: list[Place], label_of: Mapping[str, str]) -> dict[str, str]:
    aliases: dict[str, str] = {}
    for sheet in sheets:
        aliases |= {code: label_of[name] for code, name in sheet.aliases.items() if code and name in label_of}
    for place in places:
        if place.parent is not None and place.kind is not PlaceKind.SUMMED and not place.is_remainder:
            aliases[f"{place.label}, {places[place.parent].name}"] = place.label
    return aliases


def _relabelled(notes: list[Note], label_of: Mapping[str, str]) -> tuple[Note, ...]:
    """Under the final labels of their places, and each note once."""
    labels = {label: label for label in label_of.values()} | dict(label_of)
    return tuple(dict.fromkeys(replace(note, region=labels.get(note.region or "")) for note in notes))


def _exported(sheets: Sequence[Sheet], diseases: list[DiseaseSeries]) -> date | None:
    """Of several files, only one that was taken in the very last period matters."""
    last_start = max(int(disease.unit.starts(disease.ends)[-1]) for disease in diseases)
    days = [sheet.exported for sheet in sheets if sheet.exported and sheet.exported.toordinal() >= last_start]
    return max(days, default=None)


def _dating_event(sheets: Sequence[Sheet]) -> str:
    """The event by which a header such as "onset_date" or "cases by onset" says that the cases are dated, if any."""
    headers = [sheet.columns.get(role, "") for sheet in sheets[:3] for role in ("date", "confirmed")]
    words = meaning(" ".join(headers))
    return next((event for event in ("onset", "sample") if words.has(event)), "")
