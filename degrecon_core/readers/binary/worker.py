"""Runs a native parser in a process of its own, where a crash or a huge allocation harms nothing.

Started as a script with a task, a part's name and a memory budget. The file comes on standard input; a
line of JSON and then the payload go to standard output. It imports nothing of degrecon, so it starts fast.
"""

import contextlib
import io
import json
import re
import sys
import zipfile
from typing import Any

TOO_LARGE = 3  # an exit status


def _limit_memory(budget: int) -> None:
    with contextlib.suppress(ImportError, OSError, ValueError):  # not every system can
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with open("/proc/self/statm") as status:
            limit = int(status.read().split()[0]) * resource.getpagesize() + budget
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e21:
        return str(int(cell))
    return str(cell).upper() if isinstance(cell, bool) else str(cell).replace("\0", "")


def _workbook(content: bytes, name: str | None, budget: int) -> tuple[Any, bytes]:
    """With no name, the sheets that hold anything; else one sheet's cells, each ended by a zero byte."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _limit_memory(budget)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if name is None:
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sizes = {}
        for sheet in sheets:
            cells = book.get_sheet_by_name(sheet.name) if len(sheets) > 1 else None
            if cells is None or cells.height:
                shown = sheet.visible == SheetVisibleEnum.Visible
                sizes[sheet.name] = shown and (cells is None or min(cells.width, cells.height) > 1)
        return sizes, b""
    cells = book.get_sheet_by_name(name)
    rows = cells.to_python(skip_empty_area=True)
    if any("" in row for row in rows) and (marked := _errors_as_text(content)):
        rows = CalamineWorkbook.from_filelike(marked).get_sheet_by_name(name).to_python(skip_empty_area=True)
    payload = b"".join(("\0".join(map(_text, row)) + "\0").encode() for row in rows)
    return {"width": len(rows[0]) if rows else 0, "top": cells.start[0] if cells.start else 0}, payload


def _errors_as_text(content: bytes) -> io.BytesIO | None:
    """An xlsx file with its cells such as #N/A marked as text, as calamine gives them back empty."""
    if not content.startswith(b"PK"):
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheets = [name for name, part in parts.items() if "worksheets/" in name and b' t="e"' in part]
    if not sheets:
        return None
    with zipfile.ZipFile(shown := io.BytesIO(), "w") as book:
        for name, part in parts.items():
            book.writestr(
                name,
                re.sub(rb'(<(?:\w+:)?c\b[^<>]*) t="e"', rb'\1 t="str"', part) if name in sheets else part,
            )
    shown.seek(0)
    return shown


def _from_scipy(value: Any) -> Any:
    """A variable with its structs as dicts, its cell and struct arrays as lists, and its text as str."""
    if not hasattr(value, "flat") or value.dtype.kind in "biufc":
        return value
    if value.dtype.names:
        fields = {field: _from_scipy(value[field]) for field in value.dtype.names}
        return {field: items[0] if value.size == 1 else items for field, items in fields.items()}
    return "".join(value.flat) if value.dtype.kind == "U" else [_from_scipy(item) for item in value.T.flat]


def _from_hdf(node: Any) -> Any:
    """The same, from the HDF5 of version 7.3, which stores arrays transposed. It opens no other file."""
    import h5py
    import scipy.sparse

    if isinstance(node, h5py.Group):
        inside = [key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink)]
        parts = {key: _from_hdf(node[key]) for key in inside if not key.startswith("#")}
        if "MATLAB_sparse" not in node.attrs:
            return parts
        starts, shape = parts["jc"].ravel(), (int(node.attrs["MATLAB_sparse"]), parts["jc"].size - 1)
        if "ir" not in parts:  # no entries
            return scipy.sparse.csc_array(shape)
        return scipy.sparse.csc_array((parts["data"].ravel(), parts["ir"].ravel(), starts), shape)
    if node.external or node.is_virtual or {"MATLAB_empty", "MATLAB_object_decode"} & set(node.attrs):
        return None
    if node.dtype == h5py.ref_dtype:
        return [_from_hdf(node.file[item]) for item in node[...].flat]
    if node.attrs.get("MATLAB_class") == b"char":
        return node[...].astype("<u2").tobytes().decode("utf-16-le", errors="replace")
    return node[...].T


def _matlab(content: bytes, name: str | None, budget: int) -> tuple[Any, bytes]:
    """With no name, the numeric variables' shapes and the lists of names; else one as npy or npz."""
    import h5py
    import numpy as np
    import scipy.io
    from scipy.sparse import issparse, save_npz

    _limit_memory(budget)
    found: dict[str, Any] = {}
    labels: dict[str, list[str]] = {}

    def is_numeric(value: Any) -> bool:
        return issparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind in "biufc")

    def gather(key: str, value: Any) -> None:
        if isinstance(value, dict):
            for field, inner in value.items():
                gather(f"{key}.{field}" if key else field, inner)
        elif is_numeric(value):
            found[key] = value
        elif value and isinstance(value, list) and all(isinstance(item, str) for item in value):
            labels[key] = value
        elif isinstance(value, list) and all(map(is_numeric, value)) and len({v.shape for v in value}) == 1:
            found[key] = np.stack([item.toarray() if issparse(item) else item for item in value], axis=-1)

    if content.startswith(b"MATLAB 7.3"):
        gather("", _from_hdf(h5py.File(io.BytesIO(content))))
    else:
        variables = scipy.io.loadmat(io.BytesIO(content))
        gather("", {key: _from_scipy(value) for key, value in variables.items() if key[:2] != "__"})
    if name is None:
        return {"shapes": {key: value.shape for key, value in found.items()}, "labels": labels}, b""
    payload, matrix = io.BytesIO(), found[name]
    if issparse(matrix):
        if matrix.format == "csc":
            matrix.check_format()
        save_npz(payload, matrix.tocoo(), compressed=False)
    else:
        np.save(payload, matrix, allow_pickle=False)
    return None, payload.getvalue()


def main() -> None:
    task, name, budget = json.loads(sys.argv[1])
    try:
        answer, payload = {"workbook": _workbook, "matlab": _matlab}[task](
            sys.stdin.buffer.read(), name, budget
        )
    except Exception as error:
        sys.exit(TOO_LARGE if isinstance(error, MemoryError) or "limit exceeded" in str(error) else 1)
    sys.stdout.buffer.write(json.dumps(answer).encode() + b"\n")
    sys.stdout.buffer.write(payload)


if __name__ == "__main__":
    main()
