"""Bytes in any encoding and line ending, turned into UTF-8 with LF."""

import codecs
import re

import pyarrow as pa

from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.model.text import quoted
from degrecon_core.readers.report import Reading, Undecided

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]{1,20})""")
_BINARY = Message(
    "format-unknown",
    "This is a binary file of a kind that cannot be read. Save the network as a CSV edge list; "
    "if the file is text, set {encoding}.",
)


def to_utf8(content: bytes, reading: Reading) -> bytes:
    """The text as valid UTF-8 without a byte-order mark. Plain UTF-8 with LF is not copied."""
    encoding, reason = _encoding(content, reading)
    if reason == "not UTF-8" and _CONTROL.search(content[:8192]):
        raise InputError(_BINARY)
    if reason == "not UTF-8" and (mended := _mend(content)):
        content, encoding = mended, "utf-8 and cp1252"
    elif encoding != "utf-8" or not _is_utf8(content):
        content = _recode(content, encoding)
    while content.startswith(codecs.BOM_UTF8):
        content = content[3:]
    content = content.rstrip(b"\x1a")  # the end-of-file mark of old Windows programs
    if len(_CONTROL.findall(content[:8192])) > min(len(content), 8192) / 20:
        raise InputError(_BINARY)
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (at := content.find(b"\0")) >= 0:
        raise InputError.of(
            "file-damaged",
            "Line {line:,} holds a zero byte, so the file is binary or damaged. Save it again as text, or "
            "set {encoding}.",
            line=line_at(content, at),
        )
    if not content or content.isspace():
        raise InputError.of("file-empty", "The file is empty. Check that it was saved or downloaded in full.")
    reading.guess("encoding", encoding, reason)
    if reason == "not UTF-8":
        reading.warn(
            Message(
                "encoding-guessed",
                "The text is not UTF-8, so it was read as Western European. If accented or non-Latin labels "
                "look wrong, set {encoding}.",
            )
        )
    return content


def line_at(content: bytes, position: int) -> int:
    return content.count(b"\n", 0, position) + 1


def _encoding(content: bytes, reading: Reading) -> tuple[str, str]:
    if reading.options.encoding:
        return reading.options.encoding, "as set"
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding, "byte-order mark"
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > max(min(len(content), 4096) / 16, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le", "two bytes a letter"
    declared = _DECLARED.match(content[:200])
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode(), "declared"
    if _is_utf8(content):
        return "utf-8", "valid throughout"
    undefined = any(byte in content for byte in b"\x81\x8d\x8f\x90\x9d")
    return "latin-1" if undefined else "cp1252", "not UTF-8"


def _is_utf8(content: bytes) -> bool:
    if content.isascii():
        return True
    offsets = pa.array([0, len(content)], pa.int64()).buffers()[1]
    try:
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(content)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _mend(content: bytes) -> bytes | None:
    """UTF-8 with a few Windows letters in it, as files joined from two sources are; None if it is not."""
    sample = content[: 2**22].decode(errors="ignore")
    letters = len(sample) - len(sample.encode("ascii", errors="ignore"))
    if letters < max(1, min(len(content), 2**22) - len(sample.encode())):
        return None
    windows = {
        0xDC00 + byte: bytes([byte]).decode("cp1252", errors="ignore") or chr(byte)
        for byte in range(128, 256)
    }
    text = content.decode(errors="surrogateescape")
    return re.sub("[\udc80-\udcff]+", lambda strays: strays[0].translate(windows), text).encode()


def _recode(content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except UnicodeDecodeError as error:
        raise Undecided.of(
            "encoding-wrong",
            "Line {line:,} is not valid {name} text. The file may be cut short or binary; otherwise set "
            "{encoding} to the one it was saved in.",
            line=line_at(content, error.start),
            name=quoted(encoding),
        ) from None
    except (LookupError, ValueError):
        raise Undecided.of(
            "encoding-wrong",
            "{name} is not a text encoding. Set {encoding} to a name such as utf-8 or cp1252.",
            name=quoted(encoding),
        ) from None
