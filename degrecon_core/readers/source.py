"""From a path, file or bytes to the unpacked content, within the size limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, TypeAlias

from degrecon_core.errors import InputError
from degrecon_core.messages import Message, Option
from degrecon_core.model.text import count_of, quoted, some
from degrecon_core.options.kinds import NamedBytes
from degrecon_core.readers.options import ReadOptions
from degrecon_core.readers.report import Reading, Undecided

Source: TypeAlias = str | os.PathLike[str] | bytes | BinaryIO | NamedBytes

MAX_BYTES = 2 * 10**9
MAX_RATIO, ANY_RATIO_BYTES = 100, 250 * 10**6  # past this size, a file may unpack only so many times over
_CHUNK, _KEPT_BYTES = 2**22, 2**26
_STREAMS: dict[bytes, Callable[[BinaryIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error, lzma.LZMAError)
# What lies beside the data in an archive. KONECT adds meta, ent and rel files, and Netzschleuder gprops.
_BESIDE = ("readme", "license", "licence", "citation", "meta.", "ent.", "rel.", "gprops", ".")
NODE_PART = re.compile(r"(?i)(?!.*(edge|link|matrix))(.*[\W_])?(nodes?|nodelist|vertices)(\.\w+)*")


def load(source: Source, reading: Reading) -> tuple[str, bytes]:
    """The innermost file's name and content. Sets `reading.name` to the outer name."""
    limit = reading.options.max_bytes or MAX_BYTES
    reading.name, content = _fetch(source, limit)
    if len(content) > limit:
        raise _too_large(limit)
    name, limit = reading.name, unpacked_limit(len(content), reading)
    for _ in range(4):
        with archive_errors():
            inner = _unpack(name, content, limit, reading)
        if inner is None:
            if not content:
                raise InputError.of(
                    "file-empty", "The file is empty. Check that it was saved or downloaded in full."
                )
            return name, content
        name, content = inner
    raise _cannot_unpack("The file is packed more than three times over.")


def held(source: Source, options: ReadOptions) -> NamedBytes:
    """The file as it is, in a form that can be read more than once."""
    return NamedBytes(*_fetch(source, options.max_bytes or MAX_BYTES))


def unpacked_limit(packed: int, reading: Reading) -> int:
    """How large this many bytes may become. Raising max_bytes above its default lifts the ratio."""
    limit = reading.options.max_bytes or MAX_BYTES
    return limit if limit > MAX_BYTES else min(limit, max(ANY_RATIO_BYTES, MAX_RATIO * packed))


def require_unpacked(size: int, limit: int) -> None:
    if size > limit:
        raise InputError.of(
            "file-too-large",
            "The file unpacks to more than its limit of {limit}. If it is a real network, give its degree "
            "histogram, or read it on your own machine with a higher limit"
            "[[: set {max_bytes} above {usual}]].",
            limit=_size(limit),
            usual=MAX_BYTES,
        )


def choose(
    setting: str, names: list[str], possible: list[str], likely: list[str], what: str, reading: Reading
) -> str:
    """The part of a container to read: the one set, or else the only likely one among the possible ones."""
    reading.choices[setting] = names
    wanted, option = getattr(reading.options, setting), Option(setting)
    if wanted is not None:
        likely = [name for name in names if name == wanted] or [
            name for name in names if wanted.casefold() in (name.casefold(), name.casefold().split("/")[-1])
        ]
        if len(likely) != 1:
            raise Undecided.of(
                "part-not-found",
                "There is no {what} {wanted}. Set {option} to one of {names}.",
                what=what,
                wanted=quoted(wanted),
                option=option,
                names=some(names),
            )
    if not names:
        raise InputError.of(
            "file-empty", "The file holds no {what} with data. Check that it was saved in full.", what=what
        )
    likely = likely or possible or names
    if len(likely) > 1:
        raise Undecided.of(
            "part-unknown",
            "More than one {what} could be the network: {names}. Set {option} to one of them.",
            what=what,
            names=some(likely),
            option=option,
        )
    reading.guess(setting, likely[0], "the only one" if len(names) == 1 else f"the likeliest of {len(names)}")
    if others := [name for name in possible if name != likely[0]]:
        warning = Message(
            "part-guessed",
            "{chosen} was read, and not {others}. Set {option} to the {what} to read.",
            chosen=quoted(likely[0]),
            others=some(others),
            option=option,
            what=what,
        )
        reading.ask(setting, warning)
    return likely[0]


def _fetch(source: Any, limit: int) -> tuple[str, bytes]:
    if isinstance(source, NamedBytes):
        return source.name, source.content
    if isinstance(source, bytes | bytearray | memoryview):
        return "data", bytes(source)
    if isinstance(source, str) and "\n" in source:
        return "pasted text", source.encode(errors="replace")
    if isinstance(source, str | os.PathLike):
        path = os.path.expanduser(os.fsdecode(source))
        if os.path.isdir(path):
            raise InputError.of(
                "file-unreadable",
                "{name} is a folder. Give a file inside it.",
                name=quoted(os.path.basename(path) or path),
            )
        try:
            with open(path, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                content = b"" if size > limit else file.read() if size else _drain(file, limit)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "not a file name"
            raise InputError.of(
                "file-unreadable",
                "Cannot open {path!r}: {cause}. Check the name and the folder.",
                path=path,
                cause=cause,
            ) from None
        if size > limit:
            raise _too_large(limit)
        return os.path.basename(path), content
    if not hasattr(source, "read"):
        raise InputError.of(
            "format-unknown", "Give a path, an open file or bytes, not {kind}.", kind=type(source).__name__
        )
    name = getattr(source, "name", None)
    try:
        if (
            isinstance(source, io.BufferedIOBase | io.StringIO)
            and source.seekable()
            and (at := source.tell())
        ):
            source.seek(at if source.read(1) else 0)  # at its end, it was just written or read before
        content = _drain(source, limit)
    except _DAMAGE as error:
        raise InputError.of(
            "file-unreadable", 'Cannot read the file: {cause}. Open it with open(path, "rb").', cause=error
        ) from None
    return os.path.basename(name) if isinstance(name, str) else "data", content


def _drain(file: Any, limit: int) -> bytes:
    """The rest of a stream, stopping soon after `limit` bytes."""
    kept = io.BytesIO()
    while kept.tell() <= limit and (chunk := file.read(_CHUNK)):
        kept.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
    return kept.getvalue()


def inflate(open_stream: Callable[[], Any], limit: int) -> bytes:
    """A packed stream's content. A large one is measured first, so that a refusal costs no memory."""
    with open_stream() as stream:
        start = _drain(stream, min(limit, _KEPT_BYTES))
        size = len(start)
        while size <= limit and (chunk := stream.read(_CHUNK)):
            size += len(chunk)
    require_unpacked(size, limit)
    if size == len(start):
        return start
    with open_stream() as stream:
        return _drain(stream, limit)


def _unpack(name: str, content: bytes, limit: int, reading: Reading) -> tuple[str, bytes] | None:
    for magic, opener in _STREAMS.items():
        if content.startswith(magic):
            stem, suffix = os.path.splitext(name)
            inner = stem if suffix.lower() in (".gz", ".bz2", ".xz") else name
            return inner, inflate(lambda: opener(io.BytesIO(content)), limit)  # noqa: B023
    if content.startswith(_ZIP) and not zip_kind(content):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
            return _member(names, lambda name: member_content(archive, name, limit), reading)
    if content[257:263] in (b"ustar\0", b"ustar "):
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as tar:
            files = {entry.name: entry for entry in tar if entry.isfile()}
            return _member(
                list(files), lambda name: inflate(lambda: tar.extractfile(files[name]), limit), reading
            )
    return None


def member_content(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    entry = archive.getinfo(name)
    if entry.flag_bits & 1:
        raise _cannot_unpack("The archive has a password.")
    require_unpacked(entry.file_size, limit)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # the others unpack unbounded
        raise _cannot_unpack("The zip file uses an unusual compression.")
    return inflate(lambda: archive.open(entry), limit)


def zip_kind(content: bytes) -> str | None:
    """The format that these bytes are in, if they are a zip file that is more than packing."""
    if not content.startswith(_ZIP):
        return None
    with archive_errors(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
    if "[Content_Types].xml" in names or "mimetype" in names:
        return "xlsx"
    return "npz" if names and all(name.endswith(".npy") for name in names) else None


def _member(names: list[str], content_of: Callable[[str], bytes], reading: Reading) -> tuple[str, bytes]:
    """The network's file. A list of nodes beside it is left in `reading`."""
    names = [name for name in names if not name.startswith("__MACOSX/")]
    base = {name: name.rsplit("/", 1)[-1].lower() for name in names}
    data = [
        n for n in names if not base[n].startswith(_BESIDE) and not base[n].endswith((".html", ".md", ".pdf"))
    ]
    marked = [n for n in data if base[n].startswith("out.") or "edges" in base[n] or "links" in base[n]]
    nodes = [n for n in data if NODE_PART.fullmatch(base[n])]
    nodes = nodes if len(nodes) == 1 < len(data) else []
    data = [n for n in data if n not in nodes]
    member = choose("member", names, data, marked if len(marked) == 1 else [], "file in the archive", reading)
    if nodes and reading.options.member is None:
        reading.node_file = NamedBytes(nodes[0], content_of(nodes[0])), None
    return member, content_of(member)


@contextmanager
def archive_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, IndexError, zipfile.BadZipFile, tarfile.TarError):
        raise InputError.of(
            "file-damaged", "The packed file is damaged or cut short. Download or pack it again."
        ) from None


def _cannot_unpack(cause: str) -> InputError:
    return InputError.of("cannot-unpack", "{cause} Unpack it and give the network file.", cause=cause)


def _too_large(limit: int) -> InputError:
    return InputError.of(
        "file-too-large",
        "The file is larger than the limit of {limit}. Give its degree histogram instead[[, or raise "
        "{max_bytes}]].",
        limit=_size(limit),
    )


def _size(count: int) -> str:
    return f"{count / 10**6:,.0f} MB" if count >= 10**6 else count_of(count, "byte")
