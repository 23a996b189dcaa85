"""Write output files whole or not at all, and never over a file of another kind."""

import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from degrecon_core.errors import InputError
from degrecon_core.messages import Quoted

_HEAD_BYTES = 2000  # enough to hold the signature of any kind of output


def holds_something_else(path: str, signature: bytes) -> bool:
    """Whether there is a file at `path` that is not empty and does not start with this pattern."""
    if not os.path.isfile(path):
        return False
    with writing(path), open(path, "rb") as file:
        head = file.read(_HEAD_BYTES)
    return bool(head) and not re.match(signature, head)


def require_writable(path: str) -> None:
    """Try it, since permissions do not tell the whole story."""
    target = Path(os.path.realpath(path))
    with writing(path):
        if not target.parent.is_dir():
            raise InputError.of(
                "output-unwritable",
                "Cannot write {path}: its folder does not exist. Create the folder, or choose another.",
                path=Quoted(path),
            )
        if target.exists():
            target.open("ab").close()  # fails for a folder or a read-only file
        tempfile.TemporaryFile(dir=target.parent).close()


def write_whole(contents: Mapping[str, bytes]) -> None:
    """Write each content beside its file, and move them into place only once all are written."""
    drafts: dict[str, Path] = {}
    try:
        for path, content in contents.items():
            with writing(path):
                target = Path(os.path.realpath(path))
                drafts[path] = target.with_name(f".degrecon-{uuid.uuid4().hex}.tmp")
                drafts[path].write_bytes(content)
                if target.exists():
                    shutil.copymode(target, drafts[path])
        for path, draft in drafts.items():
            with writing(path):
                draft.replace(os.path.realpath(path))
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def writing(path: str) -> Iterator[None]:
    """Turn a failure to write `path` into a refusal."""
    try:
        yield
    except OSError as error:
        raise InputError.of(
            "output-unwritable",
            "Cannot write {path}: {reason}. Choose another file or folder.",
            path=Quoted(path),
            reason=error.strerror,
        ) from None
