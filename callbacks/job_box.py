"""Answering a callback whose work may be slow, or may fail. Its job box then says so.

The box is `layouts.parts.job_box`. While a job runs, a timer in the box polls, by calling the callback again.
"""

import logging
from collections.abc import Iterable
from typing import Any

from dash import Input, Output, State, ctx, no_update, set_props

from callbacks.link_results import LinkResults, results_for
from callbacks.tabs import open_tab_name, tab_names
from callbacks.tasks import Task
from layouts.parts import DEFAULT_CHART_HEIGHT
from vsir_core.errors import InputError
from vsir_core.figures.annotate import Event, mark_events
from vsir_core.figures.chart import Chart
from vsir_core.serving.jobs import COMPUTATION_FAILED, Job, PendingError
from vsir_core.serving.services import Services

_CANCEL_LABEL = "Cancel"
_RESUME_LABEL = "Start again"
# Each wait between two polls is longer than the last, up to a limit.
_FIRST_POLL_WAIT_MS = 300
_POLL_WAIT_GROWTH = 1.25
_MAX_POLL_WAIT_MS = 3000

_log = logging.getLogger("vsir")


def task_inputs(box: str, store: str = "view") -> list[Input | State]:
    """The inputs of a callback that runs a task: the data of `store`, then the timer and the button of its job box.

    The callback needs only the first. With the store "live" it follows a moving slider.
    """
    return [
        Input(store, "data"),
        Input(f"{box}-retry", "n_intervals"),
        Input(f"{box}-cancel", "n_clicks"),
        State(f"{box}-retry", "interval"),
        State(f"{box}-cancel", "children"),
        State(f"{box}-cancel", "value"),
        State(f"{box}-job", "hidden"),
    ]


def show_in_box(box: str, text: str, button_label: str = "", share_done: float | None = None) -> None:
    """Show a job box with this text. It has a button if that has a label, and a progress bar beside Cancel."""
    set_props(f"{box}-job", {"hidden": False, "className": "job"})
    set_props(f"{box}-says", {"children": text})
    set_props(f"{box}-cancel", {"children": button_label or _CANCEL_LABEL, "hidden": not button_label})
    set_props(f"{box}-progress", {"hidden": button_label != _CANCEL_LABEL, "value": str(share_done or 0)})


def _show_in_place_of_part(box: str, reason: str) -> None:
    """The stylesheet hides the rest of the part."""
    show_in_box(box, reason)
    set_props(f"{box}-job", {"className": "job inapplicable"})


def _schedule_poll(box: str, is_poll: bool) -> None:
    """The timer fires only once more, so that no poll can overtake the answer to the last."""
    polls_so_far = ctx.inputs[f"{box}-retry.n_intervals"] or 0
    if is_poll:
        last_wait_ms = ctx.states[f"{box}-retry.interval"] or 0
        wait_ms = min(round(_POLL_WAIT_GROWTH * last_wait_ms), _MAX_POLL_WAIT_MS)
    else:
        wait_ms = _FIRST_POLL_WAIT_MS
    set_props(f"{box}-retry", {"disabled": False, "max_intervals": polls_so_far + 1, "interval": wait_ms})


def _acknowledge_click(box: str) -> bool:
    """Whether the box's button has a click that is not yet handled. If so, it is marked as handled.

    A poll can overtake a click, so what triggered the callback does not tell. The button's value counts the
    clicks that were handled.
    """
    clicks = str(ctx.inputs[f"{box}-cancel.n_clicks"] or "")
    handled_clicks = ctx.states[f"{box}-cancel.value"] or ""
    if clicks == handled_clicks:
        return False
    set_props(f"{box}-cancel", {"value": clicks})
    return True


def _poll_job(box: str, job: Job, start_at_once: bool) -> Any:
    clicked = _acknowledge_click(box)
    if clicked and ctx.states[f"{box}-cancel.children"] == _CANCEL_LABEL:
        job.cancel()
        set_props(f"{box}-retry", {"disabled": True})
        show_in_box(box, "Stopped.", _RESUME_LABEL)
        return no_update

    is_poll = ctx.triggered_id == f"{box}-retry"
    try:
        # A page's job starts only on the first poll, so that a dragged slider starts none on its way.
        return job.result(start=start_at_once or clicked or is_poll)
    except PendingError as pending:
        text = "Waiting to start…" if pending.done is None else "Working…"
        show_in_box(box, text, _CANCEL_LABEL, pending.done)
        _schedule_poll(box, is_poll)
        return no_update


def _mark_events_on_figures(result: Any, events: list[Event]) -> None:
    outputs = result if isinstance(result, list | tuple) else [result]
    for output in outputs:
        is_figure = isinstance(output, dict) and "layout" in output
        if is_figure:
            mark_events(output, events)


def run_task(services: Services, box: str, task: Task, results: LinkResults, start_at_once: bool = False) -> Any:
    """The task's result, or else `no_update` with the reason in the job box.

    The callback that calls this must have the `task_inputs` of the same box.
    """
    try:
        if task.is_slow(results):
            result = _poll_job(box, task.job(services, results), start_at_once)
        else:
            result = task.result(services, results)
    except InputError as error:
        show_in_box(box, str(error))
        return no_update
    except Exception:
        _log.exception("%s failed", task.name)
        show_in_box(box, COMPUTATION_FAILED)
        return no_update

    if result is no_update:
        return no_update
    if not ctx.states[f"{box}-job.hidden"]:
        set_props(f"{box}-job", {"hidden": True, "className": "job"})
    # Events are added last, so that no job has to run again for one.
    _mark_events_on_figures(result, results.view.events)
    return result


def fill_part(services: Services, view_data: Any, task: Task, tab_bar: Any = None, tab: str = "") -> Any:
    """What a callback returns to fill the part of a page that has the task's name.

    If the part lies in the tab `tab` of `tab_bar`, it is computed only while that tab is open.
    """
    results = results_for(services, view_data)
    if results is None:
        return no_update
    if tab_bar is not None and open_tab_name(results.view, tab_names(tab_bar)) != tab:
        return no_update
    reason = task.why_not(results.view)
    if reason:
        _show_in_place_of_part(task.name, reason)
        return no_update
    return run_task(services, task.name, task, results)


def sized_figure_outputs(graph_ids: Iterable[str]) -> list[Output]:
    """The figure and the style of each graph, for those whose height depends on their content."""
    outputs = []
    for graph_id in graph_ids:
        outputs.append(Output(graph_id, "figure"))
        outputs.append(Output(graph_id, "style"))
    return outputs


def sized_figures(charts: Iterable[Chart]) -> list[dict[str, Any]]:
    """The values for `sized_figure_outputs`: each chart's figure, followed by a style with its height."""
    values = []
    for chart in charts:
        values.append(chart.figure())
        values.append({"height": chart.layout.get("height", DEFAULT_CHART_HEIGHT)})
    return values


def on_error(error: Exception) -> Any:
    """Show the error of a callback that has no job box. The text of an unexpected one goes only to the log."""
    if isinstance(error, InputError):
        message = str(error)
    else:
        _log.error("A callback failed", exc_info=error)
        message = COMPUTATION_FAILED
    set_props("message", {"children": message})
    return no_update
