"""The slides' master, an office's template, and what every hand-out opens with."""

import io
import zipfile
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pptx import Presentation
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.util import Inches

import vsir_core as vsir
from vsir_core.serving.config import from_environment


@pytest.fixture(scope="module")
def briefing(read):
    """Three years of seven towns. The smallest has just begun to rise."""
    weeks = pd.date_range("2021-01-03", periods=160, freq="7D")
    rng = np.random.default_rng(2)
    cases = {f"Town {size}": rng.poisson(size, 160) for size in (900, 800, 700, 600, 500, 400, 20)}
    cases["Town 20"][-4:] = [30, 48, 75, 120]
    rows = pd.DataFrame(cases, index=weeks).stack().rename_axis(["date", "region"]).rename("cases").reset_index()
    return vsir.report(read(rows.assign(disease="Mumps").to_csv(index=False)), draws=20)


def deck_of(briefing, template=None):
    return Presentation(io.BytesIO(replace(briefing, template=template).slides()))


def test_every_hand_out_opens_alike_and_shows_what_matters(briefing):
    assert briefing.opening.startswith("Mumps, all regions, the week to 21 Jan 2024: ")
    assert briefing.regions[:2] == ["Town 900", "Town 20"]
    page = briefing.html().decode()
    assert f"<h1>{briefing.opening}</h1>" in page
    assert "This season against earlier ones" in page

    book = openpyxl.load_workbook(io.BytesIO(briefing.workbook()))
    assert book["Summary"]["A2"].value == briefing.opening
    assert "Seasons" in book
    visible_sheets = [sheet for sheet in book if sheet.sheet_state == "visible"]
    assert not any("_" in cell.value for sheet in visible_sheets for cell in sheet[1])
    assert "Last week (cases)" in [cell.value for cell in book["Regions"][1]]


def test_the_deck_has_a_wide_master_alt_text_and_true_dates(briefing):
    deck = deck_of(briefing)
    assert deck.slides[0].shapes.title.text == briefing.opening
    for layout in (deck.slide_master, *deck.slide_layouts):
        right_edge = max(shape.left + shape.width for shape in layout.placeholders)
        assert 0.9 * deck.slide_width < right_edge <= deck.slide_width
    for slide in deck.slides:
        kinds = {shape.placeholder_format.type for shape in slide.placeholders}
        assert kinds >= {PP_PLACEHOLDER.TITLE, PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER}
        assert all(shape.element.xpath(".//p:cNvPr/@descr") for shape in slide.shapes if not shape.has_text_frame)
    assert any("for the time of year" in slide.shapes.title.text for slide in deck.slides)
    age = datetime.now(UTC) - deck.core_properties.created.replace(tzinfo=UTC)
    assert age.days == 0


def test_a_template_gives_its_master_and_none_of_its_slides(briefing, tmp_path):
    office = Presentation()
    office.slides.add_slide(office.slide_layouts[0]).shapes.title.text = "Last week's secret"
    office.slide_layouts.remove(office.slide_layouts[5])
    body = office.slide_master.placeholders[1]
    body.left, body.top, body.width, body.height = Inches(2), Inches(2), Inches(7), Inches(4.5)
    office.save(tmp_path / "office.pptx")
    with zipfile.ZipFile(tmp_path / "office.pptx") as source, zipfile.ZipFile(tmp_path / "office.potx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"presentation.main", b"template.main"))

    content = replace(briefing, template=tmp_path / "office.potx").slides()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"secret" in archive.read(name) for name in archive.namelist())
    deck = Presentation(io.BytesIO(content))
    assert deck.slide_width == Inches(10)
    for shape in (shape for slide in deck.slides for shape in slide.shapes):
        if shape.is_placeholder:
            assert shape.text
        else:
            assert Inches(1.99) < shape.left < shape.left + shape.width < Inches(9.01)
            assert Inches(1.99) < shape.top < shape.top + shape.height < Inches(6.51)


def test_a_bad_template_is_refused(briefing, tmp_path):
    path = tmp_path / "office.pptx"
    with pytest.raises(vsir.InputError, match="cannot be read"):
        deck_of(briefing, path)
    with pytest.raises(vsir.InputError, match="VSIR_TEMPLATE"):
        from_environment({"VSIR_TEMPLATE": str(path)})
    for content in (b"words", briefing.workbook()):
        path.write_bytes(content)
        with pytest.raises(vsir.InputError, match="no PowerPoint file"):
            deck_of(briefing, path)
