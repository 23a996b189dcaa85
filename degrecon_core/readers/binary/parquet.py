"""A Parquet file as a `Table`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.errors import InputError
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.source import require_unpacked, unpacked_limit
from degrecon_core.readers.tables.columns import index_holds_nodes
from degrecon_core.readers.tables.table import Block, Table, block_of

BLOCK_CELLS = 2**18


def parquet_table(content: bytes, reading: Reading) -> Table:
    import pyarrow.parquet as pq

    limit = unpacked_limit(len(content), reading)
    with _parquet_errors():
        file = pq.ParquetFile(pa.BufferReader(content))
        fields = [field for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        names, groups = (
            [field.name for field in fields],
            map(file.metadata.row_group, range(file.num_row_groups)),
        )
        height, levels = file.metadata.num_rows, _index_levels(file.schema_arrow)
        require_unpacked(max(sum(group.total_byte_size for group in groups), 4 * height * len(names)), limit)
        # As dictionaries, repeated strings can be measured before they are written out.
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=names)
    if not names:
        raise InputError.of(
            "content-unsupported",
            "The Parquet file has only nested columns, or none. Save it with one link a row, in columns of "
            "text or numbers.",
        )
    index = [level for level in levels if isinstance(level, str) and level in names]
    counter = next((level for level in levels if isinstance(level, tuple)), None)
    rest = [name for name in names if name not in index]
    shown = ["" if name.startswith("__index_level_") else name for name in index]
    types = {field.name: field.type for field in fields}
    kinds = [_kind(types[name]) for name in index + rest]
    if counter and index_holds_nodes([counter[0]], rest, ["i", *kinds], reading):
        header = [counter[0], *names]
    elif index and index_holds_nodes(shown, rest, kinds, reading):
        names, header = index + rest, [name or f"node {at}" for at, name in enumerate(shown, 1)] + rest
    elif shown[:1] == [""]:  # row labels
        names, header = index + rest, shown + rest
    else:
        header = names

    def blocks(report: Callable[[float], None]) -> Iterator[Block]:
        yield block_of([header], [0])
        done = size = 0
        with _parquet_errors():
            for batch in file.iter_batches(
                max(1, BLOCK_CELLS // len(names)), columns=names, use_threads=False
            ):
                batch.validate(full=True)
                size += sum(map(_text_size, batch.columns))
                require_unpacked(size, limit)
                rows, columns = np.arange(len(batch)), [batch.column(name) for name in names]
                if counter and len(header) > len(names):
                    columns.insert(0, pa.array(counter[1] + counter[2] * (done + rows)))
                cells = pa.concat_arrays(list(map(as_text, columns)))
                yield Block(cells, rows, np.full(len(batch), len(header)), rows + done + 1, len(batch))
                done += len(batch)
                report(done / max(height, 1))

    return Table(blocks, height + 1, named=True, place="Row")


def _index_levels(schema: pa.Schema) -> list[str | tuple[str, int, int]]:
    """The columns that were pandas' index. A named range is not stored: it is a name, a start and a step."""
    unnamed = [name for name in schema.names if name.startswith("__index_level_")]
    return [
        level if isinstance(level, str) else (str(level["name"]), int(level["start"]), int(level["step"]))
        for level in (schema.pandas_metadata or {}).get("index_columns", unnamed)
        if isinstance(level, str) or level["name"] is not None
    ]


def _kind(type: pa.DataType) -> str:
    """NumPy's letter for a type, as far as it tells whole numbers, text and the rest apart."""
    if pa.types.is_dictionary(type) or pa.types.is_string(type) or pa.types.is_large_string(type):
        return "O"
    return "i" if pa.types.is_integer(type) else "f"


def _text_size(column: pa.Array) -> int:
    if not pa.types.is_dictionary(column.type):
        return int(column.nbytes)
    return int(
        pc.sum(
            pc.binary_length(column.dictionary.cast(pa.string())).take(column.indices), min_count=0
        ).as_py()
    )


def as_text(column: pa.Array) -> pa.Array:
    text = column.cast(pa.string())
    if pa.types.is_floating(column.type):  # whole ids in a float column are written in full
        values = column.cast(pa.float64())
        whole = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 2.0**53))
        text = pc.if_else(whole, pc.if_else(whole, values, 0.0).cast(pa.int64()).cast(pa.string()), text)
    return text.fill_null("")


@contextmanager
def _parquet_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError, AttributeError, OverflowError):
        raise InputError.of(
            "file-damaged", "The Parquet file is damaged or cut short. Write it again."
        ) from None


_MAGIC = rb"PAR1(?![\t-\x14\x16-\xff])"  # but not text whose first label is the gene PAR1
PARQUET = Format("parquet", "Parquet", open_table=parquet_table, sign=_MAGIC, binary=True)
