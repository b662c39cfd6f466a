"""The columns that probably hold what a life table needs."""

import re

import pandas as pd

from curecore.data.metadata import label_of
from curecore.data.roles.topics import words_of

_HEADINGS = {
    "age": r"(?:age|alter|edad|leeftijd)(?: (?:in )?(?:years?|yrs?))?"
    r"(?: (?:at )?(?:entry|baseline|randomi[sz]ation|diagnosis|enroll?ment))?(?: years| yrs)?",
    "sex": r"(?:male )?sex|gender|sexe|sexo|geschlecht|geslacht",
    "year": r"randdt|startdt|trtsdt|(?:entry|randomi[sz]ation|enroll?ment) (?:date|year)"
    r"|(?:date|year) (?:of )?(?:entry|randomi[sz](?:ation|ed)|enroll?ment)",
}


def proposed_columns(frame: pd.DataFrame) -> dict[str, str | None]:
    """For "age", "sex" and "year", the first column whose name or label says just that."""
    said = {name: (words_of(str(name)), words_of(label_of(frame, name))) for name in frame.columns}
    return {
        role: next((name for name in said if any(re.fullmatch(pattern, text) for text in said[name])), None)
        for role, pattern in _HEADINGS.items()
    }
