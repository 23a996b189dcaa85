"""Results → tables, JSON and the report."""
