"""From a file as people save it to rows of cells: text in any common form, or a workbook."""

import csv
import gzip
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

LARGEST = 50_000_000  # bytes
_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp932"]
_LOST_LETTER = "\ufffd"  # what is left of a letter that was read in the wrong encoding

Row = tuple[int, list[Any]]  # its number, as a spreadsheet would show it, and its cells


@dataclass(frozen=True)
class Sheet:
    """One way to see the file: a worksheet, or the text split at one delimiter."""

    #: Gives the rows. Quotes are checked strictly after the row whose number it is given.
    rows: Callable[[float], Iterator[Row]]
    delimiter: str = ""
    is_quoted: bool = False  #: whether its rows begin with a quotation mark


@contextmanager
def sheets(path: Path) -> Iterator[Iterable[Sheet]]:
    """Every way to see the file. The caller picks the one in which it finds its columns."""
    content = _unpacked(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or locked Excel file. Save it as .xlsx or .csv.")
    if not content.startswith(b"PK\x03\x04"):
        text = _decode(content)
        if _LOST_LETTER in text:
            warnings.warn(
                f"{path.name} has lost some letters, so labels that differed may now be the same. "
                "Save the original as .xlsx or as CSV UTF-8, and use that.",
                stacklevel=2,
            )
        yield _delimited(text)
        return
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and the like
        yield [_worksheet(sheet) for sheet in _workbook(content).worksheets]


def _unpacked(path: Path) -> bytes:
    """The file's bytes, or what they unpack to if it is gzipped."""
    with path.open("rb") as file:
        content = file.read(LARGEST + 1)
    if len(content) <= LARGEST and content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(LARGEST + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"this gzip file is damaged or cut short ({error})") from None
    if len(content) > LARGEST:
        raise ValueError("the table is over 50 MB. Keep only the rows and columns of the transect.")
    return content


def _decode(content: bytes) -> str:
    import chardet

    found = chardet.detect(content, max_bytes=LARGEST, include_encodings=_ENCODINGS)
    if found["encoding"] is None:
        raise ValueError(
            "this is not text in UTF-8, UTF-16, Windows-1252 or Shift-JIS, nor an .xlsx workbook. "
            "Save it from your spreadsheet as CSV UTF-8."
        )
    return content.decode(found["encoding"], errors="replace")


def _delimited(text: str) -> Iterator[Sheet]:
    """The text, split at each delimiter in turn."""
    is_quoted = text.rstrip().rpartition("\n")[2].startswith('"')
    for delimiter in ",;\t| ":
        is_from_r = is_quoted and delimiter in " \t"  # R pads nothing, and writes \" in quotes
        tidy = text.replace('\\"', '""') if is_from_r else text
        if delimiter != " ":  # drop any spaces after a closing quote
            tidy = re.sub(rf'" +(?=[{delimiter}\r\n]|$)', '"', tidy)
        is_padded = not (is_from_r and delimiter == " ")
        dialect = {"delimiter": delimiter, "skipinitialspace": is_padded}
        yield Sheet(partial(_text_rows, tidy, dialect), delimiter, is_quoted)


def _text_rows(text: str, dialect: dict[str, Any], header: float) -> Iterator[Row]:
    """A title may have stray quotation marks, so we are strict only below the header."""
    lines, number = io.StringIO(text, newline=""), 0
    try:
        for strict in (False, True):
            for cells in csv.reader(lines, strict=strict, **dialect):
                number += 1
                yield number, cells
                if number == header:
                    break
    except csv.Error as error:
        if number >= header:
            raise ValueError(f"row {number + 1}: a quotation mark is astray ({error})") from None


def _workbook(content: bytes) -> Any:
    import openpyxl

    with _as_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked >= 10 * LARGEST:
        raise ValueError("the workbook unpacks to over 500 MB. Save the transect on its own.")
    with _as_damage():
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)


def _worksheet(sheet: Any) -> Sheet:
    def rows(_header: float) -> Iterator[Row]:
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        with _as_damage():
            for number, cells in enumerate(sheet.iter_rows(values_only=True), start=1):
                if number > 2**20:
                    raise ValueError("more rows than a worksheet can hold")
                yield number, ["" if cell is None else cell for cell in cells]

    return Sheet(rows)


@contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a broken archive can raise nearly anything
        raise ValueError(f"this is not a readable .xlsx workbook ({error})") from None
