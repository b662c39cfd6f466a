"""Write the Python reference from the docstrings: python -m docs.api"""

from docs.api.page import PAGE, reference

PAGE.write_text(reference(), encoding="utf-8", newline="\n")
