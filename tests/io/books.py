"""Workbooks for the tests, written by openpyxl or straight from their formats' specifications."""

import zipfile
from pathlib import Path

import openpyxl

_SPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in (("office",) * 2, ("table",) * 2, ("text",) * 2, ("draw", "drawing"))
)


def xlsx(rows, name="in.xlsx"):
    """A cell is a value, or a value and its number format."""
    book = openpyxl.Workbook()
    for i, row in enumerate(rows, 1):
        for j, cell in enumerate(row, 1):
            value, code = cell if isinstance(cell, tuple) else (cell, "General")
            book.active.cell(i, j, value).number_format = code
    book.save(name)
    return name


def ods_cell(cell):
    """A text, a number, a number and the text that it shows, or a cell's own markup."""
    if isinstance(cell, str) and cell.startswith("<"):
        return cell
    if isinstance(cell, str):
        kind, shown = 'office:value-type="string"', cell
    else:
        value, shown = cell if isinstance(cell, tuple) else (cell, cell)
        kind = f'office:value-type="float" office:value="{value}"'
    return f"<table:table-cell {kind}><text:p>{shown}</text:p></table:table-cell>"


def ods(rows, change=lambda xml: xml):
    body = "".join(f"<table:table-row>{''.join(map(ods_cell, r))}</table:table-row>" for r in rows)
    content = (
        f"<office:document-content {_SPACES}><office:body><office:spreadsheet>"
        f'<table:table table:name="S">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    with zipfile.ZipFile("in.ods", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", change(content))
    return "in.ods"


def repacked(source, change):
    """`change` takes the parts by their names, and gives those of the new file."""
    with zipfile.ZipFile(source) as old:
        parts = change({name: old.read(name) for name in old.namelist()})
    name = "in" + Path(source).suffix
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as new:
        for part, data in parts.items():
            entry = zipfile.ZipInfo()
            entry.filename = part  # which its constructor would tidy
            new.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return name


def rewritten(source, part, change):
    """With `change` made to each part that has `part` in its name."""
    return repacked(
        source, lambda parts: {n: change(data) if part in n else data for n, data in parts.items()}
    )
