"""A model's terms and reference levels, as they are written on the command line."""

import re
from collections.abc import Collection

from curecore.cli.options import split_list
from curecore.errors import InputError
from curecore.model.specification import Term
from curecore.wording import quoted


def parse_terms(given: list[str] | None, columns: Collection[str]) -> tuple[Term, ...]:
    """ "a,b,a:b". A column's own name may hold a colon or a comma."""
    items = [item for text in given or () for item in ([text] if text in columns else split_list([text]))]
    return tuple(_term(item, columns) for item in items)


def parse_names(given: list[str] | None, columns: Collection[str]) -> tuple[str, ...]:
    terms = parse_terms(given, columns)
    return tuple(term if isinstance(term, str) else ":".join(term) for term in terms)


def parse_references(given: list[str] | None, columns: Collection[str]) -> dict[str, str]:
    """ "a=Level,b=Level". A column's name or a level may hold an equals sign, and a lone level a comma."""
    references: dict[str, str] = {}
    for text in given or ():
        items = split_list([text])
        for item in items if all("=" in item for item in items) else [text]:
            places = [place for place, character in enumerate(item) if character == "="]
            if not places:
                raise InputError(f"--reference takes a column, '=' and a level; got {quoted(item)}.")
            place = next((place for place in places if item[:place].strip() in columns), places[0])
            column, level = item[:place].strip(), item[place + 1 :].strip()
            if references.setdefault(column, level) != level:
                raise InputError(f"--reference gives {quoted(column)} two levels. Choose one.")
    return references


def _term(text: str, columns: Collection[str]) -> Term:
    if text not in columns and ":" not in text and re.split(r"[*+]", text)[0].strip() in columns:
        raise InputError(
            f"There is no column {quoted(text)}. Put commas between terms, and write a*b as a,b,a:b."
        )
    if text in columns or ":" not in text:
        return text
    names: list[str] = []
    pieces = text.split(":")
    while pieces:
        lengths = (
            count for count in range(len(pieces), 0, -1) if ":".join(pieces[:count]).strip() in columns
        )
        count = next(lengths, 1)
        names.append(":".join(pieces[:count]).strip())
        del pieces[:count]
    return tuple(names)
