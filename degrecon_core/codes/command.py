"""The command line."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {
    "invalid-command-line": "A flag is unknown or lacks its value, or a required argument is missing.",
    "no-file-matches": "A file name with wildcards matches no file.",
    "several-files-match": "A file name with wildcards matches several files, where only one can be used.",
    "output-not-applicable": "An output was asked for that this kind of result does not have.",
    "stdout-unwritable": "Standard output is closed or full. Any output files were written.",
    "stdin-closed": "A file was to be read from standard input, which is closed.",
    "out-of-memory": "The computation does not fit in this computer's memory.",
}
