"""CSV that is safe to open in a spreadsheet."""

import pandas as pd


def to_csv(table: pd.DataFrame) -> str:
    """The table without its index. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = table.copy()
    for name in table.columns:
        if not pd.api.types.is_numeric_dtype(table[name]):
            safe[name] = _as_text(table[name])
    safe.columns = pd.Index(_as_text(table.columns.to_series()))
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def _as_text(cells: pd.Series) -> pd.Series:
    # Also after a semicolon, tab or line break, where some spreadsheets start a new cell.
    text = (
        cells.astype("str").str.replace("\r", "\r\n", regex=False).str.replace("\r\n\n", "\r\n", regex=False)
    )
    return text.str.replace(r"(^|[;\t\n])([\s\"]*[=+\-@])", r"\1'\2", regex=True)
