"""The Methods page, of which only the credit for the data depends on the link."""

from typing import Any

from dash import Dash, Output

from callbacks.job_box import fill_part, task_inputs
from callbacks.link_results import LinkResults
from callbacks.tasks import Task
from vsir_core.serving.services import Services


def _credit_part(results: LinkResults) -> str:
    return f"Data: {results.view.whole.source}."


def register(app: Dash, services: Services) -> None:
    """Add the page's callback."""

    @app.callback(Output("credit", "children"), *task_inputs("sources"))
    def show_credit(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("sources", _credit_part))
