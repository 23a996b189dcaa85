"""Tables of cells (delimited text, sheets, Parquet), and how to tell what they hold."""
