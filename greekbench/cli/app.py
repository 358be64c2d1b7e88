"""The `greekbench` command."""

import sys
from typing import Annotated

import typer

from greekbench.cli.commands import browsing, experiments, own_numbers
from greekbench.engine.garbage import collect_rarely
from greekbench.version import __version__

app = typer.Typer(
    help="Monte Carlo sensitivity experiments, checked against exact values and the literature.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"greekbench {__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


for command in (
    experiments.run,
    experiments.check,
    experiments.estimate,
    own_numbers.problems,
    own_numbers.validate,
    own_numbers.risk,
    browsing.list_,
    browsing.show,
    browsing.init,
    browsing.runs,
    browsing.report,
    experiments.contract,
    browsing.schema,
):
    app.command(command.__name__.rstrip("_"))(command)


def main() -> None:
    """The entry point of the `greekbench` command."""
    collect_rarely()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # A file or a pipe gets UTF-8 whatever the locale, so that its reader finds every ε in it.
    if hasattr(sys.stdout, "reconfigure") and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    app(prog_name="greekbench")
