"""An empty deck: on vsir's own 16:9 master, or on an office's template. Lengths are in inches."""

import io
import zipfile
from pathlib import Path

import pptx
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from pptx.opc.oxml import serialize_part_xml
from pptx.oxml import parse_xml
from pptx.oxml.ns import qn
from pptx.oxml.xmlchemy import OxmlElement
from pptx.presentation import Presentation
from pptx.slide import SlideMaster
from pptx.util import Inches

from vsir_core.errors import InputError
from vsir_core.figures.theme import INK, PALETTE
from vsir_core.reports.slides.elements import Box

_SLIDE_WIDTH = 40 / 3
_SLIDE_HEIGHT = 7.5
_PLACEHOLDER_BOXES = {
    PP_PLACEHOLDER.TITLE: Box(left=0.5, top=0.3, width=12.33, height=1.05),
    PP_PLACEHOLDER.BODY: Box(left=0.5, top=1.35, width=12.33, height=5.7),
    PP_PLACEHOLDER.FOOTER: Box(left=0.5, top=7.05, width=10.3, height=0.35),
    PP_PLACEHOLDER.DATE: Box(left=10.8, top=7.05, width=1.35, height=0.35),
    PP_PLACEHOLDER.SLIDE_NUMBER: Box(left=12.15, top=7.05, width=0.68, height=0.35),
}
_TITLE_POINTS = 26
_BODY_POINTS = 18
_FOOTER_POINTS = 10
_THEME_COLOURS = {"dk1": INK} | {f"accent{number}": colour for number, colour in enumerate(PALETTE[:6], start=1)}
_CONTENT_TYPES_FILE = "[Content_Types].xml"


def _widen(deck: Presentation) -> None:
    """python-pptx's master is 4:3, and its layouts would stay on the left of a wider slide."""
    stretch = Inches(_SLIDE_WIDTH) / (deck.slide_width or 1)
    deck.slide_width = Inches(_SLIDE_WIDTH)
    deck.slide_height = Inches(_SLIDE_HEIGHT)
    deck.element.sldSz.attrib.pop("type", None)
    for layout in deck.slide_layouts:
        for frame in layout.element.xpath(".//p:sp/p:spPr/a:xfrm"):
            frame.x = round(stretch * frame.x)
            frame.cx = round(stretch * frame.cx)
    for shape in deck.slide_master.placeholders:
        shape.left, shape.top, shape.width, shape.height = _PLACEHOLDER_BOXES[shape.placeholder_format.type].emu


def _set_type(master: SlideMaster) -> None:
    def restyle(path: str, **attributes: object) -> None:
        for element in master.element.xpath(path):
            element.attrib.update({name: str(value) for name, value in attributes.items()})

    # Sizes are in hundredths of a point.
    restyle(".//p:titleStyle/a:lvl1pPr", algn="l")
    restyle(".//p:titleStyle//a:defRPr", sz=100 * _TITLE_POINTS, b=1)
    restyle(".//p:bodyStyle//a:defRPr", sz=100 * _BODY_POINTS)
    restyle(".//p:sp//a:lstStyle//a:defRPr", sz=100 * _FOOTER_POINTS)
    restyle(".//p:sp[.//p:ph[@type='ftr']]//a:lvl1pPr", algn="l")


def _set_colours(master: SlideMaster) -> None:
    """What the user adds to a slide then matches the charts."""
    part = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme = parse_xml(part.blob)
    for name, colour in _THEME_COLOURS.items():
        for slot in theme.iterfind(f".//{qn('a:clrScheme')}/{qn('a:' + name)}"):
            slot.clear()
            slot.append(OxmlElement("a:srgbClr"))
            slot[0].set("val", colour.removeprefix("#").upper())
    part.blob = serialize_part_xml(theme)


def _as_presentation(template: Path) -> io.BytesIO:
    """A .potx differs from a .pptx only in the type that it declares, which python-pptx refuses."""
    copy = io.BytesIO()
    with zipfile.ZipFile(template) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name == _CONTENT_TYPES_FILE:
                declared = CONTENT_TYPE.PML_TEMPLATE_MAIN.encode()
                content = content.replace(declared, CONTENT_TYPE.PML_PRESENTATION_MAIN.encode())
            target.writestr(name, content)
    return copy


def _open_template(template: Path) -> Presentation:
    try:
        return pptx.Presentation(_as_presentation(template))
    except OSError as error:
        raise InputError(f"The template {template.name} cannot be read: {error.strerror}.") from None
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError):
        raise InputError(f"The template {template.name} is no PowerPoint file. Save it as .pptx or .potx.") from None


def _remove_slides(deck: Presentation) -> None:
    """A template is often last week's deck, whose slides must not travel on inside the file."""
    for entry in deck.element.xpath("p:sldIdLst/p:sldId"):
        entry.getparent().remove(entry)
        deck.part.rels.pop(entry.rId)
    # Sections and custom shows are lists of those slides.
    for listing in deck.element.xpath("p:custShowLst | p:extLst/p:ext[*[local-name()='sectionLst']]"):
        listing.getparent().remove(listing)
    for relation in deck.part.rels.values():
        if relation.reltype == RELATIONSHIP_TYPE.VIEW_PROPS:
            deck.part.rels.pop(relation.rId)
            break


def _remove_summaries(deck: Presentation) -> None:
    """The thumbnail and the list of titles are those of the file that the deck was opened from."""
    relations = deck.part.package._rels
    for relation in list(relations.values()):
        if relation.reltype in (RELATIONSHIP_TYPE.THUMBNAIL, RELATIONSHIP_TYPE.EXTENDED_PROPERTIES):
            relations.pop(relation.rId)


def empty_deck(template: Path | None) -> Presentation:
    """Make a deck with a master and its layouts, and no slides.

    Parameters
    ----------
    template
        A .pptx or .potx file whose masters to use, or None for vsir's own.

    Returns
    -------
    Presentation
        The deck, at the template's size.

    Raises
    ------
    InputError
        If the template cannot be read.
    """
    if template:
        deck = _open_template(template)
        _remove_slides(deck)
    else:
        deck = pptx.Presentation()
        _widen(deck)
        _set_type(deck.slide_master)
        _set_colours(deck.slide_master)
    _remove_summaries(deck)
    return deck
