"""NumPy's npy and npz files. Nothing is ever unpickled."""

import io
import math
import tokenize
import warnings
import zipfile
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.lib import format as npy

from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message
from degrecon_core.model.text import some
from degrecon_core.readers.layers import choose_layer
from degrecon_core.readers.listing import Layers, Listing, require_declared
from degrecon_core.readers.matrix import from_array, from_entries, summed
from degrecon_core.readers.memory.objects import from_links, lists_links
from degrecon_core.readers.options import EACH
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.source import (
    archive_errors,
    choose,
    member_content,
    require_unpacked,
    unpacked_limit,
)
from degrecon_core.readers.tables.table import Table

_MAX_VARIABLES = 1000
_DAMAGED = Message("file-damaged", "The array file is damaged or cut short. Save it again.")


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
    raise InputError.of(
        "content-unsupported",
        "The array holds pickled Python objects, which could run code and are never loaded. Save a numeric "
        "array with numpy.save, or a sparse one with scipy.sparse.save_npz.",
    )


def read_npz(content: bytes, reading: Reading, format: str = "npz", first: int = 0) -> Listing | Table:
    limit = unpacked_limit(len(content), reading)
    with archive_errors(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_unpacked(sum(entry.file_size for entry in archive.infolist()), limit)
        names = [name.removesuffix(".npy") for name in archive.namelist()]

        def load(name: str) -> np.ndarray:
            if name not in names:
                raise InputError(_DAMAGED)
            return load_npy(member_content(archive, name + ".npy", limit))

        def shape_of(name: str) -> tuple[int, ...]:
            try:
                return load(name).shape
            except InputError:
                return ()

        if {"format", "shape", "data"} <= set(names):
            row, column, weight, shape = _sparse(load, names)
            return from_entries(*summed(row, column, weight, shape), shape, format, first, reading)
        shapes = reading.once("shapes", lambda: {name: shape_of(name) for name in names[:_MAX_VARIABLES]})
        name = choose_variable(shapes, reading)
        array = reading.once(("variable", name), lambda: load(name))
    return read_array(array, format, first, reading)


def read_array(array: np.ndarray, format: str, first: int, reading: Reading) -> Listing | Table:
    """A matrix or a stack of them; or a link a row, if it is set to be so or could be no matrix."""
    options, table = reading.options, array.ndim == 2 and array.dtype.kind in "iufU" and array.size > 0
    oblong = table and array.shape[0] > array.shape[1] and options.pairs != "bipartite"
    if table and (oblong or options.format or options.columns) and lists_links(array, reading):
        return from_links(pd.DataFrame(array), None, reading)
    return from_array(array, format, first, reading)


def _sparse(
    load: Callable[[str], np.ndarray], names: list[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, tuple[int, int]]:
    """The entries of a file written by `scipy.sparse.save_npz`."""
    layout, shape, data = load("format").tobytes().replace(b"\0", b""), load("shape"), load("data")
    if layout not in (b"csr", b"csc", b"coo") or data.dtype.kind not in "biuf":
        raise InputError.of(
            "content-unsupported",
            "Only sparse matrices of real numbers in the CSR, CSC or COO layout can be read. Convert the "
            "matrix with tocsr() and save it again.",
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


def choose_variable(shapes: dict[str, tuple[int, ...]], reading: Reading) -> str:
    """The matrix or stack to read. With `layer` set, several matrices of one shape are the layers."""
    sizes = {name: [size for size in shape if size > 1] for name, shape in shapes.items()}
    possible = [name for name, size in sizes.items() if len(size) in (2, 3)]
    if reading.options.pairs != "bipartite":
        possible = [name for name in possible if len(set(sizes[name])) < len(sizes[name])] or possible
    flat, options = [name for name in possible if len(sizes[name]) == 2], reading.options
    if flat[1:] and len({tuple(shapes[name]) for name in possible}) == 1 and options.variable is None:
        if options.layer:
            return flat[choose_layer(Layers(flat, ""), reading, can_merge=False) or 0]
        reading.choices |= {"layer": flat, "layer modes": [EACH], "variable": list(shapes)}
        raise Undecided.of(
            "part-unknown",
            "More than one numeric variable could be the network: {names}. Set {variable} to one of them, "
            "or use {layer=each} to take them as repeated measurements.",
            names=some(flat),
            fixes=[Fix("Take them as repeated measurements", {"layer": EACH})],
        )
    likely = [name for name in possible if (name in flat) == (options.layer is None)]
    return choose("variable", list(shapes), possible, likely, "numeric variable", reading)


def read_npy(content: bytes, reading: Reading) -> Listing | Table:
    return read_array(load_npy(content), "npy", 0, reading)


NPY = Format("npy", "NumPy array", read_npy, sign=rb"\x93NUMPY", binary=True)
NPZ = Format("npz", "NumPy archive", read_npz, binary=True)  # a zip file, which `zip_kind` recognises
