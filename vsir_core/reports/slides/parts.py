"""Text, tables and maps on a slide. Lengths are in inches."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Emu, Inches, Pt

from vsir_core.datasets.dataset import Dataset
from vsir_core.figures.choropleth import MOST_MARKS, by_class
from vsir_core.figures.map_classes import Class, classify, figure_of
from vsir_core.figures.theme import INK, MUTED, short
from vsir_core.figures.tile_map import places
from vsir_core.verdict.status import by_urgency

MOST_TILES = 48


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def emu(self) -> list[Emu]:
        return [Emu(Inches(length)) for length in self]


def colour(code: str) -> RGBColor:
    return RGBColor.from_string(code[1:].upper())


def printable(text: str) -> str:
    """XML cannot hold control codes."""
    return re.sub(r"[\x00-\x1f\x7f\ufffe\uffff]", " ", text)


def write(
    frame: Any,
    lines: Sequence[str],
    size: float,
    ink: str = INK,
    bold: bool = False,
    align: Any = PP_ALIGN.LEFT,
    gap: float = 0,
) -> None:
    frame.word_wrap = True
    for place, line in enumerate(lines):
        paragraph = frame.add_paragraph() if place else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_after, run = align, Pt(gap), paragraph.add_run()
        run.text, run.font.size, run.font.bold, run.font.color.rgb = printable(line), Pt(size), bold, colour(ink)


def text(slide: Any, box: Box, lines: Sequence[str], size: float, ink: str = INK) -> None:
    write(slide.shapes.add_textbox(*box.emu).text_frame, [line for line in lines if line], size, ink, gap=size / 2)


def _paint(shape: Any, fill: str, edge: str = "#ffffff") -> Any:
    shape.fill.solid()
    shape.fill.fore_color.rgb, shape.line.color.rgb, shape.line.width = colour(fill), colour(edge), Pt(0.5)
    shape.shadow.inherit = False
    return shape


def tile(slide: Any, box: Box, lines: Sequence[str], one: Class, size: float) -> None:
    frame = _paint(slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *box.emu), one.fill).text_frame
    frame.vertical_anchor, frame.margin_left, frame.margin_right = MSO_ANCHOR.MIDDLE, 0, 0
    write(frame, [line for line in lines if line], size, one.ink, align=PP_ALIGN.CENTER)


def table(slide: Any, box: Box, rows: Sequence[Sequence[str]], widths: Sequence[float], size: float = 13) -> None:
    grid = slide.shapes.add_table(len(rows), len(widths), *box._replace(height=0.36 * len(rows)).emu).table
    grid.horz_banding = False
    for column, share in zip(grid.columns, widths, strict=True):
        column.width = Inches(box.width * share / sum(widths))
    for number, row in enumerate(rows):
        for place, words in enumerate(row):
            cell = grid.cell(number, place)
            cell.fill.solid()
            cell.fill.fore_color.rgb = colour("#14304a" if not number else "#f3f5f7" if number % 2 else "#ffffff")
            write(cell.text_frame, [words or " "], size, INK if number else "#ffffff", not number)


def _shapes(slide: Any, box: Box, status: pd.DataFrame, dataset: Dataset, measure: str) -> list[Class]:
    assert dataset.shapes
    points = np.concatenate([ring for shape in dataset.shapes.shapes for ring in shape.rings])
    corner, size = np.array([points[:, 0].min(), points[:, 1].max()]), np.ptp(points, axis=0)
    scale, classes = min(np.array(box[2:]) / size), by_class(status, dataset.shapes, measure)
    origin = np.array(box[:2]) + (box[2:] - scale * size) / 2
    for one, shapes in classes.items():
        for shape in shapes:
            rings = [
                (Inches(1) * (origin + scale * (ring - corner) * [1, -1])).astype(int).tolist() for ring in shape.rings
            ]
            outline = slide.shapes.build_freeform(*rings[0][0])
            for place, ring in enumerate(rings):
                (outline.move_to(*ring[0]) if place else outline).add_line_segments(ring[1:])
            _paint(outline.convert_to_shape(), one.fill, MUTED).name = printable(shape.region or shape.name)
    # Colour is never the only cue.
    for one, shapes in classes.items():
        for shape in shapes if one.mark and len(dataset.shapes.shapes) <= MOST_MARKS else ():
            x, y = origin + scale * (np.array(shape.centre) - corner) * [1, -1]
            frame = slide.shapes.add_textbox(*Box(x - 0.25, y - 0.15, 0.5, 0.3).emu).text_frame
            write(frame, [one.mark], 11, one.ink, align=PP_ALIGN.CENTER)
    return list(classes)


def _tiles(slide: Any, box: Box, status: pd.DataFrame, dataset: Dataset, measure: str) -> list[Class]:
    status = by_urgency(status[status["region"].isin(dataset.largest(MOST_TILES))])
    (rows, columns), classes = places(list(status["region"]), dataset.tiles, 6), classify(status, measure)
    width, height = box.width / max(columns.max() + 1, 4), min(box.height / (rows.max() + 1), 1.1)
    for row, y, x in zip(status.to_dict("records"), rows, columns, strict=True):
        one, place = (
            classes[row["region"]],
            Box(box.left + x * width, box.top + y * height, width - 0.04, height - 0.04),
        )
        tile(slide, place, [short(row["region"], 16), f"{one.mark} {figure_of(row, measure)}".strip()], one, 12)
    return sorted(set(classes.values()))


def where(slide: Any, box: Box, status: pd.DataFrame, dataset: Dataset, measure: str) -> None:
    """The map or the tiles, with their key on the right."""
    draw = _shapes if dataset.shapes and dataset.shapes.regions else _tiles
    for place, one in enumerate(draw(slide, box._replace(width=box.width - 2.1), status, dataset, measure)):
        tile(slide, Box(box.left + box.width - 1.9, box.top + 0.42 * place, 1.9, 0.38), [one.label], one, 12)
