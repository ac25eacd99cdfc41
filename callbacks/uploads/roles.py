"""The top of an uploaded file, with each column's role above it for its owner to change."""

from collections import Counter

from dash import dcc, html

from layouts.controls import DROPDOWN_HEIGHT_PX, dropdown_options, field
from layouts.parts import aria, button, row
from vsir_core.datasets.choices import IN_HEADERS, NO_COLUMN, ROLES
from vsir_core.uploads.edits import with_choice
from vsir_core.uploads.readings import Reading
from vsir_core.uploads.record import Upload

ROLE_LABELS = {
    "date": "Date",
    "region": "Region",
    "within": "Wider place",
    "disease": "Disease",
    "group": "Group",
    "confirmed": "Cases or value",
    "out_of": "Out of",
    "deaths": "Deaths",
    "recovered": "Recovered",
    "imported": "Imported",
    "population": "Population",
    "reported": "Date reported",
    "indicator": "What is counted",
}
# What the headers of a wide table can stand for.
HEADER_ROLE_LABELS = {
    "region": "Each column is a region",
    "disease": "Each column is a disease",
    "group": "Each column is a group",
}
_MAX_COLUMNS = 80
# A wide table has a column for every day or place, of which a few show how it was read.
_MAX_COLUMNS_OF_ONE_ROLE = 8


def _roles_by_header(upload: Upload, reading: Reading) -> dict[str, str]:
    """The role of each column that is used. The owner's choices count even if a question stopped the reading."""
    chosen = {header: role for role, header in upload.choices.columns.items() if header in reading.detected.headers}
    return chosen | reading.detected.roles


def with_role(upload: Upload, reading: Reading, header: str, new_role: str) -> Upload:
    """The upload with reading choices that give a column a new role, or none for `NO_COLUMN`."""
    roles = _roles_by_header(upload, reading)
    old_role = roles.get(header, NO_COLUMN)
    if new_role == old_role:
        return upload
    for role, chosen_header in upload.choices.columns.items():
        if chosen_header == header:
            upload = with_choice(upload, "columns", role, None)
    if new_role != NO_COLUMN:
        return with_choice(upload, "columns", new_role, header)
    if old_role not in ROLES:
        return upload
    # A choice names one column for a role. So of two that share it, such as age and sex, the other can keep it.
    others = [other for other, role in roles.items() if role == old_role and other != header]
    return with_choice(upload, "columns", old_role, others[0] if len(others) == 1 else NO_COLUMN)


def with_role_of_headers(upload: Upload, new_role: str) -> Upload:
    """The upload with a reading choice that the headers name regions, diseases or groups, or with none for ""."""
    for role in HEADER_ROLE_LABELS:
        if upload.choices.columns.get(role) == IN_HEADERS:
            upload = with_choice(upload, "columns", role, None)
    if not new_role:
        return upload
    return with_choice(upload, "columns", new_role, IN_HEADERS)


def with_roles_detected(upload: Upload) -> Upload:
    """The upload without any choice of a column."""
    for role in upload.choices.columns:
        upload = with_choice(upload, "columns", role, None)
    return upload


def _columns_to_show(headers: list[str], roles: dict[str, str]) -> list[int]:
    columns = []
    columns_of_role: Counter[str] = Counter()
    for column, header in enumerate(headers):
        role = roles.get(header)
        if role:
            columns_of_role[role] += 1
        if not role or columns_of_role[role] <= _MAX_COLUMNS_OF_ONE_ROLE:
            columns.append(column)
    return columns[:_MAX_COLUMNS]


def _role_cell(column: int, header: str, role: str | None, is_read: bool) -> html.Td:
    labels = {NO_COLUMN: "Not used" if is_read else "Not decided"}
    # Only the reader can give a column a role that is no reading choice.
    labels |= {name: label for name, label in ROLE_LABELS.items() if name in ROLES or name == role}
    dropdown = dcc.Dropdown(
        dropdown_options(labels),
        role or NO_COLUMN,
        id={"column": column, "header": header},
        clearable=False,
        searchable=False,
        maxHeight=DROPDOWN_HEIGHT_PX,
    )
    return html.Td(html.Div(dropdown, className="field role", role="group", **aria(label=f"Role of {header}")))


def _table(upload: Upload, reading: Reading, columns: list[int]) -> html.Div:
    headers = reading.detected.headers
    roles = _roles_by_header(upload, reading)
    role_cells = []
    header_cells = []
    for column in columns:
        header = headers[column]
        role_cells.append(_role_cell(column, header, roles.get(header), is_read=not reading.question))
        header_cells.append(html.Th(header) if header else html.Td())

    rows = []
    for texts in reading.detected.first_rows:
        cells = []
        for column in columns:
            # The reader keeps only the first cells of a very long row.
            text = texts[column] if column < len(texts) else "…"
            cells.append(html.Td(text, className="" if headers[column] in roles else "unused"))
        rows.append(html.Tr(cells))
    table = html.Table([html.Thead([html.Tr(role_cells), html.Tr(header_cells)]), html.Tbody(rows)])
    return html.Div(table, className="table roles", tabIndex=0, role="group", **aria(label="The top of the file"))


def role_of_headers_field(upload: Upload) -> html.Div:
    """The choice of what the headers of a wide table stand for."""
    chosen = [role for role in HEADER_ROLE_LABELS if upload.choices.columns.get(role) == IN_HEADERS]
    dropdown = dcc.Dropdown(
        dropdown_options({"": "Detect", **HEADER_ROLE_LABELS}),
        chosen[0] if chosen else "",
        id={"headers": "role"},
        clearable=False,
        searchable=False,
    )
    return field("role-of-headers", "Headers", dropdown)


def top_of_file(upload: Upload, reading: Reading) -> html.Div | None:
    """The first rows under their headers and roles, or None if no table was found."""
    headers = reading.detected.headers
    if not headers:
        return None
    columns = _columns_to_show(headers, _roles_by_header(upload, reading))
    below: list[html.P | html.Button] = []
    if upload.choices.columns:
        below.append(button("Detect the roles again", {"detect": "roles"}))
    if len(columns) < len(headers):
        below.append(html.P(f"{len(columns)} of the {len(headers):,} columns are shown.", className="hint"))
    return html.Div([_table(upload, reading, columns), row(*below) if below else None], className="stack")
