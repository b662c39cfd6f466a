"""The manual's code runs, its links lead somewhere, and its reference is complete."""

import dataclasses
import inspect
import re
import shlex
import shutil

import pytest
import typer

import curecore as cc
from curecore.cli import commands, main
from curecore.locations import ROOT, SAMPLE_DATA
from curecore.model.estimands.arms import ArmComparison
from curecore.model.estimands.cure_fraction import CureFractions
from curecore.report.glossary import GLOSSARY

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
TEXTS = {name: path.read_text("utf-8") for name, path in PAGES.items()}
REFERENCE = TEXTS["reference.md"]
FLAGS = {
    name: {parameter.opts[0] for parameter in command.params if parameter.opts[0].startswith("--")}
    for name, command in typer.main.get_command(commands()).commands.items()
}


def examples(text):
    """Each Python block and each call of the program, in order."""
    for language, code in re.findall(r"(?ms)^```(python|sh)\n(.*?)^```", text):
        if language == "python":
            yield code
        else:
            yield from (
                shlex.split(line, comments=True)[1:]
                for line in code.splitlines()
                if line.startswith("curecore ")
            )


@pytest.fixture(scope="module")
def opening():
    names = {}
    exec(next(examples(REFERENCE)).replace("sample_data", SAMPLE_DATA.as_posix()), names)
    return names


@pytest.mark.parametrize("name", [name for name, text in TEXTS.items() if any(examples(text))])
def test_the_examples_run(name, opening, tmp_path, monkeypatch, capsys):
    """Studies are cut to two trials. A command that needs a server or a cluster has its flags checked."""
    shutil.copytree(SAMPLE_DATA, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    simulate = cc.simulate
    monkeypatch.setattr(
        cc,
        "simulate",
        lambda scenario, *_, **options: simulate(scenario, **options | {"replicates": 2, "jobs": 1}),
        raising=False,
    )
    names = dict(opening)
    for example in examples(TEXTS[name]):
        if isinstance(example, str):
            exec(example, names)
        elif example and example[0] != "app" and "--scheduler" not in example:
            with pytest.raises(SystemExit) as ended:
                main([*example, *(["--replicates", "2", "--jobs", "1"] if example[0] == "simulate" else [])])
            assert ended.value.code == 0, capsys.readouterr().err
        elif example:
            assert {word for word in example if word.startswith("--")} <= FLAGS[example[0]]


def test_the_tutorial_quotes_what_its_command_prints(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    with pytest.raises(SystemExit):
        main(next(examples(TEXTS["tutorial.md"])))
    printed = " ".join(capsys.readouterr().out.replace("+", "").split())
    quoted = re.findall(r"−?\d+\.\d(?: to \d+\.\d)?", TEXTS["tutorial.md"])
    assert len(quoted) > 6
    assert [figure for figure in quoted if figure not in printed] == []


@pytest.mark.parametrize("name", PAGES)
def test_commands_read_the_same_in_windows_shells(name):
    for code in re.findall(r"(?ms)^```sh\n(.*?)^```", TEXTS[name]):
        for line in (
            line.split(" #")[0] for line in code.splitlines() if line.startswith(("curecore", "pip"))
        ):
            assert not re.search(r"[',()<>*|&\\$\[]", re.sub(r'"[^"]*"', "", line)), line


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_to_a_file_and_a_heading(name):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", TEXTS[name]):
        path = PAGES[name].parent / (target or name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]


def test_the_readme_lists_every_page():
    assert [name for name in PAGES if f"docs/{name}" not in TEXTS["README.md"]] == ["README.md"]


def test_the_reference_has_every_name_and_flag():
    words = set(re.findall(r"`(-*\w[\w-]*)", REFERENCE))
    assert set(cc.__all__) - {"__version__"} <= words
    planning = set(re.findall(r"`(--[\w-]+)", TEXTS["planning.md"]))
    assert FLAGS["plan"] | FLAGS["interim"] <= words | planning
    others = (flags for name, flags in FLAGS.items() if name not in ("simulate", "plan", "interim"))
    assert set().union(*others) <= words


def test_every_argument_of_a_model_and_its_imputation_has_a_flag():
    names = {*inspect.signature(cc.CureModel).parameters, *inspect.signature(cc.fit_imputed).parameters}
    flags = {f"--{name.replace('_', '-')}" for name in names - {"data", "model", "method", "progress"}}
    assert flags <= FLAGS["analyse"]


def test_the_reference_lists_every_result_with_members_that_it_has():
    returned = {
        inspect.signature(one).return_annotation
        for name in cc.__all__
        if inspect.isfunction(one := getattr(cc, name))
    }
    classes = {
        one.__name__: one
        for one in (*returned, ArmComparison, CureFractions)
        if dataclasses.is_dataclass(one)
    }
    rows = re.findall(
        r"(?m)^\| (`.*?`) \| (.*) \|$", REFERENCE.split("| Class | Members |")[1].split("\n\n")[0]
    )
    listed = [(name, members) for names, members in rows for name in re.findall(r"\w+", names)]
    assert {name for name, _ in listed} == set(classes) - {"CureModel"}
    for name, members in listed:
        known = {*dir(classes[name]), *(field.name for field in dataclasses.fields(classes[name]))}
        assert set(re.findall(r"`(\w+)", members)) <= known, name


def test_the_glossary_is_the_dashboards():
    assert re.findall(r"(?m)^\| (.*) \| (.*) \|$", TEXTS["glossary.md"])[1:] == list(GLOSSARY.items())
