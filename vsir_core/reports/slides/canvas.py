"""Slides on any master. Their bodies are drawn on one fixed area, and then fitted to the room that the master leaves.

Lengths are in inches, and font sizes in points.
"""

import io
import math
from collections.abc import Sequence
from copy import deepcopy
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pptx.enum.shapes import MSO_SHAPE_TYPE, PP_PLACEHOLDER
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.shapes.graphfrm import GraphicFrame
from pptx.slide import Slide, SlideLayout
from pptx.util import Emu, Inches, Pt

from vsir_core.errors import InputError
from vsir_core.figures.theme import INK, MUTED
from vsir_core.reports.slides.alt_text import add_alt_text
from vsir_core.reports.slides.elements import TEXT_BOX_NAME, Box, add_text, printable
from vsir_core.reports.slides.master import empty_deck

# All that lies between a slide's title and its footer is drawn within this.
DRAWING_AREA = Box(left=0.5, top=1.35, width=12.33, height=5.7)

_TITLES = (PP_PLACEHOLDER.TITLE, PP_PLACEHOLDER.CENTER_TITLE)
_BODIES = (PP_PLACEHOLDER.OBJECT, PP_PLACEHOLDER.BODY)
_MARGINALS = (PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.DATE, PP_PLACEHOLDER.SLIDE_NUMBER)
# A template's body must be at least this share of the slide's height to be taken for the room that it leaves.
_LEAST_BODY_SHARE = 0.4
_MARGIN_SHARE = 0.08

# To guess whether text fits: a letter's width and a line's height, in font sizes, and a frame's insets.
_LETTER_WIDTH = 0.62
_LINE_HEIGHT = 1.2
_PARAGRAPH_GAP = 0.5
_INSETS = (0.2, 0.1)
_SMALLEST_POINTS = 7
_DEFAULT_POINTS = 18


def _box_of(shape: Any) -> Box:
    return Box(*(Emu(length or 0).inches for length in (shape.left, shape.top, shape.width, shape.height)))


def _placeholders(owner: Any, kinds: Sequence[PP_PLACEHOLDER]) -> list[Any]:
    return [shape for shape in owner.placeholders if shape.placeholder_format.type in kinds]


def _contents_of(layout: Any) -> list[Any]:
    return [shape for shape in layout.placeholders if shape.placeholder_format.type not in (*_TITLES, *_MARGINALS)]


def _is_like_a_cover(layout: SlideLayout) -> bool:
    return layout.element.get("type") in ("title", "secHead") or not _placeholders(layout, [PP_PLACEHOLDER.TITLE])


def _fitting_size(lines: Sequence[str], box: Box, largest: float) -> float:
    width = Inches(box.width - _INSETS[0]).pt
    height = Inches(box.height - _INSETS[1]).pt
    size = largest
    while size > _SMALLEST_POINTS:
        rows = sum(math.ceil(len(line) * _LETTER_WIDTH * size / max(width, 1)) for line in lines)
        if size * (rows * _LINE_HEIGHT + (len(lines) - 1) * _PARAGRAPH_GAP) <= height:
            break
        size -= 1
    return size


def _inherited_size(layout: Any, placeholder: Any) -> float:
    kind = placeholder.placeholder_format.type
    style = "titleStyle" if kind in _TITLES else "bodyStyle" if kind in _BODIES else "otherStyle"
    master = layout.slide_master
    index = placeholder.placeholder_format.idx
    ancestors = [shape for shape in layout.placeholders if shape.placeholder_format.idx == index]
    sizes = []
    for shape in (*ancestors, *_placeholders(master, [kind])):
        sizes += shape.element.xpath(".//a:lvl1pPr/a:defRPr/@sz")
    sizes += master.element.xpath(f".//p:{style}/a:lvl1pPr/a:defRPr/@sz")
    return int(sizes[0]) / 100 if sizes else _DEFAULT_POINTS


def _fill(slide: Slide, placeholder: Any, lines: Sequence[str]) -> None:
    """Write in the master's type, which is made smaller only if the text would not fit."""
    frame = placeholder.text_frame
    frame.text = "\n".join(printable(line) for line in lines)
    inherited = _inherited_size(slide.slide_layout, placeholder)
    size = _fitting_size(lines, _box_of(placeholder), inherited)
    # LibreOffice does not give a footer the size that it inherits.
    if size < inherited or placeholder.placeholder_format.type in _MARGINALS:
        for paragraph in frame.paragraphs:
            for run in paragraph.runs:
                run.font.size = Pt(size)


def _scale_type(element: Any, factor: float) -> None:
    for text in element.xpath(".//a:rPr[@sz] | .//a:defRPr[@sz]"):
        text.set("sz", str(max(round(factor * int(text.get("sz"))), 100 * _SMALLEST_POINTS)))


def _take_text_colour(element: Any) -> None:
    """Dark ink would vanish on a dark template."""
    inks = [colour.removeprefix("#").upper() for colour in (INK, MUTED)]
    for colour in element.xpath(".//a:srgbClr"):
        if colour.get("val") in inks:
            colour.tag = qn("a:schemeClr")
            colour.set("val", "tx1")


def _put_on_white(chart: Any) -> None:
    """A chart's colours are chosen for white, and a template's ground may be any colour."""
    ground = parse_xml(f'<c:spPr {nsdecls("c", "a")}><a:solidFill><a:srgbClr val="FFFFFF"/></a:solidFill></c:spPr>')
    chart.find(qn("c:chart")).addnext(ground)


def _fit_body(slide: Slide, room: Box) -> None:
    shapes = [shape for shape in slide.shapes if not shape.is_placeholder]
    across = room.width / DRAWING_AREA.width
    down = room.height / DRAWING_AREA.height
    type_factor = min(across, down)
    if any(shape.shape_type == MSO_SHAPE_TYPE.FREEFORM for shape in shapes):
        # A map keeps its proportions.
        across = down = type_factor

    for shape in shapes:
        box = _box_of(shape)
        left = room.left + across * (box.left - DRAWING_AREA.left)
        top = room.top + down * (box.top - DRAWING_AREA.top)
        if isinstance(shape, GraphicFrame) and shape.has_table:
            for number in range(len(shape.table.columns)):
                column = shape.table.columns[number]
                column.width = Emu(round(across * column.width))
            for row in shape.table.rows:
                row.height = Emu(round(down * row.height))
        shape.left, shape.top, shape.width, shape.height = Box(left, top, across * box.width, down * box.height).emu
        _scale_type(shape.element, type_factor)
        if isinstance(shape, GraphicFrame) and shape.has_chart:
            _scale_type(shape.chart.element, type_factor)
            _put_on_white(shape.chart.element)
        elif shape.name == TEXT_BOX_NAME:
            _take_text_colour(shape.element)


class Canvas:
    """A deck that is being made.

    Parameters
    ----------
    template
        A .pptx or .potx file whose master to use, or None for vsir's own.
    day
        The day of the data, for the foot of each slide.

    Raises
    ------
    InputError
        If the template cannot be read, or has no layout with a title.
    """

    def __init__(self, template: Path | None, day: str) -> None:
        self._deck = empty_deck(template)
        self._has_template = template is not None
        self._day = day
        # Layouts are known by their placeholders, since their names and their order differ from office to office.
        layouts = [layout for master in self._deck.slide_masters for layout in master.slide_layouts]
        titled = sorted((layout for layout in layouts if _placeholders(layout, _TITLES)), key=_is_like_a_cover)
        if not titled:
            raise InputError("The template has no layout with a title. Add one under View, Slide Master.")
        self._plain_layout = min(titled, key=lambda layout: (_is_like_a_cover(layout), len(_contents_of(layout))))
        self._text_layout = next(filter(self._has_one_body, titled), None)

    def add_slide(self, title: str, footer: str, lines: Sequence[str] = ()) -> Slide:
        """Add a slide with its title, footer, date and number in the master's placeholders.

        Parameters
        ----------
        title, footer
            Their text.
        lines
            The paragraphs of a slide that has only text. Without them the body is left to be drawn.

        Returns
        -------
        Slide
            The new slide.
        """
        layout = self._text_layout if lines and self._text_layout else self._plain_layout
        slide = self._deck.slides.add_slide(layout)
        _fill(slide, _placeholders(slide, _TITLES)[0], [title])
        if lines and self._text_layout:
            _fill(slide, _placeholders(slide, _BODIES)[0], lines)
        elif lines:
            add_text(slide, DRAWING_AREA, lines, _fitting_size(lines, DRAWING_AREA, _DEFAULT_POINTS))
        for placeholder in list(slide.placeholders):
            if not placeholder.has_text_frame or not placeholder.text_frame.text:
                placeholder.element.getparent().remove(placeholder.element)
        self._add_marginals(slide, footer)
        return slide

    def finish(self, title: str, author: str, subject: str) -> bytes:
        """Fit every slide to the master, describe its charts, and date the file.

        Parameters
        ----------
        title, author, subject
            For the document's properties.

        Returns
        -------
        bytes
            A pptx file.
        """
        for slide in self._deck.slides:
            if self._has_template:
                _fit_body(slide, self._room())
            add_alt_text(slide, _placeholders(slide, _TITLES)[0].text)

        properties = self._deck.core_properties
        # The format allows no more than 255 letters.
        properties.title, properties.author, properties.subject = (
            printable(text)[:255] for text in (title, author, subject)
        )
        properties.last_modified_by = properties.author
        properties.comments = ""
        properties.revision = 1
        properties.created = properties.modified = datetime.now(UTC)
        file = io.BytesIO()
        self._deck.save(file)
        return file.getvalue()

    @property
    def _slide(self) -> Box:
        return Box(0, 0, Emu(self._deck.slide_width or 0).inches, Emu(self._deck.slide_height or 0).inches)

    def _has_one_body(self, layout: SlideLayout) -> bool:
        bodies = _placeholders(layout, _BODIES)
        if not len(bodies) == len(_contents_of(layout)) == 1:
            return False
        return _box_of(bodies[0]).height >= _LEAST_BODY_SHARE * self._slide.height

    def _room(self) -> Box:
        """Where the template puts its own content, which is clear of its logos and bands."""
        slide = self._slide
        margin = _MARGIN_SHARE * slide.height
        body = Box(margin, margin, slide.width - 2 * margin, slide.height - 2 * margin)
        if self._text_layout:
            body = _box_of(_placeholders(self._text_layout, _BODIES)[0])
        title = _box_of(_placeholders(self._plain_layout, _TITLES)[0])
        title_bottom = title.top + title.height
        top = max(body.top, title_bottom) if title_bottom < slide.height / 2 else body.top
        return body._replace(top=top, height=body.top + body.height - top)

    def _add_marginals(self, slide: Slide, footer: str) -> None:
        """python-pptx leaves these placeholders out of a new slide."""
        for original in _placeholders(slide.slide_layout, _MARGINALS):
            element = deepcopy(original.element)
            element.xpath("./*/p:cNvPr")[0].set("id", str(1 + max(shape.shape_id for shape in slide.shapes)))
            # Without a place and a look of its own, it follows the layout's.
            for own in element.xpath("./p:spPr/* | ./p:txBody/a:lstStyle/*"):
                own.getparent().remove(own)
            slide.shapes.element.insert_element_before(element, "p:extLst")
            for number in element.xpath(".//a:fld[@type='slidenum']/a:t"):
                number.text = str(len(self._deck.slides))

        for placeholder in _placeholders(slide, [PP_PLACEHOLDER.DATE]):
            _fill(slide, placeholder, [self._day])
        for placeholder in _placeholders(slide, [PP_PLACEHOLDER.FOOTER]):
            # A template's own footer, such as a marking, stays.
            _fill(slide, placeholder, [" · ".join(filter(None, [placeholder.text.strip(), footer]))])
