"""Cells of a workbook that show something other than the value which its parser gives.

The parser gives an error as an empty cell, an uncalculated formula as empty or 0, and 12.5% as 0.125.
"""

from vsir_core.reading.formats.grid import cell_text

ShownTexts = dict[tuple[int, int], str]  # by row and column of the sheet, from 0


def formula_text(formula: str) -> str:
    """A formula as it was typed. One that was filled in from a neighbour has no text of its own."""
    return "=" + (formula.removeprefix("=") or "…")


def percentage_text(share: float) -> str:
    """For example, "12.5%" for 0.125."""
    return cell_text(100 * share) + "%"
