"""`vsir alerts`: what is unusual, as a ranked list at a terminal and as a row for each series anywhere else."""

import shlex
import sys
from math import isnan
from typing import TYPE_CHECKING, Annotated

from typer import Option

import vsir_core as vsir
from vsir_core.cli.notes import print_notes
from vsir_core.cli.options import RegionOption
from vsir_core.cli.output import Output
from vsir_core.cli.source import Source
from vsir_core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from vsir_core.alerting.result import Alerts

_MOST_EVENTS = 30

# `vsir report` takes these too.
FalseAlarmsOption = Annotated[
    float,
    Option(metavar="RATE", help="The chance that a usual period of one series raises an alert."),
]
ExcludeOption = Annotated[
    list[str] | None,
    Option(metavar="START:END", help="Leave these days out of the baseline. Repeatable."),
]
ThresholdOption = Annotated[
    list[str] | None,
    Option(metavar="DISEASE=N", help="Alert at N or more, whatever is usual. Repeatable."),
]


def alerts(
    source: Source,
    output: Output,
    regions: RegionOption = None,
    since: Annotated[str | None, Option(metavar="DATE", help="Judge each period from this day, not the last.")] = None,
    false_alarms: FalseAlarmsOption = 0.01,
    exclude: ExcludeOption = None,
    threshold: ThresholdOption = None,
) -> None:
    """List the diseases, places and groups that are above what was to be expected."""
    from vsir_core.datasets.views import periods_of
    from vsir_core.reports.words import about_alerts

    periods = source.periods.until(source.as_of) if source.as_of else source.periods
    choices = {"group": source.group, "within": source.within, "places": source.places}
    if source.spikes:
        # A spike is spread in one view, which has made those choices already.
        periods = periods_of(source.dataset_of(source.disease))
        choices = {}
    if source.flows or source.map_file:
        raise InputError("Alerts use neither travel nor a map. Leave out --flows and --map.")

    result = vsir.alerts(
        periods,
        since=since,
        false_alarms=false_alarms,
        exclude=exclude or (),
        threshold=threshold or (),
        regions=regions,
        disease=source.disease,
        **choices,
    )
    print_notes(note for note in periods.notes if note.region is None)
    print_notes(_remarks(result))
    print_notes(_suggestion(result))
    unreported = about_alerts.unreported(result.unreported())
    if sys.stdout.isatty() and not output.path and not since:
        _print_events(result, unreported)
    else:
        print_notes(filter(None, [unreported]))
        output.write(result.to_df())


def _remarks(result: "Alerts") -> list[str]:
    from vsir_core.alerting.remarks import shared_remarks
    from vsir_core.reports.words.formatting import join_names

    return [
        note.text if len(diseases) == len(result.notes) else f"{join_names(diseases)}: {note.text}"
        for diseases, note in shared_remarks(result.notes)
    ]


def _suggestion(result: "Alerts") -> list[str]:
    suggested = result.suggested_thresholds
    if not suggested:
        return []
    flags = [f"--threshold {shlex.quote(f'{name}={value:g}'.lstrip('='))}" for name, value in suggested.items()]
    return [f"Where a single case calls for action, add {' '.join(flags)}."]


def _print_events(result: "Alerts", unreported: str) -> None:
    if unreported:
        print(f"\n{unreported}\n")
    events = result.events()
    none = "No other alert" if unreported else "No alert"
    found = f"{len(events):,} event{'' if len(events) == 1 else 's'}" if len(events) else none
    print(f"{found} in {result.checked:,} series, up to {result.date}.", end=" ")
    print(f"Chance alone would raise {result.expected_by_chance:.1f} alerts on average.")
    if len(events):
        print(f"\n{_for_reading(events.head(_MOST_EVENTS)).to_string(index=False)}")
    if len(events) > _MOST_EVENTS:
        print(f"... and {len(events) - _MOST_EVENTS:,} more.")
    print("\nFor every series and its threshold, add -o alerts.csv.")


def _for_reading(events: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    def numbers(column: str) -> list[str]:
        return [_number(value, measure) for value, measure in zip(events[column], events["measure"], strict=True)]

    ranges = zip(numbers("usual_low"), numbers("usual_high"), strict=True)
    table = pd.DataFrame(
        {
            "disease": events["disease"],
            "place": events["label"],
            "group": events["group"],
            "observed": numbers("observed"),
            "expected": numbers("expected"),
            "usual": [f"{low} to {high}" if low else "" for low, high in ranges],
            "alert": events["is_new"].map({True: "new", False: "continuing"}),
            "remark": events["backlog"].map({True: "likely a backlog", False: ""}),
        }
    )
    return table.loc[:, (table != "").any()]


def _number(value: float, measure: str) -> str:
    if isnan(value):
        return ""
    digits = f"{value:,.0f}" if abs(value) >= 100 or (measure == "count" and value >= 10) else f"{value:.2g}"
    return f"{digits}%" if measure == "share" else digits
