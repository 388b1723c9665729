"""From a file as people save it to rows of cells: text in any common form, or a workbook."""

import codecs
import csv
import gzip
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LARGEST = 50_000_000  # bytes
_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LOST_LETTER = "\ufffd".encode()  # what a browser leaves of text that it took for UTF-8
_JAPANESE_WORD = re.compile(r"(?<![A-Za-z])[\u3000-\u9fff\uff01-\uff5e]++(?![A-Za-z])")

Row = tuple[int, list[Any]]  # its number, as a spreadsheet would show it, and its cells


@dataclass(frozen=True)
class Sheet:
    """One way to see the file: a worksheet, or the text split at one delimiter."""

    #: Gives the rows. Quotes are checked strictly after the row whose number it is given.
    rows: Callable[[float], Iterator[Row]]
    delimiter: str = ""
    is_quoted: bool = False  #: whether its rows begin with a quotation mark


@contextmanager
def sheets(path: Path) -> Iterator[list[Sheet]]:
    """Every way to see the file. The caller picks the one in which it finds its columns."""
    content = _unpacked(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or locked Excel file. Save it as .xlsx or .csv.")
    if not content.startswith(b"PK\x03\x04"):
        if _LOST_LETTER in content:
            warnings.warn(
                f"{path.name} has lost some letters, so labels that differed may now be the same. "
                "Save the original as .xlsx or as CSV UTF-8, and use that.",
                stacklevel=2,
            )
        yield [_delimited(text, delimiter) for text in _decode(content) for delimiter in ",;\t| "]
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


def _decode(content: bytes) -> list[str]:
    """The readings of the text, with the likeliest first."""
    encoding = next((name for mark, name in _BOMS if content.startswith(mark)), "")
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if not encoding and max(even, odd) > len(content[:2000]) / 4:  # UTF-16 with no mark
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    texts = [_text(content, encoding or "utf-8")]
    if texts == [None] and not encoding:
        western, japanese = _text(content, "cp1252"), _text(content, "cp932")
        # A western accent and the next letter can pass for a rare kanji, but inside a Latin word.
        words = _JAPANESE_WORD.finditer(japanese or "")
        is_japanese = any(word[0].encode("cp932")[0] < 0xE0 for word in words)
        texts = [japanese, western] if is_japanese else [western, japanese]
    if readable := [text for text in texts if text is not None]:
        return readable
    raise ValueError(
        "this is not text in UTF-8, UTF-16, Windows-1252 or Shift-JIS, nor an .xlsx workbook. "
        "Save it from your spreadsheet as CSV UTF-8."
    )


def _text(content: bytes, encoding: str) -> str | None:
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        return None
    return None if "\0" in text else text.rstrip("\x1a")


def _delimited(text: str, delimiter: str) -> Sheet:
    is_quoted = text.rstrip().rpartition("\n")[2].startswith('"')
    is_from_r = is_quoted and delimiter in " \t"  # R pads nothing, and writes \" inside quotes

    def rows(header: float) -> Iterator[Row]:
        padding = rf'" +(?=[{delimiter}\r\n]|$)'  # spaces after a closing quote
        tidy = text.replace('\\"', '""') if is_from_r else text
        tidy = tidy if delimiter == " " else re.sub(padding, '"', tidy)
        is_padded = not (is_from_r and delimiter == " ")
        lines, number = io.StringIO(tidy, newline=""), 0
        try:
            for strict in (False, True):
                for cells in csv.reader(
                    lines, delimiter=delimiter, skipinitialspace=is_padded, strict=strict
                ):
                    number += 1
                    yield number, cells
                    if number == header:
                        break
        except csv.Error as error:
            if number >= header:
                raise ValueError(
                    f"row {number + 1}: a quotation mark is astray ({error})"
                ) from None

    return Sheet(rows, delimiter, is_quoted)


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
