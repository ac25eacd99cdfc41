"""What the server computes only once."""

from callbacks.pages import overview
from vsir_core.api.results import Estimates
from vsir_core.serving.run import BEFORE_SERVING


def test_an_identical_request_is_not_computed_again(dashboard, monkeypatch):
    durations = []
    r_chart = overview.r_chart

    def noted_r_chart(results):
        durations.append(results.view.settings.duration)
        return r_chart(results)

    monkeypatch.setattr(overview, "r_chart", noted_r_chart)
    first, other, again = (
        dashboard.open("overview", search, only=["r-curves"]) for search in ("D=7&w=4", "D=9&w=4", "w=4&D=7")
    )
    assert durations == [7, 9]
    assert first == again != other


def test_the_opening_views_table_is_ready_before_the_first_request(dashboard, monkeypatch):
    dashboard.visitor.app.server.extensions[BEFORE_SERVING]()
    monkeypatch.delattr(Estimates, "status")
    assert "regions" in dashboard.open("overview", "").text("overview-headline")
