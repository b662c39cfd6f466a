"""The manual's code runs, its links lead somewhere, and what it names exists."""

import ast
import inspect
import re
import shlex
import shutil

import pytest
import typer

import curecore as cc
from curecore.cli import commands, main
from curecore.locations import ROOT, SAMPLE_DATA
from curecore.report.glossary import GLOSSARY

PAGES = {
    path.relative_to(ROOT).as_posix(): path
    for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
}
TEXTS = {name: path.read_text("utf-8") for name, path in PAGES.items()}
SOURCES = [
    ROOT / "app.py",
    *(path for top in ("curecore", "pages", "tests") for path in ROOT.glob(f"{top}/**/*.py")),
]
FLAGS = {
    name: {flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)}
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
    exec(next(examples(TEXTS["docs/api/README.md"])).replace("sample_data", SAMPLE_DATA.as_posix()), names)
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
        main(next(examples(TEXTS["docs/tutorial.md"])))
    printed = " ".join(capsys.readouterr().out.replace("+", "").split())
    quoted = re.findall(r"−?\d+\.\d(?: to \d+\.\d)?", TEXTS["docs/tutorial.md"])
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
        path = PAGES[name].parent / target if target else PAGES[name]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]


def test_the_readme_lists_every_page():
    assert [name for name in PAGES if f"({name})" not in TEXTS["README.md"]] == ["README.md"]


@pytest.mark.parametrize("name", PAGES)
def test_the_flags_and_source_files_that_it_names_exist(name):
    assert set(re.findall(r"`(--[a-z-]+)", TEXTS[name])) <= {"--host"}.union(*FLAGS.values())
    sources = [f"/{path.relative_to(ROOT).as_posix()}" for path in SOURCES]
    named = (path for path in re.findall(r"`([\w/]+\.py)`", TEXTS[name]) if "example" not in path)
    assert [path for path in named if not any(source.endswith(f"/{path}") for source in sources)] == []


def test_the_controls_that_it_names_are_in_the_dashboard():
    trees = (
        ast.parse(path.read_text("utf-8")) for path in SOURCES if not path.is_relative_to(ROOT / "tests")
    )
    shown = "\n".join(
        str(node.value) for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)
    )
    prose = " ".join(" ".join(TEXTS.values()).split())
    controls = re.findall(r"(?i)\b(?:press|choose|open|set|under|tab|on|has) \*\*(.+?)\*\*", prose)
    assert len(controls) > 15
    assert [control for control in controls if control not in shown] == []


def test_every_argument_of_a_model_and_its_imputation_has_a_flag():
    names = {*inspect.signature(cc.CureModel).parameters, *inspect.signature(cc.fit_imputed).parameters}
    flags = {f"--{name.replace('_', '-')}" for name in names - {"data", "model", "method", "progress"}}
    assert flags <= FLAGS["analyse"]


def test_the_glossary_is_the_dashboards():
    assert re.findall(r"(?m)^\| (.*) \| (.*) \|$", TEXTS["docs/glossary.md"])[1:] == list(GLOSSARY.items())
