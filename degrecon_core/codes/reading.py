"""Reading a network or its degrees."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {
    "file-unreadable": "The file does not exist, or cannot be opened.",
    "file-empty": "The file has no content.",
    "file-damaged": "The file is cut short, or breaks the rules of its format.",
    "file-too-large": "The file, or what it unpacks to, is over a limit on size.",
    "format-unknown": "The file or object is of no kind that degrecon reads.",
    "no-links": "The file was read, and has no links.",
}
