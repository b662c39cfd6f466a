"""What the words and numbers in a life table's headings and margins mean."""

import math
import re
import unicodedata
from functools import lru_cache

from curecore.data.life_tables.rates import BOTH, FEMALE, MALE, OLDEST

_CHANCE = r"(?:prob\w*|riesgo|quociente)(?: de| di| of)?"
# In order of preference. Tables round the survivors less harmfully than the chances, but more than the rates.
# Each is spelt in English, German, Dutch, French, Spanish, Italian and Portuguese, without accents.
MEASURES = {
    "mx": r"\bn?m ?x\b|\bm x n\b|\brates?\b|\bhazards?\b|sterbe(?:rate|ziffer)|sterftecijfer"
    r"|\b(?:taux|tasas?|tass[oi]|taxas?)(?: \w+)? d[ei] mortali",
    "qx": rf"\bn?q ?x\b|\bq x n\b|{_CHANCE} (?:dying|death|deces|mourir|muerte|morir|mor[tr]|fallec)"
    r"|(?:death|dying) prob|sterbewahrscheinlichkeit|sterfte(?:kans|quotient)|quotients? de mortalite",
    "px": rf"\bn?p ?x\b|^prob$|{_CHANCE} (?:survi|superviv|sopravviv|sobreviv)|survival prob"
    r"|uberlebenswahrscheinlichkeit|overlevingskans",
    "lx": r"\b(?:survivors|number surviving|number of lives|uberlebende|(?:over)?levenden|survivants"
    r"|supervivientes|sobrevivi?entes|sopravviventi)\b",
}
_SEXES = {
    FEMALE: r"females?|wom[ae]n|frau(?:en)?|weiblich|vrouw(?:en)?|femmes?|feminin[oa]?|mujer(?:es)?|femenino"
    r"|donne|femmin[ae]|mulher(?:es)?|fltper",
    MALE: r"males?|m[ae]n|manner|mann(?:en)?|mannlich|hommes?|masculin[oa]?|hombres?|varones|uomini|maschio?"
    r"|home[mn]s?|mltper",
    BOTH: r"both|persons|unisex|ambos|bltper|^(?:totaa?le?|insgesamt|zusammen|ensemble)$",
}
_INITIALS = {"f": FEMALE, "w": FEMALE, "m": MALE}
_AGE_HEADING = re.compile(
    r"x|(?:(?:exact|attained|genaues|vollendetes|(?:groupes?|classes?|grupos?|classi) d[ei]?) )?"
    r"(?:ages?|alter(?:s\w+)?|leeftijd\w*|edad(?:es)?|eta|idades?)\b.*"
)
_YEAR_HEADING = re.compile(
    r"years?|calendar year|(?:time )?period|time|jahr|zeit(?:raum)?|jaar|perioden?|annee|ann?o|periodo"
)
_VALUE_HEADING = re.compile(
    r"(?:obs |display )?value|(?:fact ?value ?)?numeric|wert|waarde|valeur|valore?|total"
)
_YEARS_OF_AGE = r"y|jahre?\b|jaar|ans?\b|ann?os?\b|anni"
_AGES = re.compile(
    r"(?P<under>< ?|under |unter |moins d[e'’] ?|menos de |meno di )?(?:de |von )?(?P<from>\d{1,3})(?:\.0*)?"
    rf"(?P<rest> ?(?:[-–+]|(?:to|and|or|bis|und|tot|of|a|et|ou|e|o)\b|{_YEARS_OF_AGE}).*)?"
)
_YEARS = re.compile(
    r"(?<!\d)((?:1[789]|2[01])\d\d)(?:\.0+)?(?: ?[-–/] ?((?:1[789]|2[01])\d\d|\d\d(?![-/\d])))?(?!\d)"
)
_PER = re.compile(r"\b(?:per|pro|je|pour|por) ?(1(?: ?0)+|mille|mil|thousand)\b")


def _bare(text: str) -> str:
    return "".join(
        sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign)
    ).casefold()


@lru_cache(maxsize=1024)
def words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", _bare(text)))


def is_age_heading(text: str) -> bool:
    return bool(_AGE_HEADING.fullmatch(words(text))) and measure_in(text) is None


def is_year_heading(text: str) -> bool:
    return bool(_YEAR_HEADING.fullmatch(words(text)))


def is_sex_heading(text: str) -> bool:
    return words(text) in ("sex", "gender", "geschlecht", "geslacht", "sexe", "sexo", "sesso")


def is_value_heading(text: str) -> bool:
    """That of the figures, where another column says what each is."""
    return bool(_VALUE_HEADING.fullmatch(words(text)))


def measure_in(text: str) -> str | None:
    """Only a small l means survivors: Lx is the years lived."""
    if re.search(r"(?<![^\W_])l ?\(?x(?![^\W_])", text):
        return "lx"
    named = [name for name, pattern in MEASURES.items() if re.search(pattern, words(text))]
    return named[-1] if named else None


@lru_cache(maxsize=64)
def sex_in(text: str) -> str | None:
    """The sex that a text names. An initial counts at the end, as in "qx_F", or before a measure."""
    plain = words(text)
    named = {sex for sex, pattern in _SEXES.items() if re.search(rf"\b(?:{pattern})\b", plain)}
    if not named and (initial := re.search(r"(?:^| )([fwm])(?: [mqpl]x)?$", plain)):
        named.add(_INITIALS[initial[1]])
    return BOTH if {FEMALE, MALE} <= named else named.pop() if len(named) == 1 else None


def age_in(text: str) -> int | None:
    """Where a band such as "5-9", "<1" or "110+" starts."""
    found = _AGES.fullmatch(_bare(text))
    if found is None or int(found["from"]) > OLDEST + 10:
        return None
    return 0 if found["under"] else int(found["from"])


def says_it_is_an_age(text: str) -> bool:
    """As "70 Jahre" does, and a bare number does not."""
    return age_in(text) is not None and re.search(rf"\d ?(?:{_YEARS_OF_AGE})", _bare(text)) is not None


def year_in(text: str) -> float | None:
    """The middle of the one year or period, such as 2016/18, that a text names."""
    if len(found := _YEARS.findall(text)) != 1:
        return None
    first, last = found[0]
    return (int(first) + max(int(first[: 4 - len(last)] + last), int(first))) / 2


def denominator_in(text: str) -> float | None:
    if (found := _PER.search(words(text.replace("‰", " per mille")))) is None:
        return None
    return 1000.0 if found[1].isalpha() else float(found[1].replace(" ", ""))


def number_in(text: str, decimal_comma: bool) -> float:
    text = re.sub(r"\s", "", text)
    try:
        return float(text.replace(",", "." if decimal_comma else ""))
    except ValueError:
        return math.nan
