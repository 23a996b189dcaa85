"""Finished results → Plotly figures, as the plain dicts that `plotly.graph_objects.Figure` accepts."""
