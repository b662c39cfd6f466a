"""A short Python script that repeats an analysis."""

from typing import Any

from pydantic import BaseModel

from curecore.analysis.plan import Analysis
from curecore.analysis.published import REBUILT_FILE
from curecore.analysis.topics.table import planned_topics
from curecore.version import __version__

_LINE_LENGTH = 88

# Names from the data reach the script only as Python literals, never inside a comment or a docstring.
_SCRIPT = '''\
"""Repeat an analysis made with Curecore {version}.

Run it in the folder that holds the data, or name the data: python analysis.py FILE
"""

import sys

import curecore as cc

analysis = cc.Analysis(
{fields}
)
outcome = cc.run_analysis(analysis, sys.argv[1:] or {files})

for notice in outcome.notices:
    print(f"{{notice.level}}: {{notice}}", file=sys.stderr)
if hasattr(sys.stdout, "reconfigure"):  # Windows' own code page lacks many letters
    sys.stdout.reconfigure(encoding="utf-8")
print(outcome.estimates().to_csv(index=False, lineterminator="\\n"), end="")

# Each method's fit: outcome.comparison.fits
# Cure fractions: outcome.comparison.primary.cure_by_group(analysis.arm)
{topics}# Every table and figure: cc.write_report(outcome, "report.html")
'''


def to_script(analysis: Analysis) -> str:
    fields = _declared(analysis.changed(data_columns=(), data_levels={}))
    del fields["format"]
    lines = [f"    {name}={_literal(value, 1, len(name) + 1)}," for name, value in fields.items()]
    topics = "".join(f"# Also run: outcome.topics[{topic!r}]\n" for topic in planned_topics(analysis))
    rebuilt = analysis.figure is not None and list(analysis.data_hashes) == [REBUILT_FILE]
    files = _literal([] if rebuilt else list(analysis.data_hashes), 0)
    return _SCRIPT.format(version=__version__, fields="\n".join(lines), files=files, topics=topics)


def _declared(choices: BaseModel) -> dict[str, Any]:
    """The fields as the analysis file has them, less those that were left empty."""
    return _pruned(choices, choices.model_dump(mode="json"))


def _pruned(value: Any, saved: Any) -> Any:
    if isinstance(value, BaseModel):
        fields = type(value).model_fields
        return {
            name: _pruned(getattr(value, name), item)
            for name, item in saved.items()
            if item not in (None, "", [], {})
            or getattr(value, name) != fields[name].get_default(call_default_factory=True)
        }
    if isinstance(value, dict):
        return {
            key: _pruned(one, item) for one, (key, item) in zip(value.values(), saved.items(), strict=True)
        }
    if isinstance(value, list | tuple):
        return [_pruned(one, item) for one, item in zip(value, saved, strict=True)]
    return saved


def _literal(value: Any, depth: int, taken: int = 0) -> str:
    flat = repr(value)
    if 4 * depth + taken + len(flat) < _LINE_LENGTH or not isinstance(value, dict | list):
        return flat
    if isinstance(value, dict):
        lines = [f"{key!r}: {_literal(item, depth + 1, len(repr(key)) + 2)}" for key, item in value.items()]
    elif all(isinstance(item, float | int) for item in value):  # such as the points of a curve
        lines = [", ".join(map(repr, value[start : start + 8])) for start in range(0, len(value), 8)]
    else:
        lines = [_literal(item, depth + 1) for item in value]
    body = "".join(f"{'    ' * (depth + 1)}{line},\n" for line in lines)
    return f"{flat[0]}\n{body}{'    ' * depth}{flat[-1]}"
