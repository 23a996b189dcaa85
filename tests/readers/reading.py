"""Helpers shared by the readers' tests."""

import io
import zipfile

import openpyxl

from degrecon_core.readers import NamedBytes, read_network


def read(text, directed=None, name="data", **settings):
    """Read, and check that the report accounts for every row."""
    net = read_network(
        NamedBytes(name, text.encode() if isinstance(text, str) else text), directed, **settings
    )
    report = net.report
    assert report.rows_read == report.links_kept + sum(report.set_aside.values())
    assert (report.n_nodes, report.links_kept) == (net.n_nodes, net.n_edges)
    assert net.names.is_unique
    return net


def links(net):
    """The links by label: "a>b" if directed, else "a-b" in alphabetical order."""
    pairs = [(net.labels[i], net.labels[j]) for i, j in zip(net.source, net.target, strict=True)]
    return {">".join(pair) if net.directed else "-".join(sorted(pair)) for pair in pairs}


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def saved(write):
    """The bytes that a function writes to a file."""
    file = io.BytesIO()
    write(file)
    return file.getvalue()
