"""From a path, or standard input, to a grid of cells."""

from __future__ import annotations

import codecs
import re
import sys
from collections.abc import Collection
from pathlib import Path

import lifelines_ext.datasets as datasets
from lifelines_ext.core.samples.words import key
from lifelines_ext.tables import DATASETS, MOST_BYTES
from lifelines_ext.tables.files.delimited import read_delimited
from lifelines_ext.tables.files.grid import Grid, Hints, too_large
from lifelines_ext.tables.files.workbook import read_workbook

# UTF-32 comes first, because its mark begins with UTF-16's.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257"]
_OTHER_PAGES = ["cp1256", "cp1251", "cp1253", "cp1255", "cp874", "cp932", "gbk", "cp949", "cp950"]
_FOREIGN_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# With fewer letters to go by, the detector is trusted only to tell Arabic from Cyrillic.
_ENOUGH_LETTERS = 40


def _read_bytes(name: str) -> bytes:
    if name == "-":
        if sys.stdin is None:
            raise ValueError("It is closed. Pipe a file in, or name one.")
        return sys.stdin.buffer.read(MOST_BYTES + 1)
    if name in DATASETS and not Path(name).is_file():
        return getattr(datasets, f"load_{name}")().to_csv(index=False).encode()
    with open(Path(name).expanduser(), "rb") as file:
        return file.read(MOST_BYTES + 1)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(data: bytes, expected: Collection[str]) -> str:
    """The likeliest Windows code page. They agree on digits, so only names and labels are at stake."""
    import charset_normalizer

    # The detector sees the non-ASCII words alone: among the numbers they would be too few to notice.
    lines = b" ".join([line for line in data.splitlines() if not line.isascii()][:2000])
    words = [word for word in dict.fromkeys(_FOREIGN_WORD.findall(lines)) if not word.isascii()]
    sample = b" ".join(words) + b" "
    pages = [page for page in _LATIN_PAGES + _OTHER_PAGES if _decodes(data, page)]
    wanted = {word for name in expected for word in key(name).split() if len(word) > 2 and not word.isascii()}
    familiar = [page for page in pages if wanted & set(key(sample.decode(page, "ignore")).split())]
    if familiar:
        return familiar[0]
    is_latin = (
        not re.search(rb"[\x80-\xff]{3}", sample) or sum(byte > 127 for byte in sample) < len(sample) / 2
    )
    likely = _LATIN_PAGES if is_latin else _OTHER_PAGES
    if len(sample) < _ENOUGH_LETTERS:
        likely = likely[: 1 if is_latin else 2]
    pages = [page for page in likely if page in pages] or pages
    best = charset_normalizer.from_bytes(sample * 10, cp_isolation=pages).best()
    return best.encoding if best is not None and best.encoding in pages else pages[0]


def _encoding_of(data: bytes, expected: Collection[str], notes: list[str]) -> str:
    for encoding, marks in _MARKS.items():
        if data.startswith(marks):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if b"\0" in data or _decodes(data, "utf-8"):
        return "utf-8"
    page = _code_page(data, expected)
    notes.append(f"The file is not Unicode. It was read as {page}; if names look wrong, give `encoding`.")
    return page


def _with_stray_bytes(data: bytes, notes: list[str]) -> str | None:
    """UTF-8 into which a few Windows bytes were pasted; None for any other file.

    Read as Windows text throughout, a name written both ways would become two names.
    """
    if b"\0" in data or _decodes(data, "utf-8"):
        return None
    text = data.decode("utf-8", "surrogateescape")
    stray = re.findall("[\udc80-\udcff]", text)
    sound = re.findall("[^\x00-\x7f\udc80-\udcff]", text)
    # Other code pages make valid UTF-8 by chance, but seldom Latin letters and signs alone.
    is_latin = all(
        letter < "\u0180" or "\u2000" <= letter <= "\u2122" or letter == "\ufeff" for letter in sound
    )
    if not (
        len(sound) >= 5 * len(stray) or (sound and is_latin and not re.search("[\udc80-\udcff]{3}", text))
    ):
        return None
    row = text.count("\n", 0, text.index(stray[0])) + 1
    notes.append(f"The file is UTF-8, but row {row} has a byte that is not. Such bytes were read as cp1252.")
    return text.translate(
        {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    )


def _decode(data: bytes, encoding: str) -> str:
    not_text = ValueError("This is not CSV, TSV or xlsx. Save it as one of those.")
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(f"`encoding` {encoding} is unknown. Examples: utf-8, cp1256, cp1252.") from None
    except UnicodeDecodeError as error:
        if encoding == "utf-8" and b"\0" in data:
            raise not_text from None
        row = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        raise ValueError(f"row {row}: the text is not valid {encoding}. Give `encoding`.") from None
    if "\0" in text or text.startswith("%PDF"):
        raise not_text
    return text


def read_grid(
    name: str,
    encoding: str | None,
    sheet: str | None,
    decimal: str | None,
    skip: int,
    hints: Hints,
    notes: list[str],
) -> Grid:
    """Read a file by its content, whatever its extension."""
    data = _read_bytes(name)
    if len(data) > MOST_BYTES:
        raise too_large(f"The file is larger than {MOST_BYTES // 10**6} MB")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old (.xls) or password-protected workbook. Save it as xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        if encoding is not None:
            raise ValueError("`encoding` applies to text files, and this is a workbook.")
        grid = read_workbook(data, sheet, notes)
        grid.cells[:skip] = ""
        return grid
    if sheet is not None:
        raise ValueError("`sheet` applies to workbooks, and this is a text file.")
    if encoding is None and (text := _with_stray_bytes(data, notes)) is not None:
        return read_delimited(text, decimal, skip, hints)
    return read_delimited(
        _decode(data, encoding or _encoding_of(data, hints.words, notes)), decimal, skip, hints
    )
