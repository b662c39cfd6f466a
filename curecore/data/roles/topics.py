"""Which kind of event a heading speaks of, so that "OS (months)" is known to go with "Died"."""

import re
import unicodedata
from functools import lru_cache

import pandas as pd

from curecore.data.metadata import label_of

Topics = tuple[str, ...]

DEATH = "death"
DISEASE_DEATH = "death from the disease"
RETURNS = ("relapse", "recurrence", "progression")

_JOINED = r"(?:time|t|months?|mos?|days?|years?|yrs?|status|stat|event|ind|cens|cnsr|date|dt|fl)?"
# These say all there is to say of an endpoint. Each counts a death from any cause.
COMPOSITES = {
    "Event-free survival": rf"efs{_JOINED}|event free",
    "Disease-free survival": rf"i?dfs{_JOINED}|disease free",
    "Progression-free survival": rf"pfs{_JOINED}|progression free",
    "Recurrence-free survival": "recurrence free",
    "Relapse-free survival": rf"rfs{_JOINED}|relapse free",
    "Leukaemia-free survival": rf"lfs{_JOINED}|leuka?emia free",
    "Metastasis-free survival": rf"d?mfs{_JOINED}|metastas[ie]s free",
}
_NOT_THE_DISEASE = r"(?!any|all|other|an other|another|unknown|unrelated|cause|relapse|recur|progress)"
_WHOLE = COMPOSITES | {
    DISEASE_DEATH: rf"(?:dss|css|bcss){_JOINED}|(?:disease|cancer|cause) (?:specific|death)"
    rf"|(?:died|dead|death) (?:of|from|due to) {_NOT_THE_DISEASE}\w+"
}
_PARTS = {
    "relapse": rf"relaps\w*|rel{_JOINED}|rezidiv\w*|rechute|recidi\w*",
    "recurrence": r"recur\w*|ttr",
    "progression": rf"progress\w+|prog{_JOINED}|ttp",
    DEATH: rf"os{_JOINED}|overall surv\w*|death\w*|died|dead|deceased|vital|mortality|dth{_JOINED}|dod"
    r"|tod|todes\w+|sterbe\w+|verstorben|deces\w*|overl[ei]\w+en|muerte|fallec\w+|obito|exitus",
}


@lru_cache(maxsize=8192)
def words_of(text: str) -> str:
    """Plain lower-case words with a space between: "DateDécès_1" is "date deces 1"."""
    bare = "".join(sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare))).casefold()


def mentions(text: str, pattern: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", words_of(text)) is not None


@lru_cache(maxsize=8192)
def topics_in(text: str) -> Topics:
    """Empty for a heading such as "status". A span such as "from relapse to death" goes by its end."""
    end = re.sub(r"^.*\bfrom\b.*?\bto\b", "", words_of(text))
    if whole := [topic for topic, pattern in _WHOLE.items() if mentions(end, pattern)]:
        return (whole[0],)
    return tuple(topic for topic, pattern in _PARTS.items() if mentions(end, pattern))


def column_topics(frame: pd.DataFrame, name: str) -> Topics:
    """By its name, or failing that by its label."""
    return topics_in(str(name)) or topics_in(label_of(frame, name))


def only_death(topics: Topics) -> bool:
    return topics in ((DEATH,), (DISEASE_DEATH,))
