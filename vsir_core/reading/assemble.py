"""Join the records of all tables into one Dataset."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, carry_forward
from vsir_core.datasets.arrivals import ARRIVAL_KINDS, PLACED, Arrivals
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.dataset import MEASURES, Dataset
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Question, QuestionError, Remedy
from vsir_core.errors import InputError
from vsir_core.reading.asking import ask, asking_note
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.cells.names import spelling
from vsir_core.reading.roles.places import likely_misspellings, merge_spellings
from vsir_core.reading.series import Frame, cumulative, decide_kind, evident_kind, tallied
from vsir_core.reading.sheets import CASES, LINE_LIST, Records, Sheet
from vsir_core.reading.totals import find_totals

REMAINDER = " (no finer place)"


def _final_names(sheets: list[Sheet], choices: Choices, notes: list[Note]) -> dict[str, str]:
    """Each name in the files, and the region that it stands for."""
    cases = [sheet.records["confirmed"] for sheet in sheets if "confirmed" in sheet.records]
    written = dict.fromkeys(name for records in cases for name in records.names)
    for old in choices.rename:
        if old not in written:
            cause = f'there is no region "{old}".'
            question = Question(f"{cause} Undo the choice that renames it.", (Remedy("rename", old),))
            raise QuestionError(f"--rename: {cause}", question)
    variety = Counter(map(spelling, written))
    days: dict[str, set[int]] = defaultdict(set)
    for records in cases:
        for code, name in enumerate(records.names):
            if variety[spelling(name)] > 1 and name not in choices.rename:
                days[name].update(records.day[records.region == code].astype(int).tolist())
    merged, merges = merge_spellings(days, Counter({name: len(seen) for name, seen in days.items()}))
    notes += merges
    final = {name: choices.rename.get(name) or merged.get(name, name) for name in written}
    by_spelling = {spelling(name): region for name, region in final.items()}
    others = [name for sheet in sheets for r in sheet.records.values() for name in r.names]
    others += [name for sheet in sheets for name in sheet.population]
    return {name: by_spelling[spelling(name)] for name in others if spelling(name) in by_spelling} | final


def _joined(pieces: list[Records], frame: Frame, final: dict[str, str]) -> Records | None:
    """Records of several tables as one, by the frame's regions. Regions without confirmed cases drop out."""
    rows = {region: row for row, region in enumerate(frame.regions)}
    codes = [np.array([rows.get(final.get(name, ""), -1) for name in r.names])[r.region] for r in pieces]
    region = np.concatenate(codes)
    if not (region >= 0).any():
        return None
    names = ["part", "day", "value", *(["known"] if all(r.known is not None for r in pieces) else [])]
    joined = {"known": None} | {name: np.concatenate([getattr(r, name) for r in pieces])[region >= 0] for name in names}
    return replace(pieces[0], names=list(frame.regions), region=region[region >= 0], **joined)  # type: ignore[arg-type]


def _by_kind(pieces: list[Records], choices: Choices) -> list[list[Records]]:
    """Files of new counts apart from files of totals; those in doubt go with the majority."""
    if len(pieces) == 1 or choices.counts:
        return [pieces]
    kinds = [meaning(piece.label).kind or evident_kind(piece) for piece in pieces]
    usual = next((kind for kind, _ in Counter(kinds).most_common() if kind), None)
    groups = defaultdict(list)
    for kind, piece in zip(kinds, pieces, strict=True):
        groups[kind or usual].append(piece)
    return list(groups.values())


def _last_report(confirmed: Array) -> int:
    return int(np.flatnonzero(~np.isnan(confirmed).all(axis=0))[-1])


def _blank_ends(cases: list[Records], confirmed: Array, frame: Frame) -> Iterator[Note]:
    reports, listed = np.flatnonzero(~np.isnan(confirmed).all(axis=0)), min(int(records.day.min()) for records in cases)
    blanks = {
        "before": (reports[0], frame.first + reports[0] - listed),
        "after": (reports[-1], frame.days - 1 - reports[-1]),
    }
    for side, (day, length) in blanks.items():
        if length >= 7:
            cause = f'"{cases[0].label or "Confirmed"}" is blank {side} {date.fromordinal(frame.first + day)}.'
            asks, advice = "Does another column hold those days?", "If another column holds those days, see --column."
            yield asking_note(None, "reading", cause, asks, Remedy("columns", "confirmed"), advice)


def _remainders(
    regions: tuple[str, ...], confirmed: Array, members: dict[str, list[str]], totals: Collection[str]
) -> tuple[dict[str, str], list[Note]]:
    """Rows that name only a parent, and are not its total, hold its cases that have no finer place."""
    rows, cases = {region: row for row, region in enumerate(regions)}, np.fmax.reduce(confirmed, axis=-1, initial=0)
    renamed, notes = {}, []
    for parent in (parent for parent in members if parent in rows and parent not in totals):
        # A country beside its few overseas territories is still that country.
        if cases[rows[parent]] <= 9 * cases[[rows[member] for member in members[parent]]].sum():
            renamed[parent] = parent + REMAINDER
        text = f"These are only the cases of {parent} that are not listed under a place within it."
        notes.append(Note(parent, "reading", text))
    return renamed, notes


def _with_names(dataset: Dataset, renamed: dict[str, str], members: dict[str, list[str]]) -> Dataset:
    """A parent's bare name then stands for all its places."""
    return replace(
        dataset,
        regions=tuple(renamed.get(region, region) for region in dataset.regions),
        groups={
            name: tuple(renamed.get(region, region) for region in regions)
            for name, regions in {**dataset.groups, **{old: (*members[old], old) for old in renamed}}.items()
        },
        aliases={alias: renamed.get(region, region) for alias, region in dataset.aliases.items()},
        notes=tuple(replace(note, region=renamed.get(note.region or "", note.region)) for note in dataset.notes),
    )


def _arrivals(joined: dict[str, Records], frame: Frame) -> Arrivals | None:
    entries, cases = [], joined["confirmed"]
    for role, records in joined.items():
        if records.known is None or cases.known is None:
            return None
        day, known = np.maximum(records.day.astype(np.intp) - frame.first, 0), records.known - frame.first
        entries.append((ARRIVAL_KINDS.index(role), records.region, day, known, records.value))
    arrivals = Arrivals.joined(entries)
    if cases.in_versions:
        covered = pd.Series(arrivals.day).groupby(arrivals.known).max().cummax()
        arrivals = replace(arrivals, versions=tuple(zip(covered.index.tolist(), covered.tolist(), strict=True)))
    return arrivals.only((arrivals.count != 0) & (arrivals.day < frame.days))


def _of_tallies(
    pieces: dict[str, list[Records]], frame: Frame, final: dict[str, str]
) -> tuple[dict[str, Array], Arrivals | None]:
    joined = {role: records for role, group in pieces.items() if group and (records := _joined(group, frame, final))}
    measures = {role: np.full((len(frame.regions), frame.days), np.nan) for role in MEASURES}
    measures |= {role: tallied(joined[role], frame, joined["confirmed"]) for role in MEASURES if role in joined}
    return measures, _arrivals(joined, frame)


def _frame(pieces: dict[str, list[Records]], regions: tuple[str, ...], limit: int) -> Frame:
    """With dates of report it ends on the last of those, which is the day of the export."""
    first = min(int(records.day.min()) for role in MEASURES for records in pieces[role])
    reports = [
        int(records.known.max())
        for role in ("confirmed", PLACED)
        for records in pieces[role]
        if records.known is not None
    ]
    last = max(reports or [int(records.day.max()) for role in MEASURES for records in pieces[role]])
    frame = Frame(
        regions, first, max(last, *(int(records.day.max()) for records in pieces["confirmed"])) - first + 1, limit
    )
    frame.check(len(regions))
    return frame


def _of_counts(
    pieces: dict[str, list[Records]], frame: Frame, final: dict[str, str], choices: Choices, notes: list[Note]
) -> tuple[dict[str, Array], str]:
    measures = {role: np.full((len(frame.regions), frame.days), np.nan) for role in MEASURES}
    of_cases = ""
    for role in (role for role in MEASURES if pieces[role]):
        for group in _by_kind(pieces[role], choices):
            if records := _joined(group, frame, final):
                kind = decide_kind(records, choices, None if role == "confirmed" else of_cases)
                of_cases = of_cases or kind
                values = cumulative(records, frame, kind, choices, notes if role == "confirmed" else [])
                measures[role] = np.where(np.isnan(values), measures[role], values)
    if pieces["imported"] and meaning(pieces["confirmed"][0].label).has("local"):
        measures["confirmed"] += np.nan_to_num(carry_forward(measures["imported"]))
        notes.append(Note(None, "reading", "Imported cases are added to the local ones."))
    return measures, of_cases


def _dating_headers(sheets: list[Sheet]) -> str:
    """Those that may say by which event the cases are dated, as "onset_date" and "cases by onset" do."""
    return " ".join(sheet.columns.get(role, "") for sheet in sheets[:3] for role in ("date", "confirmed"))


def assemble(sheets: list[Sheet], choices: Choices, name: str, limit: int) -> tuple[Dataset, str]:
    """The dataset, and whether its confirmed cases were "cumulative" or "new"."""
    notes: list[Note] = []
    final = _final_names(sheets, choices, notes)
    pieces = {role: [sheet.records[role] for sheet in sheets if role in sheet.records] for role in ARRIVAL_KINDS}
    regions = tuple(dict.fromkeys(final[name] for records in pieces["confirmed"] for name in records.names))
    frame = _frame(pieces, regions, limit)
    listed = {records.hint == CASES for group in pieces.values() for records in group}
    if len(listed) > 1:
        raise InputError("some of these list single cases and others hold counts. Read the two kinds apart.")
    if listed == {True}:
        (measures, arrivals), of_cases = _of_tallies(pieces, frame, final), "new"
    else:
        (measures, of_cases), arrivals = _of_counts(pieces, frame, final, choices, notes), None
    confirmed = measures["confirmed"]
    if np.isnan(confirmed).all():
        raise ask(
            "the confirmed cases are all blank.",
            "Which column holds them?",
            Remedy("columns", "confirmed"),
            advice="Name their column with {}.",
        )

    orphans = {name for group in pieces.values() for records in group for name in records.names} - set(final)
    if orphans:
        notes.append(Note(None, "reading", f"Left out, having no confirmed cases: {', '.join(sorted(orphans)[:10])}."))
    parents = {final[name]: parent for sheet in sheets for name, parent in sheet.parents.items() if name in final}
    members = defaultdict(list)
    for region, parent in parents.items():
        members[parent].append(region)
    totals = {} if sheets[0].layout == LINE_LIST else find_totals(regions, confirmed, members)
    renamed, remainders = _remainders(regions, confirmed, members, totals)
    members.update({total: parts for total, parts in totals.items() if parts})
    notes += remainders
    notes += [
        Note(region, "total", "This is the total of the others, so sums and means leave it out.") for region in totals
    ]
    notes += [*likely_misspellings(regions, ~np.isnan(confirmed)), *_blank_ends(pieces["confirmed"], confirmed, frame)]
    notes += [replace(note, region=final.get(note.region or "")) for sheet in sheets for note in sheet.notes]

    people = {final.get(name): size for sheet in sheets for name, size in sheet.population.items() if size > 0}
    end, said = frame.days if arrivals else _last_report(confirmed) + 1, meaning(_dating_headers(sheets))
    dataset = Dataset(
        name,
        regions,
        date.fromordinal(frame.first),
        population=np.array([people.get(region, np.nan) for region in regions]),
        groups={
            f"Within {parent}" if parent in final else parent: tuple(names)
            for parent, names in members.items()
            if 1 < len(names) < len(regions)
        },
        aliases={
            code: final[name] for sheet in sheets for code, name in sheet.aliases.items() if code and name in final
        }
        | {f"{region}, {parent}": region for region, parent in parents.items()},
        totals=tuple(totals),
        notes=tuple(dict.fromkeys(notes)),
        source=name,
        from_new_counts=of_cases == "new",
        dated_by=next((event for event in ("onset", "sample") if said.has(event)), ""),
        arrivals=arrivals,
        **{role: values[:, :end] for role, values in measures.items()},  # type: ignore[arg-type]
    )
    return _with_names(dataset, renamed, members), of_cases
