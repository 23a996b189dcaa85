"""A saved analysis: a plain zip of the original files and `degrecon.json`, as in docs/command-line.md."""

import io
import json
import os
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any, NamedTuple, TypeVar

from degrecon_core.analysis.changes import METHODS_VERSION
from degrecon_core.analysis.inputs import name_of
from degrecon_core.analysis.pinning import as_analysed, sha256
from degrecon_core.analysis.request import ComparedProcedure, Design, Request
from degrecon_core.errors import InputError
from degrecon_core.messages import Text
from degrecon_core.model.text import quoted
from degrecon_core.options.kinds import ALL_NODES, NAMED_NODES, require_share
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.report import Reading
from degrecon_core.readers.source import held, require_unpacked, unpacked_limit
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.knowledge import RATES, Knowledge
from degrecon_core.routes.settings import Settings
from degrecon_core.version import __version__

FORMAT_VERSION = 1
SUFFIX = ".degrecon"
SIGNATURE = rb"(?s)PK\x03\x04.{26}degrecon\.json"  # a zip whose first member has that name
_RECORD, _MAX_RECORD_BYTES = "degrecon.json", 2 * 10**7
_HEAD_BYTES = 100  # enough to hold the signature
_SIDE_FILES = ("nodes", "checked", "reference", "reference_nodes")
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, LookupError, OverflowError)
R = TypeVar("R")


class Saved(NamedTuple):
    """One request, or the two sides of a comparison. `page` has the dashboard's URL parameters."""

    requests: tuple[Request, ...]
    page: dict[str, str]


class _Refused(InputError):
    """A refusal of a file that is not damaged, which has its own cause and remedy."""


def to_saved(requests: Sequence[Request], page: Mapping[str, str] | None = None) -> bytes:
    """The content of a saved analysis. The same inputs give the same bytes."""
    members: dict[NamedBytes, str] = {}

    def stored(item: Any, options: ReadOptions) -> dict[str, str]:
        file = as_analysed(item, options)
        plain = re.sub(r"[^\w.-]", "_", file.name, flags=re.ASCII)[-100:]
        member = members.setdefault(file, f"files/{len(members) + 1}-{plain}")
        return {"name": file.name, "member": member, "sha256": sha256(file.content)}

    def described(request: Request) -> dict[str, Any]:
        apart = {*request.side_files, "max_bytes"}  # the limit is that of whoever opens it

        def given(keywords: Mapping[str, Any]) -> dict[str, Any]:
            return {
                name: value for name, value in keywords.items() if name not in apart and value is not None
            }

        return {
            "files": [stored(item, request.options) for item in request.items],
            "side_files": {name: stored(file, request.options) for name, file in request.side_files.items()},
            "reading": given(request.options.as_keywords()),
            "known": given(request.known.keywords()),
            # Every release refuses a setting that it does not know, where it would ignore a further field.
            "settings": given(asdict(request.settings)) | request.design.keywords(),
            "procedure": request.procedure and given(asdict(request.procedure)),
            "degrees": request.degrees,
            "subjects": request.subjects,
            "rates_source": request.source,
            "ranges": dict(request.ranges),
        }

    record = {
        "format_version": FORMAT_VERSION,
        "methods_version": METHODS_VERSION,
        "degrecon_version": __version__,
    }
    text = json.dumps(record | {"sides": [*map(described, requests)], "page": dict(page or {})}, indent=1)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for member, content in {_RECORD: text.encode(), **{m: f.content for f, m in members.items()}}.items():
            entry = zipfile.ZipInfo(member)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return packed.getvalue()


def is_saved(item: Any) -> bool:
    """Whether this is a saved analysis, by its name or by its first bytes."""
    if not is_file(item):
        return False
    head = item.content if isinstance(item, NamedBytes) else item if isinstance(item, bytes) else b""
    if isinstance(item, str | os.PathLike) and os.path.isfile(item) and os.access(item, os.R_OK):
        with open(item, "rb") as file:
            head = file.read(_HEAD_BYTES)
    return name_of(item).lower().endswith(SUFFIX) or re.match(SIGNATURE, head) is not None


def read_saved(item: Any, max_bytes: int | None = None) -> Saved:
    """Open a saved analysis. Nothing in it can name a file outside it, or lift a limit."""
    options = ReadOptions(max_bytes=max_bytes)
    file = held(item, options)
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            return _Opened(archive, unpacked_limit(len(file.content), Reading(options)), max_bytes).saved()
    except _Refused as error:
        raise InputError(error.message.within(quoted(file.name) + ": ")) from None
    except (*_DAMAGE, ValueError, TypeError, AttributeError) as error:
        raise InputError.of(
            "saved-analysis-damaged",
            "{file} is damaged, or is not a saved analysis.{cause} Get a fresh copy, or save it again from "
            "the original files.",
            file=quoted(file.name),
            cause=Text(" ", error.message) if isinstance(error, InputError) else "",
        ) from None


class _Opened:
    def __init__(self, archive: zipfile.ZipFile, limit: int, max_bytes: int | None) -> None:
        self.archive, self.limit, self.max_bytes, self.unpacked = archive, limit, max_bytes, 0
        text = json.dumps(json.loads(self._member(_RECORD, _MAX_RECORD_BYTES)), ensure_ascii=False)
        self.record = json.loads(text.encode(errors="replace"))  # JSON can hold text that nothing can show

    def saved(self) -> Saved:
        if self.record["format_version"] > FORMAT_VERSION:
            raise self._too_new()
        sides, page = self.record["sides"], self.record.get("page", {})
        if self.record["format_version"] < 1 or len(sides) not in (1, 2):
            raise ValueError
        requests = tuple(map(self._request, sides))
        if requests[0].design != requests[-1].design:
            raise ValueError
        return Saved(requests, {name: str(text) for name, text in page.items()})

    def _too_new(self) -> InputError:
        return _Refused.of(
            "saved-analysis-too-new",
            "It was saved by degrecon {saver}, and holds more than version {version} can read. Upgrade "
            "degrecon.",
            saver=quoted(self.record.get("degrecon_version")),
            version=__version__,
        )

    def _member(self, name: str, most: float = float("inf")) -> bytes:
        entry = self.archive.getinfo(name)
        self.unpacked += entry.file_size
        try:
            require_unpacked(self.unpacked, self.limit)
        except InputError as error:
            raise _Refused(error.message) from None
        if entry.file_size > most or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError  # other methods cannot be stopped at the stated size
        with self.archive.open(entry) as member:
            return member.read(entry.file_size + 1)

    def _file(self, entry: dict[str, str]) -> NamedBytes:
        file = NamedBytes(str(entry["name"]), self._member(entry["member"]))
        if sha256(file.content) != entry["sha256"]:
            raise InputError.of(
                "saved-analysis-damaged", "Its {file} has changed since it was saved.", file=quoted(file.name)
            )
        return file

    def _built(self, kind: type[R], values: dict[str, Any], **files: Any) -> R:
        if values.keys() - {field.name for field in fields(kind)}:  # type: ignore[arg-type]
            raise self._too_new()
        for name, value in values.items():
            if name == "reference_nodes" and (isinstance(value, list) or value in (ALL_NODES, NAMED_NODES)):
                continue  # any other text would name a file outside
            if name in RATES and isinstance(value, list):
                continue  # a range, which `Knowledge` checks
            labels = name == "nodes" and isinstance(value, list)
            if (name in (*_SIDE_FILES, "max_bytes") and not labels) or isinstance(value, dict):
                raise ValueError
            if kind is Knowledge and name != "reference_kind" and not isinstance(value, int | float):
                raise ValueError
        return kind(**values | files)

    def _request(self, side: dict[str, Any]) -> Request:
        files = {name: self._file(entry) for name, entry in side["side_files"].items()}
        if files.keys() - set(_SIDE_FILES):
            raise self._too_new()
        of_reference = {name: files.pop(name) for name in ("reference", "reference_nodes") if name in files}
        source = side["rates_source"]
        if not side["files"]:
            raise ValueError
        is_earlier = self.record.get("methods_version", 1) < METHODS_VERSION
        settings = dict(side["settings"].items())
        design = {field.name: settings.pop(field.name) for field in fields(Design) if field.name in settings}
        return Request(
            tuple(map(self._file, side["files"])),
            self._built(ReadOptions, side["reading"], **files, max_bytes=self.max_bytes),
            self._built(Knowledge, side["known"], **of_reference),
            self._built(Settings, settings),
            self._built(ComparedProcedure if side["subjects"] else Procedure, side["procedure"])
            if side["procedure"]
            else None,
            bool(side["degrees"]),
            None if source is None else str(source),
            {
                name: (require_share(name, low), require_share(name, high))
                for name, (low, high) in side["ranges"].items()
            },
            bool(side["subjects"]),
            self._built(Design, design),
            str(self.record.get("degrecon_version")) if is_earlier else None,
        )
