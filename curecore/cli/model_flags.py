"""A model and the settings of its run, as they are written on the command line."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated, Any

from curecore.analysis.choices import ModelChoice, RunSettings
from curecore.cli.flag_groups import flag
from curecore.cli.options import Seed, split_list
from curecore.errors import InputError
from curecore.methods import METHODS
from curecore.model.specification import Term
from curecore.wording import quoted

_DEFAULTS = RunSettings()
Several = list[str] | None
Jobs = Annotated[int | None, flag("--jobs", "N", "Processes. Default: up to 8, if the work is long.")]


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
    strata: Annotated[
        Several, flag("--strata", "COLUMNS", "A baseline for each level, in place of a latency term.")
    ] = None
    ties: Annotated[str, flag("--ties", "RULE", "auto (the default), breslow or grouped.")] = "auto"
    penalty: Annotated[str, flag("--penalty", "KIND", "weak adds a weak prior, for small trials.")] = "none"
    methods: Annotated[Several, flag("--methods", "METHODS", f"Default: {','.join(METHODS)}.")] = None
    imputations: Annotated[
        int | None, flag("--imputations", "K", "Default: the percentage incomplete, at least 20.")
    ] = None
    iterations: Annotated[
        int | None, flag("--iterations", "M", "Default: 10 to 100, with the share incomplete.")
    ] = None
    seed: Seed = None
    draws: Annotated[
        Several, flag("--draws", "COLUMN=KIND", "recorded or normal. Default: by the number's shape.")
    ] = None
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
    shift: Annotated[
        Several, flag("--shift", "COLUMN=AMOUNT", "Move imputed values: nodes=2, or log odds, grade:3=1.")
    ] = None
    shift_where: Annotated[Several, flag("--shift-where", "COLUMN=LEVEL", "Shift in this group only.")] = None
    jobs: Jobs = None

    def choice(self, columns: Collection[str]) -> ModelChoice:
        return ModelChoice.checked(
            incidence=parse_terms(self.incidence, columns),
            latency=parse_terms(self.latency, columns),
            categorical=parse_names(self.categorical, columns),
            reference=parse_pairs("--reference", "level", self.reference, columns),
            auxiliary=parse_names(self.auxiliary, columns),
            strata=parse_names(self.strata, columns),
            ties=self.ties,
            penalty=self.penalty,
        )

    def settings(self, columns: Collection[str]) -> RunSettings:
        if self.shift_where and not self.shift:
            raise InputError(
                "--shift-where names a group, but there is no --shift to apply to it. Give both."
            )
        return RunSettings.checked(
            methods=METHODS if self.methods is None else split_list(self.methods),
            imputations=self.imputations,
            iterations=self.iterations,
            seed=self.seed,
            matching=parse_names(self.matching, columns),
            metropolis_steps=self.metropolis_steps,
            standard_errors=self.standard_errors,
            resamples=self.resamples,
            draws=parse_pairs("--draws", "kind", self.draws, columns),
            shift=parse_shifts(self.shift, columns),
            shift_where=parse_pairs("--shift-where", "level", self.shift_where, columns),
            jobs=self.jobs,
        )


def parse_terms(given: list[str] | None, columns: Collection[str]) -> tuple[Term, ...]:
    """ "a,b,a:b". A column's own name may hold a colon or a comma."""
    items = [item for text in given or () for item in ([text] if text in columns else split_list([text]))]
    return tuple(_term(item, columns) for item in items)


def parse_names(given: list[str] | None, columns: Collection[str]) -> tuple[str, ...]:
    terms = parse_terms(given, columns)
    return tuple(term if isinstance(term, str) else ":".join(term) for term in terms)


def parse_pairs(name: str, noun: str, given: list[str] | None, columns: Collection[str]) -> dict[str, str]:
    """ "a=Level,b=Level". A column's name or a level may hold an equals sign, and a lone level a comma."""
    pairs: dict[str, str] = {}
    for text in given or ():
        items = split_list([text])
        for item in items if all("=" in item for item in items) else [text]:
            places = [place for place, character in enumerate(item) if character == "="]
            if not places:
                raise InputError(f"{name} takes a column, '=' and a {noun}; got {quoted(item)}.")
            place = next((place for place in places if item[:place].strip() in columns), places[0])
            column, level = item[:place].strip(), item[place + 1 :].strip()
            if pairs.setdefault(column, level) != level:
                raise InputError(f"{name} gives {quoted(column)} two {noun}s. Choose one.")
    return pairs


def parse_shifts(given: list[str] | None, columns: Collection[str]) -> dict[str, Any]:
    """ "nodes=2" for a number, and "grade:3=1" for the log odds of a level."""
    shifts: dict[str, Any] = {}
    for target, amount in parse_pairs("--shift", "number", given, columns).items():
        try:
            size = float(amount)
        except ValueError:
            raise InputError(f"--shift needs a number for {quoted(target)}; got {quoted(amount)}.") from None
        column = max((name for name in columns if target.startswith(f"{name}:")), key=len, default=None)
        if target in columns or column is None:
            shifts[target] = size
        else:
            earlier = shifts.get(column)
            shifts[column] = (earlier if isinstance(earlier, dict) else {}) | {
                target[len(column) + 1 :]: size
            }
    return shifts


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
