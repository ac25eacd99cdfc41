"""The Methods page: what each number means and assumes."""

from dash import html

from layouts.parts import card, page, part, table
from vsir_core.estimators.registry import REGISTRY
from vsir_core.reports.words.glossary import CITATIONS, GLOSSARY
from vsir_core.version import __version__


def _glossary_cards() -> list[html.Section]:
    cards = []
    for title, texts in GLOSSARY.items():
        paragraphs = [html.P(text) for text in texts]
        cards.append(card(title, *paragraphs))
    return cards


_METHOD_ROWS = [(method.label, method.note) for method in REGISTRY.values()]
_METHODS = card(
    "The methods",
    table(["Method", "What it assumes, and when to prefer it"], _METHOD_ROWS, "Methods"),
    hint="Choose one under More.",
    wide=True,
)

_SOURCES = card(
    "Sources",
    html.Ul([html.Li(citation) for citation in CITATIONS]),
    part("sources", html.P(id="credit")),
    html.P(f"vsir {__version__}", className="hint"),
    wide=True,
)

LAYOUT = page(
    "methods",
    html.H1("What the numbers mean", className="headline"),
    *_glossary_cards(),
    _METHODS,
    _SOURCES,
)


def layout(**_query: str) -> html.Div:
    """The page, which is the same for every link until its callbacks fill it."""
    return LAYOUT
