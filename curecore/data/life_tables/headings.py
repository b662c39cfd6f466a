"""What the words and numbers in a life table's headings and margins mean."""

import math
import re
from functools import lru_cache

from curecore.data.life_tables.rates import BOTH, FEMALE, MALE, OLDEST

# In order of preference. Tables round the survivors less harmfully than the chances, but more than the rates.
MEASURES = {
    "mx": r"\bn?m ?x\b|\bm x n\b|\brates?\b|\bhazards?\b",
    "qx": r"\bn?q ?x\b|\bq x n\b|prob\w* of (?:dying|death)|(?:death|dying) prob",
    "px": r"\bn?p ?x\b|^prob$|prob\w* of surviv|survival prob",
    "lx": r"\bsurvivors\b|\bnumber surviving\b|\bnumber of lives\b",
}
_SEXES = {
    FEMALE: r"females?|wom[ae]n|femmes?|frau(?:en)?|weiblich|vrouw(?:en)?|mujer(?:es)?|donne|fltper",
    MALE: r"males?|m[ae]n|hommes?|männer|mann(?:en)?|männlich|hombres?|uomini|mltper",
    BOTH: r"both|persons|unisex|bltper|^total$",
}
_INITIALS = {"f": FEMALE, "w": FEMALE, "m": MALE}
_AGE_HEADING = re.compile(
    r"x|(?:exact |attained )?(?:age|âge|alter|edad|leeftijd|età)(?: ?(?:x|in|years?|group|grp|band|start))*"
)
_AGES = re.compile(r"(?P<under>< ?|under )?(?P<from>\d{1,3})(?:\.0*)?(?: ?(?:[-–+]|to\b|and\b|or\b|y).*)?")
_YEARS = re.compile(r"(?<!\d)((?:1[789]|2[01])\d\d)(?:\.0+)?(?: ?[-–/] ?((?:1[789]|2[01])\d\d))?(?!\d)")
_PER = re.compile(r"\bper (1(?: ?0)+)\b")


def words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def is_age_heading(text: str) -> bool:
    return bool(_AGE_HEADING.fullmatch(words(text)))


def is_year_heading(text: str) -> bool:
    return words(text) in ("year", "years", "calendar year", "period", "time", "jahr", "année")


def is_sex_heading(text: str) -> bool:
    return words(text) in ("sex", "gender")


def measure_in(text: str) -> str | None:
    """Only a small l means survivors: Lx is the years lived."""
    if re.search(r"(?<![^\W_])l ?\(?x(?![^\W_])", text):
        return "lx"
    named = [name for name, pattern in MEASURES.items() if re.search(pattern, words(text))]
    return named[-1] if named else None


@lru_cache(maxsize=64)
def sex_in(text: str) -> str | None:
    """The one sex that a text names. An initial counts alone, or beside a measure as in "qx_F"."""
    plain = words(text)
    named = {sex for sex, pattern in _SEXES.items() if re.search(rf"\b(?:{pattern})\b", plain)}
    if initial := re.fullmatch(r"(?:[mqpl]x )?([fwm])(?: [mqpl]x)?", plain):
        named.add(_INITIALS[initial[1]])
    return named.pop() if len(named) == 1 else None


def age_in(text: str) -> int | None:
    """Where a band such as "5-9", "<1" or "110+" starts."""
    found = _AGES.fullmatch(text.casefold())
    if found is None or int(found["from"]) > OLDEST + 10:
        return None
    return 0 if found["under"] else int(found["from"])


def year_in(text: str) -> float | None:
    """The middle of the one year or period that a text names."""
    found = _YEARS.findall(text)
    return (int(found[0][0]) + int(found[0][1] or found[0][0])) / 2 if len(found) == 1 else None


def denominator_in(text: str) -> float | None:
    found = _PER.search(words(text))
    return float(found[1].replace(" ", "")) if found else None


def number_in(text: str, decimal_comma: bool) -> float:
    text = re.sub(r"\s", "", text)
    try:
        return float(text.replace(",", "." if decimal_comma else ""))
    except ValueError:
        return math.nan
