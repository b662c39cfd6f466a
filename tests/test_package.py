"""What the package promises as a whole."""

import ast
import inspect
import os
import re
import subprocess
import sys

import pytest

import curecore as cc
from curecore.analysis.topics.table import TOPICS
from curecore.locations import ROOT
from curecore.model.baselines.table import BASELINES, TIES
from curecore.report.topics import WRITE_UPS

FUNCTIONS = [name for name in cc.__all__ if inspect.isfunction(getattr(cc, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_explains_each_parameter_and_the_result(name):
    signature, text = inspect.signature(getattr(cc, name)), inspect.getdoc(getattr(cc, name))
    assert re.findall(r"(?m)^    (\w+): ", text) == list(signature.parameters)
    assert ("Returns:" in text) == (signature.return_annotation is not None)


def test_a_type_checker_is_shown_every_public_name():
    imports = (
        node for node in ast.walk(ast.parse(inspect.getsource(cc))) if isinstance(node, ast.ImportFrom)
    )
    assert set(cc.__all__) <= {alias.name for node in imports for alias in node.names}
    assert (ROOT / "curecore" / "py.typed").exists()


def loaded_by(script):
    script = f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {script}"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True, cwd=ROOT).split())


def test_a_fit_loads_no_slow_library():
    loaded = loaded_by("import curecore; curecore.fit")
    assert "pandas" in loaded
    assert not {"lifelines", "statsmodels", "matplotlib", "plotly", "scipy.stats", "pydantic"} & loaded


def test_help_lists_every_command_without_loading_numpy():
    loaded = loaded_by("from curecore.cli import main; main(['--help'])")
    assert {"typer", "analyse", "simulate"} <= loaded
    assert "numpy" not in loaded


def test_a_refusal_is_in_utf8_whatever_the_code_page():
    command = [sys.executable, "-m", "curecore", "run", "≥.json", "trial.csv"]
    ran = subprocess.run(
        command, capture_output=True, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert "'≥.json'" in ran.stderr.decode()


def test_only_the_baselines_folder_knows_which_baseline_it_has():
    """`lint-imports` keeps their classes out of reach. This does the same for their names."""
    names = {*BASELINES, *TIES} - {"auto"}
    files = [*ROOT.glob("curecore/**/*.py"), *ROOT.glob("pages/**/*.py")]
    comparisons = [
        f"{path.name}: {ast.unparse(node)}"
        for path in files
        if path.parent.name != "baselines"
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Compare | ast.MatchValue)
        and any(isinstance(part, ast.Constant) and part.value in names for part in ast.walk(node))
    ]
    assert comparisons == []


def test_every_topic_has_a_field_a_write_up_and_a_page():
    assert list(WRITE_UPS) == list(TOPICS)
    for topic in TOPICS:
        assert topic in cc.Analysis.model_fields
        assert (ROOT / "pages" / f"{topic}.py").exists()
