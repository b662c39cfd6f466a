import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import curecore as cc
from curecore.analysis.file import from_json, to_json
from curecore.analysis.samples import SAMPLES

ANALYSIS = SAMPLES["colon"].analysis
SAVED = to_json(ANALYSIS)


def edited(**fields):
    return json.dumps(json.loads(SAVED) | fields).encode()


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.text(), st.lists(st.text(), max_size=3), st.sampled_from([True, 2, 2.5, "2", ("a", 1)]))
def test_any_names_survive_saving(title, names, event_value):
    model = {"incidence": [*names, tuple(names)], "reference": dict.fromkeys(names, title)}
    analysis = ANALYSIS.changed(title=title, models={title: model}, endpoint={"event_value": event_value})
    loaded = from_json(to_json(analysis))
    assert loaded == analysis
    assert type(loaded.endpoint.event_value) is type(event_value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (SAVED[:200], "damaged or cut short at line"),
        (b"id,time\n1,2\n", "not a Curecore analysis file"),
        (b'{"name": "package"}', "not a Curecore analysis file"),
        (b"\x89PNG\xff\xfe", "not a Curecore analysis file"),
        (b"[" * 100_000, "not a Curecore analysis file"),
        (edited(version=9, curecore="3.1.0", novelty=1), "newer version of Curecore '3.1.0', in format 9"),
        (edited(version="1"), "no format version"),
        (edited(settings={"sead": 1}), "'settings.sead' is not a known setting"),
        (edited(settings={"methods": ["best"]}), "'settings.methods.0' is not valid"),
        (edited(followup={"tau": float("nan")}), "damaged"),
        (SAVED.replace(b'"arm":', b'"title": "", "arm":'), "sets 'title' twice"),
        (edited(preparation={"reading": [{"decimal": "x"}]}), "damaged. The decimal mark"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_a_clear_message(content, message):
    with pytest.raises(cc.InputError, match=message):
        from_json(content, "plan.json")


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(0, len(SAVED) - 1), st.binary(max_size=2))
def test_damage_anywhere_is_refused_or_loads(place, junk):
    try:
        loaded = from_json(SAVED[:place] + junk + SAVED[place + 1 :], "plan.json")
    except cc.InputError as error:
        assert "'plan.json'" in str(error)
    else:
        assert from_json(to_json(loaded)) == loaded


def test_a_file_resaved_by_a_windows_editor_loads():
    text = SAVED.decode().replace("\n", "\r\n")
    assert from_json(text.encode("utf-8-sig")) == from_json(text.encode("utf-16")) == ANALYSIS
