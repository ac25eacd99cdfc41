"""Text, tiles and tables on a slide. Lengths are in inches, font sizes in points, and colours as "#rrggbb"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pptx.dml.color import RGBColor
from pptx.dml.fill import FillFormat
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.shapes.autoshape import Shape
from pptx.slide import Slide
from pptx.text.text import TextFrame
from pptx.util import Emu, Inches, Length, Pt

from vsir_core.figures.theme import INK

TEXT_BOX_NAME = "Text"

_WHITE = "#ffffff"
_TABLE_HEADER_FILL = "#14304a"
_TABLE_STRIPE_FILL = "#f3f5f7"
_TABLE_ROW_INCHES = 0.36
_TABLE_FONT_POINTS = 12
_OUTLINE_POINTS = 0.5
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f\ufffe\uffff]")


class Box(NamedTuple):
    """A rectangle on a slide, in inches.

    Attributes
    ----------
    left, top
        The distance of its top left corner from the slide's.
    width, height
        Its size.
    """

    left: float
    top: float
    width: float
    height: float

    @property
    def emu(self) -> tuple[Length, Length, Length, Length]:
        """The four lengths in English Metric Units, as python-pptx takes them."""
        return Inches(self.left), Inches(self.top), Inches(self.width), Inches(self.height)


def rgb(colour: str) -> RGBColor:
    """Convert a colour for python-pptx.

    Parameters
    ----------
    colour
        Such as "#b3261e".

    Returns
    -------
    RGBColor
        The same colour.
    """
    return RGBColor.from_string(colour.removeprefix("#").upper())


def printable(text: str) -> str:
    """Make text safe for a slide, whose XML cannot hold control codes.

    Parameters
    ----------
    text
        Any text, such as a region's name from a user's file.

    Returns
    -------
    str
        The text with a space for each such code.
    """
    return _UNPRINTABLE.sub(" ", text)


def fill_solid(fill: FillFormat, colour: str) -> None:
    """Fill something with one colour.

    Parameters
    ----------
    fill
        The fill of a shape, a cell, a marker or a series.
    colour
        The colour to give it.
    """
    fill.solid()
    fill.fore_color.rgb = rgb(colour)


def paint_shape(shape: Shape, fill: str, outline: str) -> None:
    """Give a shape a flat colour, a thin outline and no shadow.

    Parameters
    ----------
    shape
        A shape on a slide.
    fill, outline
        The colours of its inside and its edge.
    """
    fill_solid(shape.fill, fill)
    shape.line.color.rgb = rgb(outline)
    shape.line.width = Pt(_OUTLINE_POINTS)
    shape.shadow.inherit = False


def write_lines(
    frame: TextFrame,
    lines: Sequence[str],
    size: float,
    ink: str = INK,
    bold: bool = False,
    align: PP_ALIGN = PP_ALIGN.LEFT,
    space_after: float = 0,
) -> None:
    """Write paragraphs into an empty text frame.

    Parameters
    ----------
    frame
        The text frame of a shape, a cell or a label.
    lines
        The text of each paragraph.
    size, ink, bold
        The font's size, colour and weight.
    align
        The paragraphs' horizontal alignment.
    space_after
        The space under each paragraph, in points.
    """
    frame.word_wrap = True
    for number, line in enumerate(lines):
        # An empty frame already has one paragraph.
        paragraph = frame.paragraphs[0] if number == 0 else frame.add_paragraph()
        paragraph.alignment = align
        paragraph.space_after = Pt(space_after)
        run = paragraph.add_run()
        run.text = printable(line)
        run.font.size = Pt(size)
        run.font.bold = bold
        run.font.color.rgb = rgb(ink)


def add_text(slide: Slide, box: Box, lines: Sequence[str], size: float, ink: str = INK) -> None:
    """Add a text box.

    Parameters
    ----------
    slide, box
        Where to put it.
    lines
        The text of each paragraph. Empty ones are skipped.
    size, ink
        The font's size and colour.
    """
    paragraphs = [line for line in lines if line]
    if not paragraphs:
        return
    text_box = slide.shapes.add_textbox(*box.emu)
    text_box.name = TEXT_BOX_NAME
    write_lines(text_box.text_frame, paragraphs, size, ink, space_after=size / 2)


def add_tile(slide: Slide, box: Box, lines: Sequence[str], size: float, fill: str, ink: str) -> None:
    """Add a coloured rectangle with text in its centre.

    Parameters
    ----------
    slide, box
        Where to put it.
    lines
        The text of each paragraph. Empty ones are skipped.
    size
        The font's size.
    fill, ink
        The colours of the rectangle and the text.
    """
    rectangle = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *box.emu)
    paint_shape(rectangle, fill, _WHITE)
    frame = rectangle.text_frame
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    frame.margin_left = Emu(0)
    frame.margin_right = Emu(0)
    paragraphs = [line for line in lines if line]
    write_lines(frame, paragraphs, size, ink, align=PP_ALIGN.CENTER)


def _row_fill(row_number: int) -> str:
    if row_number == 0:
        return _TABLE_HEADER_FILL
    return _TABLE_STRIPE_FILL if row_number % 2 == 1 else _WHITE


def add_table(slide: Slide, box: Box, rows: Sequence[Sequence[str]], widths: Sequence[float]) -> None:
    """Add a striped table.

    Parameters
    ----------
    slide, box
        Where to put it. The box's height is ignored, since the rows set the table's.
    rows
        The header, and then the other rows.
    widths
        The columns' widths relative to each other.
    """
    box = box._replace(height=_TABLE_ROW_INCHES * len(rows))
    table = slide.shapes.add_table(len(rows), len(widths), *box.emu).table
    table.horz_banding = False
    for column_number, width in enumerate(widths):
        table.columns[column_number].width = Inches(box.width * width / sum(widths))

    for row_number, row in enumerate(rows):
        is_header = row_number == 0
        ink = _WHITE if is_header else INK
        for column_number, text in enumerate(row):
            cell = table.cell(row_number, column_number)
            fill_solid(cell.fill, _row_fill(row_number))
            # An empty cell would keep the default font size, and make its row taller.
            write_lines(cell.text_frame, [text or " "], _TABLE_FONT_POINTS, ink, bold=is_header)
