"""The command line. A command's module is loaded only when it is asked for, so that help is quick."""

import inspect
import io
import sys
from collections.abc import Callable, Collection, Sequence
from importlib import import_module
from typing import Annotated

import typer

from curecore.cli.messages import tell
from curecore.errors import CureError
from curecore.version import __version__

REFUSED = 2
# Each command's function has its name. Here are its module, and what it does.
COMMANDS = {
    "app": ("dashboard", "Open the dashboard. It listens on this computer only."),
    "analyse": ("analyse", "Fit a cure model, with and without imputation."),
    "run": ("analyse", "Run a saved analysis again. Its review analyses run too."),
    "followup": ("followup", "Check whether follow-up is long enough for a cure model."),
    "reconstruct": ("reconstruct", "Rebuild patients from a published Kaplan-Meier figure."),
    "interim": ("interim", "Forecast how much longer an ongoing trial must run."),
    "plan": ("plan", "Plan a trial: its size, its power, and whether it will tell cure from delay."),
    "simulate": ("simulate", "Compare the methods on simulated trials."),
}


def commands(loaded: Collection[str] = COMMANDS) -> typer.Typer:
    """The commands that are not `loaded` are only listed."""
    # Plain help and tracebacks: the decorated ones read brackets as markup and print patients' data as
    # locals.
    program = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    program.callback(invoke_without_command=True)(_without_a_command)
    for name, (_, summary) in COMMANDS.items():
        function = _function(name) if name in loaded else lambda: None
        program.command(name, help=f"{summary}\n\n{inspect.getdoc(function) or ''}")(function)
    return program


def _function(name: str) -> Callable[..., None]:
    return getattr(import_module(f"curecore.cli.{COMMANDS[name][0]}"), name)


def _without_a_command(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Cure models with multiple imputation. With no command, open the dashboard."""
    if version:
        print(f"curecore {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        _function("app")()


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. A refusal is a plain message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a redirected one may default to a code page without "≥"
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    given = sys.argv[1:] if arguments is None else arguments
    try:
        commands([word for word in given if word in COMMANDS][:1])(args=arguments, prog_name="curecore")
    except CureError as error:
        tell(f"Error: {error}")
        sys.exit(REFUSED)
