"""The dashboard's callbacks, called as a browser calls them."""

import io
import json
from dataclasses import replace

import pytest

from callbacks import job_box, tasks
from layouts import PAGES

FRAME_OUTPUT = "side-shown"


def ids_and_properties(output):
    """From Dash's key of a callback, such as "..a.figure...b.children..", to its outputs."""
    outputs = []
    for name in output.strip(".").split("..."):
        component_id, _, prop = name.rpartition(".")
        outputs.append({"id": component_id, "property": prop})
    return outputs


def text_of(value):
    """All the words in what a callback gives for a component's children."""
    if isinstance(value, list):
        return " ".join(filter(None, map(text_of, value)))
    if isinstance(value, dict):
        return text_of(value.get("props", {}).get("children"))
    return value if isinstance(value, str) else ""


class Shown(dict):
    """The properties that callbacks have set, by component id."""

    def text(self, component_id):
        return text_of(self.get(component_id, {}).get("children"))

    def all_text(self):
        hidden_boxes = [name.replace("-job", "-says") for name, props in self.items() if props.get("hidden")]
        return " ".join(self.text(name) for name in self if name not in hidden_boxes)

    def options(self, control_id):
        """The labels that a sidebar control offers, or None if it is hidden."""
        if self[f"{control_id}-field"]["hidden"]:
            return None
        return [option["label"] for option in self[control_id]["options"]]


class Dashboard:
    """One visitor's pages, without a browser."""

    def __init__(self, visitor):
        self.visitor = visitor
        self.uploads = {}
        self.callbacks = visitor.client.get("/_dash-dependencies").json

    def upload(self, *files):
        """Upload pairs of a name and its bytes, as their owner, and give the link's query."""
        parts = [(io.BytesIO(content), name) for name, content in files]
        upload = self.visitor.send("POST", data={"files": parts}).json
        self.uploads[upload["id"]] = "upload"
        self.owner_search = f"data={upload['id']}"
        return f"data={upload['view_id']}"

    def answer(self, choice, value, key=""):
        body = {"choice": choice, "key": key, "value": value}
        assert self.visitor.send("PATCH", self.owner_search, json=body).status_code == 200

    def open(self, page, search, only=None):
        """Run the callbacks of the sidebar and of a page, or `only` those that fill the components with these ids."""
        ids = only or [*PAGES[page](), FRAME_OUTPUT]
        values = {"view": {"search": search}, "live": {"search": search}, "url": f"/{page}"}
        shown = Shown()
        for callback in self.callbacks:
            follows_link = any(item["id"] in ("view", "live") for item in callback["inputs"])
            fills_page = ids_and_properties(callback["output"])[0]["id"] in ids
            if follows_link and fills_page and not callback.get("clientside_function"):
                self._call(callback, values, shown)
        return shown

    def choose(self, search, parameter, value):
        """Change the disease, the group or the places in the sidebar, and give the link's new query."""
        (callback,) = [item for item in self.callbacks if item["inputs"][0]["id"] == "subject-wanted"]
        shown = Shown()
        self._call(callback, {"subject-wanted": {"choices": [[parameter, value]], "search": search}}, shown)
        return shown["go"]["data"]["search"]

    def _call(self, callback, values, shown):
        values = {**values, "vsir-uploads": self.uploads}
        outputs = ids_and_properties(callback["output"])
        body = {
            "output": callback["output"],
            "outputs": outputs if callback["output"].startswith("..") else outputs[0],
            "inputs": [item | {"value": values.get(item["id"])} for item in callback["inputs"]],
            "state": [item | {"value": values.get(item["id"])} for item in callback["state"]],
            "changedPropIds": [],
        }
        response = self.visitor.client.post("/_dash-update-component", json=body)
        assert response.status_code in (200, 204), response.text
        answer = json.loads(response.data or "{}")
        updates = [*answer.get("response", {}).items(), *answer.get("sideUpdate", {}).items()]
        for component_id, props in list(updates):
            if component_id.endswith("-shown"):
                updates.extend(props["data"].get("props", {}).items())
        for component_id, props in updates:
            shown.setdefault(component_id, {}).update(props)


@pytest.fixture
def dashboard(visit, monkeypatch, caplog):
    """Slow work is done at once, and not as a job. No callback may fail."""
    run_task = job_box.run_task

    def run_at_once(services, box, task, results):
        if task.reads is not None:
            results = type(results)(results.inputs_with_only(task.reads), results.keep)
        return run_task(services, box, replace(task, is_slow=tasks.never), results)

    monkeypatch.setattr(job_box, "run_task", run_at_once)
    yield Dashboard(visit())
    errors = [record for record in caplog.get_records("call") if record.levelname == "ERROR"]
    # The browser tests' event loop logs its abandoned requests whenever they are collected.
    assert not [(error.getMessage(), error.exc_text) for error in errors if error.name != "asyncio"]
