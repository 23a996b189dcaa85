"""Files that are recognised only to be refused by name. The signs of the formats that are read go first."""

import re

from degrecon_core.errors import InputError

_BINARY = {
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code and is never loaded",
    rb"\x89HDF": "an HDF5 file",
    rb"RD[XA][23]\n|X\n\0\0\0": "an R data file",
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "packed in a way other than gzip, bzip2, xz, zip or tar",
}
_TEXT = {
    rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{]|\{\s*\n)': "JSON",
    rb"(?i)\s*(strict\s+)?(di)?graph\b[^\n\[,]*\s*\{": "a Graphviz drawing",
    rb"(?i)\s*dl[\s,]+n[rm]?\s*=": "a UCINET DL file",
    rb"(?i)\s*nodedef>": "a GDF file",
    rb"(?i)\s*<(!doctype\s+)?html[\s>]": "a web page, perhaps saved in place of the download",
    rb"\{\\rtf": "rich text",
    rb"version https://git-lfs": "a Git LFS pointer to the data, not the data",
}


def refuse_unread(content: bytes, binary: bool) -> None:
    for sign, what in (_BINARY if binary else _TEXT).items():
        if re.match(sign, content[:1000]):
            raise InputError(f"This file is {what}. Save the network as a CSV edge list or as GraphML.")
