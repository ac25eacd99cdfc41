"""The stage's entry: any file to its grids."""

from vsir_core.reading.formats.files import File
from vsir_core.reading.formats.grid import Grid, Progress
from vsir_core.reading.formats.text import text_grids
from vsir_core.reading.formats.workbooks import is_workbook, workbook_grids


def grids_in(file: File, encoding: str | None, progress: Progress | None = None) -> list[Grid]:
    """Split a file into cells of text. Its content decides the format, not its name.

    Parameters
    ----------
    file
        Delimited text, JSON or a workbook. Archives go through `archives.unpacked` first.
    encoding
        The encoding of text, or None to detect it.
    progress
        Called with the share done, which never falls and ends at 1.

    Returns
    -------
    list of Grid
        One for delimited text, one for each table in JSON, and one for each visible sheet.
    """
    content = file.content
    grids = workbook_grids(content) if is_workbook(content) else text_grids(content, encoding, progress)
    if progress:
        progress(1.0)
    return grids
