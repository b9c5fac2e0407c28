"""Plotly figures from results. They serve the pages and are not part of the stable API."""
