from typing import Any

from dash import Dash, Output

from callbacks.job_box import answer, asking
from callbacks.link_results import LinkResults
from callbacks.tasks import Task
from vsir_core.serving.services import Services


def credit(results: LinkResults) -> str:
    return f"Data: {results.view.whole.source}."


def register(app: Dash, services: Services) -> None:
    @app.callback(Output("credit", "children"), *asking("sources"))
    def show_credit(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("sources", credit))
