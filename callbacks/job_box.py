"""Answering a callback whose work may be slow, or may fail. Its job box then says so."""

import logging
from collections.abc import Iterable, Iterator
from typing import Any

from dash import Input, Output, State, ctx, no_update, set_props

from callbacks.controls import open_tab, tab_names
from callbacks.link_results import LinkResults, results_for
from callbacks.tasks import Task
from vsir_core.errors import InputError
from vsir_core.figures.annotate import mark_events
from vsir_core.figures.chart import Chart
from vsir_core.serving.jobs import CRASHED, Job, PendingError
from vsir_core.serving.services import Services

CANCEL, RESUME = "Cancel", "Start again"
# Milliseconds between two askings: each wait is longer than the last, up to a limit.
_FIRST_WAIT, _GROWTH, _LONGEST_WAIT = 300, 1.25, 3000
_log = logging.getLogger("vsir")


def asking(box: str, store: str = "view") -> list[Input | State]:
    """The inputs of a callback that `answer`s: the link, and the timer and the button of its job box."""
    return [
        Input(store, "data"),
        Input(f"{box}-retry", "n_intervals"),
        Input(f"{box}-cancel", "n_clicks"),
        State(f"{box}-retry", "interval"),
        State(f"{box}-cancel", "children"),
        State(f"{box}-cancel", "value"),
        State(f"{box}-job", "hidden"),
    ]


def show_in_box(box: str, text: str, button: str = "", done: float | None = None) -> None:
    set_props(f"{box}-job", {"hidden": False})
    set_props(f"{box}-says", {"children": text})
    set_props(f"{box}-cancel", {"children": button or CANCEL, "hidden": not button})
    set_props(f"{box}-progress", {"hidden": button != CANCEL, "value": str(done or 0)})


def _ask_again_later(box: str, again: bool) -> None:
    """The timer fires once more, so that no asking can overtake the answer to the last."""
    asked, waited = ctx.inputs[f"{box}-retry.n_intervals"] or 0, ctx.states[f"{box}-retry.interval"] or 0
    wait = min(round(_GROWTH * waited), _LONGEST_WAIT) if again else _FIRST_WAIT
    set_props(f"{box}-retry", {"disabled": False, "max_intervals": asked + 1, "interval": wait})


def _from_job(box: str, job: Job, at_once: bool) -> Any:
    # The timer's asking can overtake a click's. So the button remembers how many of its clicks were answered.
    clicks = str(ctx.inputs[f"{box}-cancel.n_clicks"] or "")
    pressed, again = clicks != (ctx.states[f"{box}-cancel.value"] or ""), ctx.triggered_id == f"{box}-retry"
    if pressed:
        set_props(f"{box}-cancel", {"value": clicks})
    if pressed and ctx.states[f"{box}-cancel.children"] == CANCEL:
        job.cancel()
        set_props(f"{box}-retry", {"disabled": True})
        show_in_box(box, "Stopped.", RESUME)
        return no_update
    try:
        # A page's job starts only on the second asking, so that a dragged slider starts none on its way.
        return job.result(start=at_once or pressed or again)
    except PendingError as pending:
        show_in_box(box, "Waiting to start…" if pending.done is None else "Working…", CANCEL, pending.done)
        _ask_again_later(box, again)
        return no_update


def outcome(services: Services, box: str, task: Task, results: LinkResults, at_once: bool = False) -> Any:
    """The task's result, or else `no_update` with the reason in the box."""
    try:
        value = (
            _from_job(box, task.job(services, results), at_once) if task.is_slow(results) else task.function(results)
        )
    except InputError as error:
        show_in_box(box, str(error))
        return no_update
    except Exception:
        _log.exception("%s failed", task.name)
        show_in_box(box, CRASHED)
        return no_update
    if value is not no_update and not ctx.states[f"{box}-job.hidden"]:
        set_props(f"{box}-job", {"hidden": True})
    # Added last, so that no job has to run again for an event.
    for one in value if isinstance(value, list | tuple) else [value]:
        if isinstance(one, dict) and "layout" in one:
            mark_events(one, results.view.events)
    return value


def answer(services: Services, view: Any, task: Task, tabs: Any = None, tab: str = "") -> Any:
    """For the part of a page that has the task's name. If that lies in one of `tabs`, only while it is open."""
    results = results_for(services, view)
    if not results or (tabs is not None and open_tab(results.view, tab_names(tabs)) != tab):
        return no_update
    return outcome(services, task.name, task, results)


def drawing(names: Iterable[str]) -> list[Output]:
    """The outputs for graphs whose height depends on their content, which `drawn` fills."""
    return [Output(name, part) for name in names for part in ("figure", "style")]


def drawn(charts: Iterable[Chart]) -> Iterator[dict[str, Any]]:
    for chart in charts:
        yield chart.figure()
        yield {"height": chart.layout.get("height", "var(--chart)")}


def on_error(error: Exception) -> Any:
    """For any other callback."""
    if not isinstance(error, InputError):
        _log.error("A callback failed", exc_info=error)
    set_props("message", {"children": str(error) if isinstance(error, InputError) else CRASHED})
    return no_update
