"""Whether damaged and odd files end in a table or a clear refusal, within a cap on time and memory.

`python -m benchmarks.fuzz` changes the project's own samples at random and reads them.
`--seeds 17 18` repeats one case.
"""

import argparse
import csv
import io
import json
import random
import sys
import time
import traceback
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlwt  # type: ignore[import-untyped]

import vsir_core as vsir
from benchmarks.harness import print_result
from vsir_core.counts.attachments import attach
from vsir_core.datasets.choices import CHOICE_VALUES, IN_HEADERS, NO_COLUMN, ROLES, Choices
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.selection import find_disease
from vsir_core.datasets.views import view
from vsir_core.errors import InputError
from vsir_core.reading.formats.archives import unpacked
from vsir_core.reading.formats.files import File
from vsir_core.reading.formats.grids import grids_in
from vsir_core.serving.processes import LostProcessError, run_in_child_process
from vsir_core.uploads.edits import with_reading_choice
from vsir_core.uploads.readings import read_as_chosen, table_file_of
from vsir_core.uploads.record import Upload, timestamp
from vsir_core.uploads.table_file import from_table_file

Rows = list[list[str]]

_TESTS = Path(__file__).parent.parent / "tests" / "reading"
SAMPLE_FOLDERS = (_TESTS / "samples", _TESTS / "routine")
MAX_CASE_SECONDS = 10
MAX_BYTES = 1_500_000_000
_CASES_PER_PROCESS = 250
_MAX_SAMPLE_ROWS = 300
_MAX_VIEWS = 6

_ODD_CELLS = (
    *(
        "",
        " ",
        "-",
        "NA",
        "*",
        "<5",
        "1-4",
        "?",
        '"',
        "=1+1",
        "#DIV/0!",
        "x" * 300,
        "\x00",
        "²",
        "٣",
        "\uff11\uff12",
        "\u202e",
    ),
    *("0", "1", "-3", "53", "12.5", "1,234", "1.234,5", "50%", "1e99", "1e999", "inf", "nan", "9" * 25, "-999"),
    *("43900", "1e308", "1e-300", "0.0001", "100000000000"),
    *("2024", "1900", "202453", "2024-W53", "2024W00", "2024-13", "Feb-24", "March", "2024-02-30", "13/01/2024"),
    *("2024-03-05", "1999-01-01", "2090-01-01", "0001-01-01", "9999-12-31", "1-7 Jan 2024", "2024-03-05T25:61"),
    *("Total", "All ages", "Unknown", "0-4", "65+", "90-10", "F", "Cholera", "Measles", "North", "湖北", "died", "yes"),
)
_HEADERS = (
    *("date", "week", "year", "month", "day", "week ending", "onset date", "report date", "date of death", "period"),
    *("region", "province", "district", "code", "disease", "age", "age group", "sex", "id", "name", "outcome"),
    *("cases", "new cases", "total cases", "deaths", "recovered", "imported", "population", "tests", "% positive"),
    *("rate per 100,000", "indicator", "value", "cholera cases", "cases <5", "total", "2024-03-05", "W1", "2024", ""),
)
_ODD_JSON: tuple[Any, ...] = (None, True, "", "x", 0, -1, 1e308, 10**30, [], {}, [[]], [None], [1, 2], {"a": {}})
_REGIONS = ("North", "South", "East")
_TRAVEL = [["origin", "destination", "travellers", "date"]] + [
    [origin, destination, "120", day]
    for day in ("2024-03-01", "2024-03-08")
    for origin, destination in pairwise(_REGIONS)
]


@dataclass(frozen=True)
class Case:
    """Files to read, with the choices to read them by, or else one file to attach as a "map" or as "flows"."""

    files: list[File]
    choices: Choices
    attached_as: str | None = None


@dataclass(frozen=True)
class Outcome:
    """How the case of one seed ended: as "read" or "refused", or else as "failed", with the `problem`."""

    seed: int
    ending: str
    seconds: float
    problem: str = ""


def samples_in(folders: tuple[Path, ...]) -> list[File]:
    """Open the sample files of some folders, without their answers."""
    paths = sorted(path for folder in folders for path in folder.iterdir() if path.name != "expected.json")
    return [File(path.name, path.read_bytes()) for path in paths]


def _rows_of(file: File) -> Rows:
    grid = grids_in(unpacked([file])[0], None)[0]
    return [[str(word) for word in row] for row in grid.words[grid.cells[:_MAX_SAMPLE_ROWS]]]


def _change_cells(rows: Rows, chance: random.Random) -> Rows:
    for _ in range(chance.choice([1, 1, 3, 20])):
        row = chance.choice(rows)
        row[chance.randrange(len(row))] = chance.choice(chance.choice([_ODD_CELLS, _ODD_CELLS, chance.choice(rows)]))
    return rows


def _change_header(rows: Rows, chance: random.Random) -> Rows:
    rows[0][chance.randrange(len(rows[0]))] = chance.choice(chance.choice([_HEADERS, _HEADERS, rows[0]]))
    return rows


def _change_rows(rows: Rows, chance: random.Random) -> Rows:
    cut = chance.randrange(len(rows))
    width = len(rows[0])
    title = [chance.choice(_HEADERS + _ODD_CELLS), *[""] * (width - 1)]
    changes = [
        rows[: chance.randint(1, 4)],
        rows[cut:],
        rows[: cut + 1],
        rows[:1] + rows[1 :: chance.randint(2, 9)],
        rows[:1] + chance.sample(rows[1:], len(rows) - 1),
        rows + rows[chance.randint(0, 1) :],
        [title, *rows],
        [*rows[:cut], title, *rows[cut:]],
        [*rows[:cut], [chance.choice(_ODD_CELLS)] * width, *rows[cut:]],
        [list(column) for column in zip(*rows, strict=True)],
    ]
    return [list(row) for row in chance.choice(changes)]


def _change_column(rows: Rows, chance: random.Random) -> Rows:
    column = chance.randrange(len(rows[0]))
    few_cells = chance.sample(_ODD_CELLS, chance.choice([1, 2, 5]))
    header = chance.choice(_HEADERS)
    change = chance.choice(["remove", "copy", "add", "fill", "thin out", "shift"])
    for number, row in enumerate(rows):
        if change == "remove" and len(row) > 1:
            del row[column]
        elif change == "copy":
            row.append(row[column] if number else header)
        elif change == "add":
            row.insert(column, chance.choice(few_cells) if number else header)
        elif change == "fill" and number:
            row[column] = chance.choice(few_cells)
        elif change == "thin out" and number and chance.random() < 0.8:
            row[column] = ""
        elif change == "shift" and number and chance.random() < 0.1:
            row.insert(column, row.pop())
    return rows


def _changed_table(rows: Rows, chance: random.Random) -> Rows:
    for _ in range(chance.choice([0, 1, 1, 2, 2, 4])):
        rows = chance.choice([_change_cells, _change_header, _change_rows, _change_column])(rows, chance)
    return rows


def _changed_json(document: Any, chance: random.Random) -> Any:
    """Replace or remove one value, at any depth."""
    if not isinstance(document, dict | list) or not document or chance.random() < 0.1:
        return deepcopy(chance.choice(chance.choice([_ODD_JSON, _ODD_CELLS])))
    key = chance.choice(list(document) if isinstance(document, dict) else range(len(document)))
    if chance.random() < 0.1:
        del document[key]
    else:
        document[key] = _changed_json(document[key], chance)
    return document


def _changed_bytes(content: bytes, chance: random.Random) -> bytes:
    for _ in range(chance.choice([1, 1, 3])):
        start = chance.randint(0, len(content))
        end = start + chance.choice([0, 1, 1, 4, 50, len(content)])
        inserts = [b"", chance.randbytes(min(end - start, 50)), content[start:end] * 2, b"9999", b'"', b"\n"]
        content = content[:start] + chance.choice(inserts) + content[end:]
    return content


def _zipped(members: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _damaged(file: File, chance: random.Random) -> File:
    """A zip's checksums would catch most damage, so it is mostly done to a member."""
    if not file.content.startswith(b"PK") or chance.random() < 0.3:
        return replace(file, content=_changed_bytes(file.content, chance))
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    (name,) = chance.choices(list(members), [len(member) for member in members.values()])
    members[name] = _changed_bytes(members[name], chance)
    return replace(file, content=_zipped(members))


def _as_text(rows: Rows, chance: random.Random) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=chance.choice(",,,;\t|")).writerows(rows)
    return text.getvalue().encode(chance.choice(["utf-8"] * 5 + ["utf-16", "cp1252", "gb18030"]), errors="replace")


def _as_workbook(rows: Rows, kind: str) -> bytes:
    cells = [[int(word) if word.isdecimal() else word.replace("\x00", "") for word in row[:250]] for row in rows]
    content = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Data")
        for row_number, row in enumerate(cells):
            for column, cell in enumerate(row):
                sheet.write(row_number, column, cell)
        book.save(content)
    else:
        engine: Any = "odf" if kind == "ods" else "openpyxl"
        pd.DataFrame(cells).to_excel(content, header=False, index=False, engine=engine)
    return content.getvalue()


def _saved(rows: Rows, stem: str, chance: random.Random) -> File:
    kind = chance.choice(["csv"] * 12 + ["json", "zip", "xlsx", "xls", "ods"])
    if kind == "csv":
        content = _as_text(rows, chance)
    elif kind == "json":
        content = json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]).encode()
    elif kind == "zip":
        content = _zipped({f"{stem}.csv": _as_text(rows, chance)})
    else:
        content = _as_workbook(rows, kind)
    file = File(f"{stem}.{kind}", content)
    return _damaged(file, chance) if chance.random() < (0.1 if kind == "csv" else 0.4) else file


def _random_choices(rows: Rows, chance: random.Random) -> Choices:
    options: dict[str, Any] = {"columns": {}}
    for _ in range(chance.choice([0, 0, 1, 1, 2, 4])):
        column = chance.randrange(len(rows[0]))
        header, cell = rows[0][column][:100], chance.choice(rows)[column][:100]
        name = chance.choice([*CHOICE_VALUES, *["columns"] * 8, "where", "rename", "year", "encoding"])
        if name == "columns":
            options[name][chance.choice(ROLES)] = chance.choice([header, header, header, NO_COLUMN, IN_HEADERS])
        elif name == "where":
            options[name] = {header: cell}
        elif name == "rename":
            options[name] = {cell: chance.choice(rows)[column][:100]}
        elif name == "year":
            options[name] = chance.choice([1900, 2024, 2200])
        elif name == "encoding":
            options[name] = chance.choice(["latin-1", "utf-16", "idna", "hex", "none"])
        else:
            options[name] = chance.choice(CHOICE_VALUES[name])
    return Choices.of(options)


def _map_case(chance: random.Random) -> Case:
    features = []
    for west, region in enumerate(_REGIONS):
        square = [[west, 40], [west + 1, 40], [west + 1, 41], [west, 41], [west, 40]]
        geometry: dict[str, Any] = {"type": "MultiPolygon", "coordinates": [[square]]}
        if west:
            geometry = {"type": "Polygon", "coordinates": [square]}
        features.append({"type": "Feature", "properties": {"name": region}, "geometry": geometry})
    document = {"type": "FeatureCollection", "features": features}
    for _ in range(chance.randint(0, 2)):
        document["features"] = _changed_json(document["features"], chance)
    file = File("map.geojson", json.dumps(document).encode())
    return Case([_damaged(file, chance) if chance.random() < 0.2 else file], Choices(), "map")


def case_of(seed: int, samples: list[File]) -> Case:
    """Change a sample at random. The seed and the samples settle how."""
    chance = random.Random(seed)
    kind = chance.choice(["table"] * 13 + ["several", "several", "as it is", "as it is", "map", "map", "flows"])
    if kind == "map":
        return _map_case(chance)
    if kind == "flows":
        return Case([_saved(_changed_table(deepcopy(_TRAVEL), chance), "travel", chance)], Choices(), "flows")

    sample = chance.choice(samples)
    rows = _rows_of(sample)
    if kind == "as it is" and sample.name.endswith(".json"):
        document = _changed_json(json.loads(sample.content), chance)
        return Case([replace(sample, content=json.dumps(document).encode())], _random_choices(rows, chance))
    if kind == "as it is":
        return Case([_damaged(sample, chance)], _random_choices(rows, chance))
    if kind == "several":
        stems = chance.choice([("North", "South"), ("cases", "deaths"), ("2024-03-01", "2024-03-08")])
        tables = [rows, chance.choice([rows, rows, _rows_of(chance.choice(samples))])]
        files = [
            _saved(_changed_table(deepcopy(table), chance), stem, chance)
            for stem, table in zip(stems, tables, strict=True)
        ]
        return Case(files, _random_choices(rows, chance))
    rows = _changed_table(rows, chance)
    return Case([_saved(rows, sample.stem, chance)], _random_choices(rows, chance))


def _view_until(periods: Periods, selection: dict[str, Any], day: date) -> Dataset:
    return view(periods, **selection).until(day)


def _uses_of(periods: Periods, chance: random.Random) -> Iterator[Callable[[], object]]:
    day = periods.start + timedelta(days=chance.randint(0, (periods.end - periods.start).days))
    parents = [periods.places[parent].label for parent in periods.children]
    selections: list[dict[str, Any]] = [{"disease": name} for name in periods.disease_names]
    for name, values in (("group", [group.name for group in periods.groups]), ("within", parents)):
        selections += [{"disease": chance.choice(periods.disease_names), name: value} for value in values if value]
    selections += [{"disease": chance.choice(periods.disease_names), "places": level} for level in periods.levels]
    selections = chance.sample(selections, min(len(selections), _MAX_VIEWS))

    yield lambda: periods.until(day).to_df()
    for selection in selections:
        yield partial(_view_until, periods, selection, day)
    yield partial(vsir.status, periods, on=chance.choice([None, day]), **selections[0])


def run_case(case: Case, chance: random.Random) -> str:
    """Read a case as the server would, answer a question at random, and use the table. Say "read" or "refused"."""
    if case.attached_as:
        counts = np.tile(np.arange(20.0) ** 2, (len(_REGIONS), 1))
        dataset = vsir.Dataset.from_arrays(_REGIONS, "2024-03-01", counts, population=np.full(len(_REGIONS), 50_000.0))
        try:
            attach(dataset, case.attached_as, case.files[0])
        except InputError:
            return "refused"
        return "read"

    upload = Upload("", (), case.choices, created=timestamp())
    reading = read_as_chosen(case.files, upload)
    remedies = [remedy for remedy in reading.question.remedies if remedy.options] if reading.question else []
    if remedies:
        remedy = chance.choice(remedies)
        choices = with_reading_choice(case.choices, remedy.choice, remedy.key, chance.choice(remedy.options))
        upload = replace(upload, choices=choices)
        reading = read_as_chosen(case.files, upload)
    if not reading.periods:
        assert reading.cause, "A refusal gives no reason."
        return "refused"

    periods = from_table_file(table_file_of(reading, upload.choices, confirmed=reading.detected.personal)).periods
    assert len(periods.to_df()), "A table has no rows."
    assert all(find_disease(periods, disease.name) is disease for disease in periods.diseases), "A disease is hidden."
    for use in _uses_of(periods, chance):
        with suppress(InputError):
            use()
    return "read"


def _outcomes(seeds: range, folders: tuple[Path, ...]) -> list[Outcome]:
    samples = samples_in(folders)
    outcomes = []
    for seed in seeds:
        case = case_of(seed, samples)
        start = time.process_time()
        try:
            # A warning of numpy's means a wrong number, and would reach the user's terminal.
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                warnings.simplefilter("ignore", UserWarning)
                ending, problem = run_case(case, random.Random(seed)), ""
        except Exception as error:
            frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "vsir_core" in frame.filename]
            place = f"{Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else ""
            ending, problem = "failed", f"{place} {error!r:.150}"
        outcomes.append(Outcome(seed, ending, time.process_time() - start, problem))
    return outcomes


def fuzz(seeds: range, folders: tuple[Path, ...] = SAMPLE_FOLDERS) -> list[Outcome]:
    """Run the case of each seed, in a process whose time and memory are capped."""
    try:
        return run_in_child_process(partial(_outcomes, seeds, folders), MAX_CASE_SECONDS * (len(seeds) + 5), MAX_BYTES)
    except LostProcessError:
        if len(seeds) == 1:
            return [Outcome(seeds[0], "failed", 0, "The process crashed or ran out of time.")]
        return fuzz(seeds[: len(seeds) // 2], folders) + fuzz(seeds[len(seeds) // 2 :], folders)


def main() -> None:
    """Print each failure as it is found, and then the totals. The exit status is 1 if a case failed or was slow."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 5000), metavar=("FIRST", "END"))
    parser.add_argument("--samples", nargs="+", type=Path, default=SAMPLE_FOLDERS, metavar="FOLDER")
    arguments = parser.parse_args()
    seeds = range(*arguments.seeds)

    outcomes = []
    for first in range(0, len(seeds), _CASES_PER_PROCESS):
        for outcome in fuzz(seeds[first : first + _CASES_PER_PROCESS], tuple(arguments.samples)):
            outcomes.append(outcome)
            if outcome.problem or outcome.seconds > MAX_CASE_SECONDS:
                print(f"Seed {outcome.seed}, {outcome.seconds:.1f} s: {outcome.problem}", flush=True)

    endings = Counter(outcome.ending for outcome in outcomes)
    slowest = max(outcome.seconds for outcome in outcomes)
    print_result(f"Of {len(outcomes):,} cases", f"{endings['read']:,} read, {endings['refused']:,} refused")
    print_result("Failures", str(endings["failed"]), "0")
    print_result("The slowest case", f"{slowest:.1f} s", f"{MAX_CASE_SECONDS} s")
    sys.exit(bool(endings["failed"]) or slowest > MAX_CASE_SECONDS)


if __name__ == "__main__":
    # A child process finds its work by the module's name, which `__main__` is not.
    from benchmarks import fuzz as module

    module.main()
