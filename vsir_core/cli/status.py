"""`vsir status`: the verdict of each disease and region, as a short table at a terminal and in full anywhere else."""

import sys
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from vsir_core.cli.notes import assumed_disease_notes, print_notes, print_notes_by_disease, remarks_on
from vsir_core.cli.options import RegionOption
from vsir_core.cli.output import Output
from vsir_core.cli.progress import progress_bar
from vsir_core.cli.source import Source
from vsir_core.datasets.notes import Note
from vsir_core.settings import as_day

if TYPE_CHECKING:
    from vsir_core.api.results import Estimates


def status(
    source: Source,
    setting_options: dict[str, Any],
    output: Output,
    regions: RegionOption = None,
    on: Annotated[str | None, Option(metavar="DATE", help="The day to report; R is seen with the later data.")] = None,
) -> None:
    """Say for each disease and region whether it is growing, how fast, and what R is."""
    import pandas as pd

    from vsir_core.api.every_disease import StatusRound, diseases_to_cover
    from vsir_core.cli.terminal import print_status, summarise
    from vsir_core.reports.situation import Situation

    # A spike is one disease's, so with one the view must ask which.
    diseases = [source.disease] if source.spikes else diseases_to_cover(source.periods, source.disease)
    is_for_a_person = sys.stdout.isatty() and not output.path

    notes_on = partial(_notes_on, on=on, in_brief=is_for_a_person)
    status_round = StatusRound(
        source.dataset_of, options=setting_options, regions=regions or (), on=on, remarks_on=notes_on
    )
    tables = []
    summaries = []
    notes = {}
    with progress_bar("Estimating") as progress:
        for disease, analysis, table, remarks in status_round.over(diseases):
            tables.append(table)
            notes[disease] = remarks
            if is_for_a_person:
                shown = analysis.completed.select(table["region"])
                day = as_day(on) if on else shown.end
                situation = Situation(table, analysis.judge, shown, analysis.settings, day)
                summaries.append(summarise(situation))
            progress(len(tables) / len(diseases))

    print_notes_by_disease(source.periods.notes, notes)
    left_out = {disease: f"Left out. {error}" for disease, error in status_round.left_out.items()}
    print_notes(remarks_on(left_out), "diseases")
    if len(tables) > 1 and setting_options["duration"] is not None:
        print_notes(["-D applies to every disease. To give one its own duration, name it with --disease."])

    every_disease = pd.concat(tables, ignore_index=True)
    if is_for_a_person:
        print_status(every_disease, summaries)
    else:
        output.write(every_disease)


def _notes_on(estimates: "Estimates", on: str | None, in_brief: bool) -> list[Note | str]:
    from vsir_core.estimators.registry import why_no_r
    from vsir_core.reports.words.about_the_infectious import who_is_infectious

    notes: list[Note | str] = [*assumed_disease_notes(estimates.dataset, estimates.settings)]
    if not on:
        # These sentences describe the last day only.
        notes.extend(who_is_infectious(estimates, estimates.regions))
    notes.extend(note for note in estimates.notes if note.region is None or not in_brief)

    disease = estimates.dataset.subject.disease
    shared_reason = why_no_r(estimates.dataset, estimates.settings)
    if not shared_reason or estimates.counts.monthly.any():
        return notes if in_brief else [*notes, *remarks_on(estimates.reasons)]
    # It is said once for all regions, and without the name, so that it reads alike for many diseases.
    if disease and shared_reason.startswith(f"{disease} has"):
        shared_reason = shared_reason.replace(disease, "This disease", 1)
    return [*notes, shared_reason]
