"""NumPy and MATLAB matrices. Nothing is ever unpickled."""

import io
import math
import tokenize
import warnings
import zipfile
from collections.abc import Callable

import numpy as np
from numpy.lib import format as npy

from degrecon_core.errors import InputError
from degrecon_core.readers.binary.isolated import run_isolated
from degrecon_core.readers.listing import Listing, require_declared
from degrecon_core.readers.matrix import from_array, from_entries
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.source import (
    archive_errors,
    choose,
    member_content,
    require_unpacked,
    unpacked_limit,
)

_DAMAGED = "The array file is damaged or cut short. Save it again."


def load_npy(content: bytes) -> np.ndarray:
    """The array as a view of the bytes, so that a false size in the header allocates nothing."""
    file = io.BytesIO(content)
    try:
        read_header = (
            npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        )
        with warnings.catch_warnings(action="ignore"):
            shape, fortran, dtype = read_header(file)
        if not dtype.hasobject:
            values = np.frombuffer(content, dtype, math.prod(shape), file.tell())
            return values.reshape(shape, order="F" if fortran else "C")
    except (ValueError, TypeError, OverflowError, SyntaxError, RecursionError, tokenize.TokenError):
        raise InputError(_DAMAGED) from None
    raise InputError(
        "The array holds pickled Python objects, which could run code and are never loaded. Save a numeric "
        "array with numpy.save, or a sparse one with scipy.sparse.save_npz."
    )


def read_npz(content: bytes, reading: Reading, format: str = "npz", first: int = 0) -> Listing:
    limit = unpacked_limit(len(content), reading)
    with archive_errors(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_unpacked(sum(entry.file_size for entry in archive.infolist()), limit)
        names = [name.removesuffix(".npy") for name in archive.namelist()]

        def load(name: str) -> np.ndarray:
            if name not in names:
                raise InputError(_DAMAGED)
            return load_npy(member_content(archive, name + ".npy", limit))

        if {"format", "shape", "data"} <= set(names):
            row, column, weight, shape = _sparse(load, names)
            return from_entries(row, column, weight, shape, format, first, reading)
        shapes = {}
        for name in names[:100]:
            try:
                shapes[name] = load(name).shape
            except InputError:
                shapes[name] = ()
        array = load(_variable(shapes, reading))
    return from_array(array, format, first, reading)


def _sparse(
    load: Callable[[str], np.ndarray], names: list[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, tuple[int, int]]:
    """The entries of a file written by `scipy.sparse.save_npz`."""
    layout, shape, data = load("format").tobytes().replace(b"\0", b""), load("shape"), load("data")
    if layout not in (b"csr", b"csc", b"coo") or data.dtype.kind not in "biuf":
        raise InputError(
            "Only real CSR, CSC and COO matrices can be read. Convert it with tocsr() and save it again."
        )
    if shape.shape != (2,) or shape.dtype.kind not in "iu" or data.ndim != 1:
        raise InputError(_DAMAGED)
    require_declared(int(shape.max()))
    if layout == b"coo":
        row, column = load("coords") if "coords" in names else (load("row"), load("col"))
    else:
        pointers = load("indptr").astype(np.int64)
        steps = np.diff(pointers)
        if (
            pointers.ndim != 1
            or not len(steps)
            or pointers[0] != 0
            or steps.min() < 0
            or pointers.max() != len(data)
        ):
            raise InputError(_DAMAGED)
        row, column = np.repeat(np.arange(len(steps)), steps), load("indices")
        row, column = (row, column) if layout == b"csr" else (column, row)
    for index, size in zip((row, column), shape, strict=True):
        if index.shape != data.shape or index.dtype.kind not in "iu" or ((index < 0) | (index >= size)).any():
            raise InputError(_DAMAGED)
    with np.errstate(all="ignore"):
        return row, column, data.astype(float), (int(shape[0]), int(shape[1]))


def _variable(shapes: dict[str, tuple[int, ...]], reading: Reading) -> str:
    matrices = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
    squares = [name for name in matrices if shapes[name][0] == shapes[name][1]]
    likely = matrices if reading.options.pairs == "bipartite" else squares or matrices
    return choose("variable", list(shapes), likely, "numeric variable", reading)


def read_mat(content: bytes, reading: Reading) -> Listing:
    if content.startswith(b"MATLAB 7.3"):
        raise InputError(
            "MATLAB's version 7.3 files cannot be read. Save it with save('net.mat', 'A', '-v7')."
        )
    budget = 4 * unpacked_limit(len(content), reading)
    shapes, _ = run_isolated("matlab", content, None, budget)
    _, payload = run_isolated("matlab", content, _variable(shapes, reading), budget)
    if payload.startswith(b"PK"):
        return read_npz(payload, reading, "mat", 1)
    return from_array(load_npy(payload), "mat", 1, reading)


def read_npy(content: bytes, reading: Reading) -> Listing:
    return from_array(load_npy(content), "npy", 0, reading)


NPY = Format("npy", "NumPy array", read_npy, sign=rb"\x93NUMPY", binary=True)
NPZ = Format("npz", "NumPy archive", read_npz, binary=True)  # a zip file, which `zip_kind` recognises
MATLAB = Format("mat", "MATLAB file", read_mat, sign=rb"MATLAB (5\.0|7\.3)", binary=True)
