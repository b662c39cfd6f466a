"""The Curecore dashboard. Open it with `curecore`, or with `streamlit run app.py`."""

from pages.parts.ui.frame import run_dashboard

run_dashboard()
