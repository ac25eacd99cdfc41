"""`vsir report`: a briefing, as a page, a workbook or slides."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import vsir_core as vsir
from vsir_core.cli.alerts import ExcludeOption, FalseAlarmsOption, ThresholdOption
from vsir_core.cli.notes import print_notes
from vsir_core.cli.options import RegionOption, Repeated, settle_settings
from vsir_core.cli.output import check_suffix
from vsir_core.cli.source import Source
from vsir_core.errors import InputError
from vsir_core.settings import PAPER_GAMMAS

_BRIEFING_SUFFIXES = (".html", ".xlsx", ".pptx")


def report(
    source: Source,
    setting_options: dict[str, Any],
    output_path: Annotated[
        Path,
        Option("-o", "--output", metavar="FILE", help="A briefing (.html), slides (.pptx) or tables (.xlsx)."),
    ],
    regions: RegionOption = None,
    gamma: Annotated[
        str,
        Option(metavar="RATE", help="A removal rate to draw beside the usual ones."),
    ] = str(PAPER_GAMMAS[0]),
    title: Annotated[str, Option(metavar="TEXT", help="The hand-out's title.")] = "",
    organisation: Annotated[str, Option(metavar="TEXT", help="Who issues it.")] = "",
    remarks: Annotated[str, Option(metavar="TEXT", help="Your own words for the first page.")] = "",
    event: Annotated[Repeated, Option(metavar="DATE:LABEL", help="Mark this on the time charts. Repeats.")] = None,
    map_of: Annotated[str, Option(metavar="trend|level|rate|r", help="What the map or the tiles show.")] = "verdict",
    false_alarms: FalseAlarmsOption = 0.01,
    exclude: ExcludeOption = None,
    threshold: ThresholdOption = None,
    template: Annotated[
        Path | None,
        Option(metavar="FILE", help="Build the slides on this .pptx or .potx file's master."),
    ] = None,
    suppress: Annotated[
        int,
        Option(metavar="N", show_default=False, help="Withhold counts from 1 to N - 1, and what would give them away."),
    ] = 0,
) -> None:
    """Write a briefing that opens offline and prints on A4, or a deck of slides.

    With several diseases, their signals come first, and then --disease or else the disease of the first signal.
    """
    from vsir_core.alerting.rules import AlertRules
    from vsir_core.api.watch import leading_signals, signals_lead
    from vsir_core.datasets.suppression import checked_limit, suppress_periods

    check_suffix(output_path, _BRIEFING_SUFFIXES)
    if template and output_path.suffix.lower() != ".pptx":
        raise InputError("--template is for slides. End the name after -o in .pptx.")
    if template and template.resolve() == output_path.resolve():
        raise InputError("The slides would replace the template. Give another name after -o.")
    periods = source.periods.until(source.as_of) if source.as_of else source.periods
    if checked_limit(suppress) and signals_lead(periods):
        periods = suppress_periods(periods, suppress)
        source = replace(source, periods=periods, as_of=None)
    signals = leading_signals(periods, AlertRules.of(false_alarms, exclude or (), threshold or ()), source.within)
    dataset = source.dataset_of(source.disease or (signals.first_disease if signals else None))
    briefing = vsir.report(
        dataset,
        settle_settings(setting_options, dataset),
        regions=regions,
        gamma=gamma,
        title=title,
        organisation=organisation,
        remarks=remarks,
        events=event or (),
        map_of=map_of,
        signals=signals,
        false_alarms=false_alarms,
        exclude=exclude or (),
        threshold=threshold or (),
        template=template,
        suppress=suppress,
    )
    briefing.save(output_path)
    print_notes(note for note in dataset.notes if note.kind == "map")
