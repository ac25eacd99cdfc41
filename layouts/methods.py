"""What each number means and assumes."""

from dash import html

from layouts.parts import card, page, part, table
from vsir_core.estimators.registry import REGISTRY
from vsir_core.reports.words.glossary import CITATIONS, GLOSSARY
from vsir_core.version import __version__

_METHODS = [(method.label, method.note) for method in REGISTRY.values()]
LAYOUT = page(
    "methods",
    html.H1("What the numbers mean", className="headline"),
    *(card(title, *map(html.P, paragraphs)) for title, paragraphs in GLOSSARY.items()),
    card(
        "The methods",
        table(["Method", "What it assumes, and when to prefer it"], _METHODS, "Methods"),
        hint="Choose one under More.",
        wide=True,
    ),
    card(
        "Sources",
        html.Ul([html.Li(text) for text in CITATIONS]),
        part("sources", html.P(id="credit")),
        html.P(f"vsir {__version__}", className="hint"),
        wide=True,
    ),
)


def layout(**_: str) -> html.Div:
    return LAYOUT
