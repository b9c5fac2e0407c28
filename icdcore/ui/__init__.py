"""The dashboard's widgets and session state: the only part of the package that imports Streamlit."""
