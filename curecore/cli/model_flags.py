"""A model and the settings of its run, as they are written on the command line."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated

from curecore.analysis.choices import ModelChoice, RunSettings
from curecore.cli.flag_groups import flag
from curecore.cli.options import Seed, split_list
from curecore.errors import InputError
from curecore.methods import METHODS
from curecore.model.specification import Term
from curecore.wording import quoted

_DEFAULTS = RunSettings()
Several = list[str] | None


@dataclass(frozen=True)
class ModelFlags:
    incidence: Annotated[
        Several, flag("--incidence", "TERMS", "What may change the chance of cure: a,b,a:b.")
    ] = None
    latency: Annotated[
        Several, flag("--latency", "TERMS", "What may change the time to event if not cured.")
    ] = None
    categorical: Annotated[
        Several, flag("--categorical", "COLUMNS", "Numbers to treat as levels. Text always is.")
    ] = None
    reference: Annotated[Several, flag("--reference", "COLUMN=LEVEL", "Default: the first level.")] = None
    auxiliary: Annotated[Several, flag("--auxiliary", "COLUMNS", "Used only to impute.")] = None
    methods: Annotated[Several, flag("--methods", "METHODS", f"Default: {','.join(METHODS)}.")] = None
    imputations: Annotated[
        int | None, flag("--imputations", "K", "Default: the percentage incomplete, at least 20.")
    ] = None
    iterations: Annotated[
        int | None, flag("--iterations", "M", "Default: 10 to 100, with the share incomplete.")
    ] = None
    seed: Seed = None
    matching: Annotated[
        Several, flag("--matching", "COLUMNS", "Predictive mean matching, if approximate.")
    ] = None
    metropolis_steps: Annotated[
        int,
        flag(
            "--metropolis-steps", "N", f"For exact draws of a number. Default: {_DEFAULTS.metropolis_steps}."
        ),
    ] = _DEFAULTS.metropolis_steps
    standard_errors: Annotated[
        str, flag("--standard-errors", "KIND", "exact (the default) or bootstrap.")
    ] = _DEFAULTS.standard_errors
    resamples: Annotated[
        int, flag("--resamples", "B", f"For bootstrap standard errors. Default: {_DEFAULTS.resamples}.")
    ] = _DEFAULTS.resamples

    def choice(self, columns: Collection[str]) -> ModelChoice:
        return ModelChoice.checked(
            incidence=parse_terms(self.incidence, columns),
            latency=parse_terms(self.latency, columns),
            categorical=parse_names(self.categorical, columns),
            reference=parse_references(self.reference, columns),
            auxiliary=parse_names(self.auxiliary, columns),
        )

    def settings(self, columns: Collection[str]) -> RunSettings:
        return RunSettings.checked(
            methods=METHODS if self.methods is None else split_list(self.methods),
            imputations=self.imputations,
            iterations=self.iterations,
            seed=self.seed,
            matching=parse_names(self.matching, columns),
            metropolis_steps=self.metropolis_steps,
            standard_errors=self.standard_errors,
            resamples=self.resamples,
        )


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
