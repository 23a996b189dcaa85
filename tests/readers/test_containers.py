"""Sources, archives, workbooks and Parquet; and the limits that hold for all of them."""

import bz2
import gzip
import io
import lzma
import tarfile
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse

from degrecon_core.readers import NamedBytes, ReadOptions, read_network, source, staged
from tests.messages import refused
from tests.readers.reading import links, read, saved, workbook, zipped

TEXT, PATH = b"a,b\nb,c\n", {"a-b", "b-c"}
ROWS = [["source", "target"], ["a", "b"], ["b", "c"]]


def tarred(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:bz2") as tar:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))
    return file.getvalue()


def with_sheet_xml(change):
    with zipfile.ZipFile(io.BytesIO(workbook(s=ROWS))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    return zipped(parts | {"xl/worksheets/sheet1.xml": change(parts["xl/worksheets/sheet1.xml"])})


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "é x.csv"
    path.write_bytes(TEXT)
    used = io.BytesIO()
    used.write(TEXT)
    with path.open("rb") as binary, path.open() as text:
        for given in (path, str(path), binary, text, TEXT, TEXT.decode(), used):
            assert links(read_network(given)) == PATH
    for given, code, naming in (
        (tmp_path, "file-unreadable", tmp_path.name),
        (tmp_path / "no.csv", "file-unreadable", "no.csv"),
        (5, "format-unknown", "int"),
    ):
        with refused(code, naming=naming):
            read_network(given)


def test_an_open_file_is_read_from_where_it_stands():
    file = io.BytesIO(b"x,y\n" + TEXT)
    file.readline()
    assert links(read_network(file)) == PATH


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(TEXT[:4]) + gzip.compress(TEXT[4:]),
        bz2.compress(TEXT),
        lzma.compress(TEXT),
        zipped({"x/README.txt": "Hello", "__MACOSX/x/._net.csv": "\0", "x/net.csv.gz": gzip.compress(TEXT)}),
        zipped({"nodes.csv": "a\nb\nc", "edges.csv": TEXT}),
        tarred({"k/meta.k": b"name: k", "k/out.k": TEXT, "k/ent.k": b"a"}),
        zipped({"book.xlsx": workbook(s=ROWS)}),
        workbook(Notes=[["About", "this"], ["file", "here"]], Empty=[], Data=[["Title"], [], *ROWS]),
        workbook(s=[["source,target"], ["a,b"], ["b,c"]]),
        saved(pd.DataFrame(ROWS[1:], columns=["p", "q"], index=[7, 3]).astype("category").to_parquet),
    ],
)
def test_containers_are_recognised_by_content(content):
    assert links(read(content)) == PATH


@pytest.mark.parametrize(
    ("content", "setting"),
    [
        (zipped({"one": TEXT, "two": "x,y\n"}), "member"),
        (workbook(one=ROWS, two=[ROWS[0], ["x", "y"]]), "sheet"),
    ],
)
def test_several_parts_need_a_choice(content, setting):
    with refused("part-unknown", setting, naming='"one", "two"'):
        read(content)
    assert links(read(content, **{setting: "TWO"})) == {"x-y"}


def test_typed_cells_become_exact_labels():
    assert read(workbook(s=[ROWS[0], [1, "1"], [1.0, "01"], [123456789012345, 1]])).labels == [
        "1",
        "01",
        "123456789012345",
    ]
    frame = pd.DataFrame({"src": [2**60 + 1, 12345678901234], "dst": [12345678901234.0, None]})
    assert read(saved(frame.to_parquet)).labels == [str(2**60 + 1), "12345678901234"]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "file-empty"),
        (b"\xef\xbb\xbf \r\n", "file-empty"),
        (gzip.compress(b""), "file-empty"),
        (zipped({}), "file-empty"),
        (np.random.default_rng(0).bytes(3000), "format-unknown"),
        (bytes(100), "format-unknown"),
        (b"\x89PNG\r\n", "format-unknown"),
        (gzip.compress(TEXT * 99)[:-9], "file-damaged"),
        (zipped({"a": TEXT})[:-9], "file-damaged"),
        (workbook(s=ROWS)[:-99], "file-damaged"),
        (with_sheet_xml(lambda xml: xml[: xml.index(b'<row r="3"')]), "file-damaged"),
        (saved(pd.DataFrame(ROWS).rename(columns=str).to_parquet)[:-9], "file-damaged"),
        (saved(lambda file: scipy.io.savemat(file, {"A": np.eye(9)}))[:-9], "file-damaged"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))), "cannot-unpack"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_empty_truncated_and_binary_files(content, code):
    with refused(code):
        read(content)


def _repeated_strings(file):
    labels = pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int32), ["x" * 100_000])
    pq.write_table(
        pa.table({"source": labels, "target": labels}), file, compression="zstd", store_schema=False
    )


LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
HOSTILE = {
    "gzip": (lambda: gzip.compress(b"0 1\n" * 2**18) * 2000, "file-too-large"),
    "Parquet": (lambda: saved(_repeated_strings), "file-too-large"),
    "far cell": (lambda: with_sheet_xml(lambda xml: xml.replace(b'"B3"', b'"XFD1048576"')), "file-too-large"),
    "Pajek": (lambda: "*Vertices 99999999999\n", "too-many-nodes"),
    "Matrix Market": (
        lambda: "%%MatrixMarket matrix coordinate pattern general\n9999999999 9999999999 0\n",
        "too-many-nodes",
    ),
    "dense Matrix Market": (
        lambda: "%%MatrixMarket matrix array real general\n9999999 9999999\n1\n",
        "file-damaged",
    ),
    "SNAP": (lambda: "# Nodes: 99999999999 Edges: 1\n1 2\n", "too-many-nodes"),
    "npy": (
        lambda: saved(lambda f: np.save(f, np.eye(2))).replace(
            b"(2, 2), }" + b" " * 10, b"(999999, 999999), }"
        ),
        "file-damaged",
    ),
    "npz": (
        lambda: saved(lambda f: scipy.sparse.save_npz(f, scipy.sparse.coo_array((10**9, 10**9)))),
        "too-many-nodes",
    ),
    "entities": (
        lambda: (
            f'<!DOCTYPE g [<!ENTITY e0 "ha">{LAUGHS}]><graphml><graph><node id="&e9;"/></graph></graphml>'
        ),
        "content-unsupported",
    ),
    "nesting": (lambda: "<graphml>" + "<a>" * 10**5, "content-unsupported"),
    "one long line": (lambda: "a," * 10**7, "file-too-large"),
}


@pytest.mark.parametrize(("make", "code"), HOSTILE.values(), ids=HOSTILE)
def test_huge_content_is_refused_in_little_memory(make, code):
    content = make()
    tracemalloc.start()
    try:
        with refused(code):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_an_external_entity_is_not_fetched(tmp_path):
    (tmp_path / "secret").write_text("hidden")
    text = f'<!DOCTYPE g [<!ENTITY x SYSTEM "{(tmp_path / "secret").as_uri()}">]><gexf>&x;</gexf>'
    with refused("content-unsupported"):
        read(text)


def test_the_size_limit_is_adjustable(tmp_path, monkeypatch):
    (path := tmp_path / "net.csv").write_bytes(TEXT * 500)
    for given in (path, io.BytesIO(TEXT * 500), gzip.compress(TEXT * 500), zipped({"a": TEXT * 500})):
        with refused("file-too-large", "max_bytes"):
            read_network(given, max_bytes=3999)
    assert read_network(path, max_bytes=4000).n_edges == 2
    monkeypatch.setattr(source, "_KEPT_BYTES", 10)
    monkeypatch.setattr(source, "_CHUNK", 16)
    assert read(gzip.compress(TEXT * 500)).report.rows_read == 1000


def test_progress_rises_to_one():
    shares = []
    read_network(b"".join(b"n%d,n%d\n" % (i, i + 1) for i in range(200_000)), progress=shares.append)
    assert (shares == sorted(shares), len(shares) > 3, shares[-1]) == (True, True, 1)


def test_a_staged_file_is_parsed_once_for_any_threshold(monkeypatch):
    parses, parse = [], staged.parse
    monkeypatch.setattr(staged, "parse", lambda *given: parses.append(1) or parse(*given))
    file = staged.StagedFile(NamedBytes("x", b"a,b,1\nb,c,2\nc,b,3\n"), 1000)
    settings = [{}, {"threshold": 2}, {"threshold": 2, "directed": True}, {"top": 1, "n_nodes": 9}, {}]
    assert [file.read(ReadOptions(**given))[0].n_edges for given in settings] == [2, 1, 2, 1, 2]
    assert len(parses) == 1
