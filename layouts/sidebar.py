"""The controls that every page shares.

The ranges of the sliders for D and the serial interval are placeholders: `callbacks.sidebar` fits them to the disease.
"""

from dash import dcc, html
from dash.development.base_component import Component

from layouts.controls import (
    DROPDOWN_HEIGHT_PX,
    control_stores,
    date_field,
    date_picker,
    dropdown_field,
    field,
    slider,
    slider_field,
    slider_marks,
    text_field,
)
from layouts.parts import aria, button, row
from layouts.signals import rule_controls
from vsir_core.estimators.registry import REGISTRY
from vsir_core.reports.remarks import MAX_EVENT_LABEL_LETTERS, MAX_TEXT_LETTERS
from vsir_core.settings import PAPER_DURATIONS, PAPER_GAMMAS, Range

WINDOW_RANGE = Range("w", 3, 21, whole=True)  # days
GAMMA_RANGE = Range("gamma", 0.02, 0.2)  # share of active cases removed a day
DRAW_COUNTS = (200, 1000, 5000)

_RECOVERY_CHOICES = {
    "auto": "Decided day by day",
    "reported": "Not yet recovered",
    "duration": "Cases of the last D days",
}
_IMPORT_CHOICES = {"apart": "Are kept apart", "local": "Count as local"}
_SPLINE_SIZE_CHOICES = {"auto": "Cross-validated", **{str(size): str(size) for size in range(4, 17)}}
_INCOMPLETE_DAY_CHOICES = {
    "auto": "Nowcast, or detect",
    0: "None",
    **{days: f"The last {days}" for days in (*range(1, 11), 14, 21)},
}
_STANDARD_ERROR_CHOICES = {0: "None", 0.5: "Half a day", 1: "1 day", 2: "2 days"}


def _subject_field(control_id: str, label: str) -> html.Div:
    """It stays hidden until `callbacks.subject_controls` finds that the data gives a choice."""
    return dropdown_field(control_id, label, {}, hidden=True)


def _data_controls() -> list[html.Div]:
    regions = dcc.Dropdown(
        id="side-region",
        multi=True,
        options=[],
        placeholder="Search regions",
        maxHeight=DROPDOWN_HEIGHT_PX,
    )
    return [
        dropdown_field("side-data", "Dataset", {}),
        _subject_field("side-disease", "Disease"),
        _subject_field("side-group", "Group"),
        _subject_field("side-places", "Places"),
        _subject_field("side-within", "Within"),
        field("side-region", "Regions", regions),
        field(
            "side-as_of",
            "As of",
            date_picker("side-as_of", "As of", clearable=False),
            slider("side-as_of-slider", low=0, high=1, step=1),
            hint="Later counts are not used.",
            css_class="field as-of",
        ),
    ]


def _main_sliders() -> list[html.Div]:
    return [
        slider_field(
            "side-D",
            "Infectious days, D",
            hint="How long a case infects others.",
            low=3,
            high=21,
            step=0.5,
            marks=slider_marks(*PAPER_DURATIONS),
        ),
        slider_field(
            "side-w",
            "Window in days, w",
            hint="Longer is steadier but slower.",
            low=WINDOW_RANGE.low,
            high=WINDOW_RANGE.high,
            step=1,
            marks=slider_marks(3, 5, 7, 14, 21),
        ),
        slider_field(
            "side-gamma",
            "Removal scenario, γ",
            hint="Share of cases closed each day.",
            low=GAMMA_RANGE.low,
            high=GAMMA_RANGE.high,
            step=0.001,
            marks={PAPER_GAMMAS[1]: "1/14", **slider_marks(PAPER_GAMMAS[0], GAMMA_RANGE.high)},
        ),
    ]


def _method_controls() -> list[html.Div]:
    """Each of these shows only while the chosen method reads its setting."""
    return [
        dropdown_field(
            "side-recoveries",
            "Who is infectious",
            _RECOVERY_CHOICES,
            hint="A note under the chart says which, and why.",
        ),
        dropdown_field(
            "side-imports",
            "Imported cases",
            _IMPORT_CHOICES,
            hint="Where the data or a table of travel shows any.",
        ),
        dropdown_field("side-duration_range", "Doubt about D", {"": "None"}, hint="Widens the interval."),
        slider_field(
            "side-si_mean",
            "Serial interval, mean",
            hint="Days from one case to the next.",
            low=1.1,
            high=15,
            step=0.1,
            marks={},
        ),
        slider_field(
            "side-si_sd",
            "Serial interval, sd",
            hint="How much that varies, in days.",
            low=0.1,
            high=9,
            step=0.1,
            marks={},
        ),
        dropdown_field(
            "side-si_mean_sd",
            "Doubt about that mean",
            _STANDARD_ERROR_CHOICES,
            hint="As a standard error. Widens the interval.",
        ),
        slider_field(
            "side-alpha",
            "Diagnosis rate α",
            hint="The share diagnosed each day.",
            low=0.02,
            high=1,
            step=0.01,
            marks=slider_marks(0.2, 0.5, 1),
        ),
        slider_field(
            "side-ratio",
            "Infectiousness ratio r",
            hint="How much more the undiagnosed infect.",
            low=1,
            high=20,
            step=0.5,
            marks=slider_marks(1, 5, 20),
        ),
        dropdown_field(
            "side-knots",
            "Spline size",
            _SPLINE_SIZE_CHOICES,
            hint="A larger basis follows the counts more closely.",
        ),
        date_field("side-onset", "Onset", "Each region's own", hint="The day from which growth is measured."),
        dropdown_field(
            "side-interval",
            "Interval",
            {"calibrated": "Calibrated", "published": "As published"},
            hint="The published one is too narrow.",
        ),
        dropdown_field(
            "side-smoothing",
            "Smoothing",
            {1: "Off", 3: "3 days", 5: "5 days"},
            hint="Of the paper's estimate.",
        ),
        dropdown_field(
            "side-w-auto",
            "Window",
            {"": "As on the slider", "auto": "Best for each region"},
            hint="By cross-validation.",
        ),
    ]


def _further_controls() -> list[Component]:
    method_labels = {name: method.label for name, method in REGISTRY.items()}
    draw_labels = {draws: f"{draws:,}" for draws in DRAW_COUNTS}
    return [
        dropdown_field("side-verdict", "Verdict from", {"cases": "New cases", "r": "R, as in the paper"}),
        dropdown_field(
            "side-incomplete",
            "Incomplete last days",
            _INCOMPLETE_DAY_CHOICES,
            hint="They are left out of the verdict and R.",
        ),
        dropdown_field("side-method", "Method", method_labels),
        html.P(id="method-note", className="hint"),
        *_method_controls(),
        dropdown_field("side-draws", "Forecast draws", draw_labels, hint="More give steadier fans."),
    ]


def _event_and_hand_out_controls() -> list[Component]:
    return [
        date_field("event-day", "Day of an event", "Choose a day"),
        text_field("event-label", "Its name", example="Lockdown", max_length=MAX_EVENT_LABEL_LETTERS),
        button("Mark it on the charts", "add-event"),
        html.Ul(id="events-listed", className="spikes"),
        text_field("side-title", "Title", example="Situation report", max_length=MAX_TEXT_LETTERS["title"]),
        text_field("side-organisation", "Organisation", max_length=MAX_TEXT_LETTERS["organisation"]),
        text_field(
            "side-remarks",
            "Remarks",
            max_length=MAX_TEXT_LETTERS["remarks"],
            hint="For the first page and the first slide.",
        ),
        dropdown_field(
            "side-suppress",
            "Withhold small counts",
            {0: "No", 3: "Under 3", 5: "Under 5", 10: "Under 10"},
            hint="From everything that you download. The pages still show them.",
        ),
    ]


def sidebar() -> html.Aside:
    """The sidebar with all its controls, which a narrow screen folds away behind a button."""
    controls = [
        *_data_controls(),
        rule_controls(),
        *_main_sliders(),
        button("Log scale", "log-scale", css_class="switch", role="switch", **aria(checked="false")),
        html.Details([html.Summary("More"), *_further_controls()], id="more"),
        html.Details([html.Summary("Events and hand-outs"), *_event_and_hand_out_controls()]),
        row(button("As in the paper", "as-in-the-paper"), button("Reset", "reset")),
    ]
    return html.Aside(
        [
            button("Settings", "fold", css_class="fold", **aria(expanded="false")),
            html.Div(controls, className="controls"),
            control_stores("side"),
        ],
        id="sidebar",
        className="sidebar",
    )
