"""A data frame in an rds or rda file. Only the parser of rdata runs: no R code is ever evaluated."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType, parse_data

_LATIN_1 = 1 << 2
_UNITS = {"Date": "days", "POSIXct": "seconds"}
_IN_A_DAY = {"secs": 86_400, "mins": 1440, "hours": 24}
_DEEPEST_LIST = 4
# Saved models and functions hold three types that the parser lacks. Each is stored like one that it has.
_STORED_LIKE = {252: RObjectType.MISSINGARG, 250: RObjectType.BASEENV, 248: RObjectType.NAMESPACE}
RObjectType._missing_ = _STORED_LIKE.get  # type: ignore[method-assign, assignment]


def unpack(
    content: bytes, check_shape: Callable[[int, int], None], kind: str, sheet: str | None
) -> dict[str, Any]:
    def sequence(state: RObject, name: bytes) -> Any:
        check_shape(int(state.value[0]), 1)  # 1:1e9 takes a few bytes in the file
        return DEFAULT_ALTREP_MAP[name](state)

    guarded = {
        name: lambda state, name=name: sequence(state, name)
        for name in (b"compact_intseq", b"compact_realseq")
    }
    try:
        top = parse_data(content, altrep_constructor_dict={**DEFAULT_ALTREP_MAP, **guarded}).object
    except (NotImplementedError, RecursionError):
        return {"variables": None, "unparsed": True}
    frames = dict(_frames(_pairs(top) if kind == "rda" else {"": top}, _DEEPEST_LIST))
    names = [name for name in frames if name]
    if not frames or (sheet is not None and names and sheet not in names):
        return {"sheets": names, "variables": None}
    chosen = sheet if sheet in names else next(iter(frames))
    columns = zip(_attribute(frames[chosen], "names"), frames[chosen].value, strict=True)
    return {"sheets": names, "sheet": chosen or None, "variables": [_variable(*pair) for pair in columns]}


def _frames(objects: dict[str, RObject], depth: int) -> Iterator[tuple[str, RObject]]:
    """The data frames, and then those inside plain lists, named as R would reach them."""
    yield from ((name, found) for name, found in objects.items() if _is_frame(found))
    for outer, found in objects.items():
        if depth and found.info.type == RObjectType.VEC and set(_attribute(found, "class")) <= {"list"}:
            names = _attribute(found, "names") or [""] * len(found.value)
            paths = [
                f"{outer}${name}".removeprefix("$") if name else f"{outer}[[{place}]]"
                for place, name in enumerate(names, 1)
            ]
            yield from _frames(dict(zip(paths, found.value, strict=True)), depth - 1)


def _variable(name: str | None, column: RObject) -> dict[str, Any]:
    classes, labels = _attribute(column, "class"), _pairs(column.attributes).get("labels")
    values = (
        _values(column)
        if len(_attribute(column, "dim")[1:]) == 0 or _attribute(column, "dim")[1] == 1
        else None
    )
    variable = {"name": name or "", "label": next(iter(_attribute(column, "label")), None), "values": values}
    if values is None:
        return variable
    if "factor" in classes:
        return variable | {"levels": _attribute(column, "levels")}
    if unit := next((_UNITS[kind] for kind in classes if kind in _UNITS), None):
        zone = next(iter(_attribute(column, "tzone")), "") or ""
        return variable | {"calendar": (unit, "1970-01-01", zone if unit == "seconds" else None)}
    if "difftime" in classes:
        span = next(iter(_attribute(column, "units")), "days")
        return variable | {
            "values": values / _IN_A_DAY.get(span, 1),
            "unit": "weeks" if span == "weeks" else "days",
        }
    if column.info.type == RObjectType.LGL:
        return variable | {"values": [None if np.isnan(flag) else bool(flag) for flag in values]}
    if "integer64" in classes:
        whole = values.view(np.int64)
        return variable | {"values": np.where(whole == np.iinfo(np.int64).min, np.nan, whole)}
    # What haven keeps of an SPSS or Stata variable.
    spans = [(code, code) for code in _attribute(column, "na_values")]
    spans += [tuple(span) for span in [_attribute(column, "na_range")] if span]
    if isinstance(values, np.ndarray):
        for low, high in spans:
            values[(values >= low) & (values <= high)] = np.nan
    else:
        variable["values"] = [None if (value, value) in spans else value for value in values]
    named = dict(zip(_values(labels), _attribute(labels, "names"), strict=False)) if labels else {}
    return variable | {"value_labels": named, "missing": spans}


def _values(vector: RObject) -> Any:
    """Floats with NaN, or texts with None; None for anything else."""
    if vector.info.type == RObjectType.STR:
        return [_text(cell) for cell in vector.value]
    if vector.info.type in (RObjectType.INT, RObjectType.LGL, RObjectType.REAL):
        return np.ma.filled(np.ma.asarray(vector.value).astype(float), np.nan)
    return None


def _text(cell: RObject) -> str | None:
    if cell.value is None:
        return None
    try:
        return str(cell.value.decode("cp1252" if cell.info.gp & _LATIN_1 else "utf-8"))
    except UnicodeDecodeError:
        return str(cell.value.decode("latin-1"))


def _pairs(pairs: RObject | None) -> dict[str, RObject]:
    """R's linked list of named things."""
    found = {}
    while pairs is not None and pairs.info.type == RObjectType.LIST and pairs.tag is not None:
        symbol = pairs.tag.referenced_object or pairs.tag
        found[_text(symbol.value) or ""], pairs = pairs.value
    return found


def _attribute(of: RObject, name: str) -> list[Any]:
    found = _pairs(of.attributes).get(name)
    values = None if found is None else _values(found)
    return [] if values is None else list(values)


def _is_frame(found: RObject) -> bool:
    return "data.frame" in _attribute(found, "class")
