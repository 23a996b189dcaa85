"""Runs a native parser in a process of its own, where a crash or a huge allocation harms nothing.

Started as a script with a task, a part's name and a memory budget. The file comes on standard input; a
line of JSON and then the payload go to standard output. It imports nothing of degrecon, so it starts fast.
"""

import contextlib
import io
import json
import sys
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
    payload = b"".join(("\0".join(map(_text, row)) + "\0").encode() for row in rows)
    return {"width": len(rows[0]) if rows else 0, "top": cells.start[0] if cells.start else 0}, payload


def _matlab(content: bytes, name: str | None, budget: int) -> tuple[Any, bytes]:
    """With no name, the numeric variables and their shapes; else one variable as an .npy or .npz file."""
    import numpy as np
    import scipy.io
    import scipy.sparse

    _limit_memory(budget)
    found: dict[str, Any] = {}

    def gather(prefix: str, values: dict[str, Any]) -> None:
        for key, value in values.items():
            if scipy.sparse.issparse(value) or (
                isinstance(value, np.ndarray) and value.dtype.kind in "biufc"
            ):
                found[prefix + key] = value
            elif isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:  # a struct
                gather(f"{prefix}{key}.", {field: value.flat[0][field] for field in value.dtype.names})

    gather(
        "", {key: value for key, value in scipy.io.loadmat(io.BytesIO(content)).items() if key[:2] != "__"}
    )
    if name is None:
        return {key: value.shape for key, value in found.items()}, b""
    payload, matrix = io.BytesIO(), found[name]
    if scipy.sparse.issparse(matrix):
        if matrix.format == "csc":
            matrix.check_format()
        scipy.sparse.save_npz(payload, matrix.tocoo(), compressed=False)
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
