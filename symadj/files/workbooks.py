"""This module reads the cells of a spreadsheet as text."""

import datetime
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from functools import reduce

from symadj import limits
from symadj.errors import SymadjError

_MOST_CELLS = 15_000_000
_FIRST_DAY = datetime.datetime(1899, 12, 31)  # from which a spreadsheet counts
_LONGEST_ANGLE = datetime.timedelta(hours=400)
_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb""" r=["']([A-Za-z]{1,6})(\d{1,10})["']""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheets_of(content: bytes) -> Iterator[tuple[str, list[list[str]]]]:
    """Yield each visible sheet's name, and its rows of text from the cell A1 on.

    A merged cell is repeated down its first column. A huge or unreadable workbook is refused.
    """
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        if archive:
            _refuse_huge(archive)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for place, about in enumerate(workbook.sheets_metadata):
            if about.visible != SheetVisibleEnum.Visible or about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            grid = [[_cell_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
            if archive and "xl/workbook.xml" in archive.namelist():
                _restore_lost_cells(grid, archive, place)
            for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
                _fill_down(grid[top : bottom + 1], column)
            yield about.name, grid
    except (CalamineError, zipfile.BadZipFile, OSError, RuntimeError, EOFError, LookupError) as error:
        raise SymadjError(
            f"the spreadsheet cannot be read ({error}). Save it again as .xlsx or CSV."
        ) from None


def _cell_text(cell: object) -> str:
    """Return a cell's value as text: the number 110.0 is "110", and a duration is h:mm:ss.

    A time of day, or a date near the start of 1900, counts as a duration, since it may be a misread angle.
    """
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if not isinstance(cell, str) and (span := _time_span(cell)) is not None:
        minutes, milliseconds = divmod(round(abs(span.total_seconds()) * 1000), 60_000)
        sign = "-" if span.days < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")
    return unicodedata.normalize("NFC", str(cell))


def _time_span(cell: object) -> datetime.timedelta | None:
    """Return the cell as a duration if it may be a misread angle, and otherwise None.

    A spreadsheet takes the angle 45:00:12 for a duration, or for an hour of the first days of 1900.
    """
    if isinstance(cell, datetime.timedelta):
        return cell
    if isinstance(cell, datetime.time):
        return datetime.datetime.combine(_FIRST_DAY, cell) - _FIRST_DAY
    if not isinstance(cell, datetime.date):
        return None
    moment = cell if isinstance(cell, datetime.datetime) else datetime.datetime.combine(cell, datetime.time())
    return moment - _FIRST_DAY if abs(moment - _FIRST_DAY) <= _LONGEST_ANGLE else None


def _fill_down(rows: list[list[str]], column: int) -> None:
    """Overwrite `column` in the later `rows` with the first row's cell, as a merged cell holds for all."""
    for row in rows[1:]:
        if column < min(len(row), len(rows[0])):
            row[column] = rows[0][column]


def _tags(xml: bytes, name: str) -> list[dict[bytes, bytes]]:
    """Return the attributes of each XML element of this name, without their namespace prefixes."""
    tags = re.findall(rb"<(?:\w+:)?%b\b[^>]*>" % name.encode(), xml)
    return [dict(re.findall(rb"""(\w+)=["']([^"']*)""", tag)) for tag in tags]


def _zero_widths(archive: zipfile.ZipFile) -> dict[bytes, int]:
    """Map the index of each style that pads numbers with zeros, as 0000 does, to its number of digits."""
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    codes = {tag.get(b"numFmtId"): tag.get(b"formatCode", b"") for tag in _tags(styles, "numFmt")}
    used = (codes.get(tag.get(b"numFmtId"), b"") for tag in _tags(styles.partition(b"cellXfs")[2], "xf"))
    return {b"%d" % style: len(code) for style, code in enumerate(used) if re.fullmatch(b"0{2,30}", code)}


def _restore_lost_cells(grid: list[list[str]], archive: zipfile.ZipFile, sheet: int) -> None:
    """Put back into `grid` what the reading library loses of the sheet with this index.

    Errors and formulas with no saved result would be empty, and 0071 would be 71.
    """
    link = _tags(archive.read("xl/workbook.xml"), "sheet")[sheet][b"id"]
    links = _tags(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
    target = {tag[b"Id"]: tag[b"Target"] for tag in links}[link].decode()
    xml, widths = (
        archive.read(target[1:] if target.startswith("/") else f"xl/{target}"),
        _zero_widths(archive),
    )
    for cell in _CELL.finditer(xml) if widths or b't="e"' in xml or _FORMULA.search(xml) else ():
        attributes, value = _tags(b"<c%b>" % cell[1], "c")[0], _VALUE.search(cell[2])
        kind, text = attributes.get(b"t", b"n"), value[1].decode(errors="replace") if value else ""
        if kind == b"n" and text.isdigit() and attributes.get(b"s") in widths:
            text = text.zfill(widths[attributes[b"s"]])
        elif kind != b"str" and not value and _FORMULA.search(cell[2]):
            text = "#formula with no saved result"
        elif kind != b"e":
            continue
        if place := _PLACE.search(cell[1]):
            row, column = int(place[2]), _column(place[1])
            grid += [[] for _ in range(row - len(grid))]
            grid[row - 1] += [""] * (column - len(grid[row - 1]))
            grid[row - 1][column - 1] = text


def _column(letters: bytes) -> int:
    """Return the number of the column with these letters: A is 1, and AA is 27."""
    return reduce(lambda n, letter: 26 * n + letter - 64, letters.upper(), 0)


def _refuse_huge(archive: zipfile.ZipFile) -> None:
    """Raise an error if the workbook unpacks to a huge size, or one far cell makes its grid huge."""
    is_huge = sum(member.file_size for member in archive.infolist()) > 4 * limits.TABLE_FILE_BYTES
    for name in (name for name in archive.namelist() if "worksheets/" in name and not is_huge):
        rows = columns = 0
        for found in re.finditer(_PLACE.pattern + rb"[^>]*(?<!/)>", archive.read(name)):
            rows, columns = max(rows, int(found[2])), max(columns, _column(found[1]))
        is_huge = is_huge or rows * columns > _MOST_CELLS
    if is_huge:
        raise SymadjError(
            f"the spreadsheet spans more than the limit of {_MOST_CELLS} cells. Delete stray cells, or save "
            "it as CSV."
        )
