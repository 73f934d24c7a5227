"""A file's bytes, unpacked, and its text, whatever the encoding and the line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from prviewer.formats.common import limits
from prviewer.model.errors import InputError, require_memory

FilePath = str | os.PathLike[str]

PACKERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_PACKED_MARKS = {b"\x1f\x8b": ".gz", b"BZh": ".bz2", b"\xfd7zXZ\0": ".xz"}
_FORMAT_SUFFIXES = {".txt", ".dat-s", ".dat-c", ".dat", ".sdpa", ".mat", ".cbf", ".mps", ".free", ".qps", ".lp"}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_TYPOGRAPHY = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "\u3000": " ", "\u2212": "-", "\u201c": '"'}
_WINDOWS_1252 = {code: bytes([code]).decode("cp1252", errors="ignore") or chr(code) for code in range(128, 160)}
"""Where it differs from Latin-1. Its five gaps are filled, so that names in other code pages stay distinct."""
_CHUNK_BYTES = 1 << 22
_MEMORY_PER_TEXT_BYTE = 16  # the text, and the start, end and line of each of its words
_SNIFFED_BYTES = 400  # a few lines, in which UTF-16 shows by its zeros


@contextmanager
def blaming(path: FilePath) -> Iterator[None]:
    """Name `path` in every InputError raised inside, so that parsers need not know it."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.path or path, error.line) from error.__cause__
    except MemoryError:
        raise InputError("there is not enough free memory to read it", path) from None


def read_bytes(path: FilePath, head: int | None = None) -> bytes:
    """The unpacked content of a file, or only its first `head` bytes."""
    try:
        if Path(path).is_dir():
            raise InputError("it is a folder, not a file")
        with Path(path).open("rb") as file:
            if head is not None:
                packer = _packer_of(file.peek(8))
                return (packer(file) if packer else file).read(head)
            _require_room(os.fstat(file.fileno()).st_size)
            content = io.BytesIO()
            while chunk := file.read(_CHUNK_BYTES):  # a pipe or a device has no size
                content.write(chunk)
                _require_room(content.tell())
        return _unpacked(content.getvalue())
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except (EOFError, zlib.error, lzma.LZMAError, OSError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"cannot be read: {error.strerror}") from error
        raise InputError(f"the packed file is damaged or cut short ({error})") from error


def _packer_of(head: bytes) -> Callable[..., Any] | None:
    return next((PACKERS[suffix] for mark, suffix in _PACKED_MARKS.items() if head.startswith(mark)), None)


def _require_room(size: int) -> None:
    limits.require_file_size(size)
    require_memory(2 * size, "its content")


def _unpacked(packed: bytes) -> bytes:
    data = packed
    for _ in range(2):  # a browser may pack a download a second time
        if not (packer := _packer_of(data)):
            break
        file, chunks, size = packer(io.BytesIO(data)), [], 0
        while chunk := file.read(_CHUNK_BYTES):
            size += len(chunk)
            limits.require_modest_expansion(len(packed), size)
            if size <= limits.SMALL_BYTES:  # the rest is only measured, so that a bomb takes no memory
                chunks.append(chunk)
        _require_room(size)
        data = b"".join(chunks) if size <= limits.SMALL_BYTES else packer(io.BytesIO(data)).read()
    return data


def decode(data: bytes) -> str:
    """Text whose lines end in a line feed. What is not Unicode is taken as Windows-1252."""
    require_memory(_MEMORY_PER_TEXT_BYTE * len(data), f"reading {limits.size_text(len(data))} of text")
    if encoding := _wide_encoding(data):
        text = data.decode(encoding, errors="replace")
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(_WINDOWS_1252)
    if not text.isascii():
        for typeset, plain in _TYPOGRAPHY.items():
            text = text.replace(typeset, plain)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a")  # the end-of-file mark of DOS


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:_SNIFFED_BYTES:2], data[1:_SNIFFED_BYTES:2]
    if 2 * odd.count(0) > len(odd) and 2 * even.count(0) < len(even):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 2 * odd.count(0) < len(odd):
        return "utf-16-be"
    return None


def stem(path: FilePath) -> str:
    """A file's name without the suffixes of its format and its packing."""
    name = Path(path)
    while name.suffix.lower() in {*PACKERS, *_FORMAT_SUFFIXES}:
        name = Path(name.stem)
    return os.fsencode(name.name).decode(errors="replace")
