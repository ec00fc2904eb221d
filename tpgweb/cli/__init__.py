"""The `tpg` command. Its modules import nothing heavy until a command runs, so that `--help` is instant."""

import sys
from importlib import import_module

import typer

from tpgweb import __version__

# Each module lists its commands in COMMANDS, by name.
_PANELS = {
    "instances": "Instances",
    "results": "Results",
    "solve": "Results",
    "experiment": "Results",
    "client": "With a site",
    "site": "Running a site",
}

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _module, _panel in _PANELS.items():
    for _name, _command in import_module(f"{__name__}.{_module}").COMMANDS.items():
        app.command(_name, rich_help_panel=_panel, **getattr(_command, "options", {}))(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _tpg(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Show the version."),
) -> None:
    """Generate, solve and score combined assembly sequence planning and line balancing problems."""


def main() -> None:
    try:
        app(prog_name="tpg")
    except OSError as error:
        sys.exit(f"tpg: {error.filename}: {error.strerror}" if error.filename else f"tpg: {error}")
    except ValueError as error:
        from generator.errors import InputError

        if not isinstance(error, InputError):
            raise
        sys.exit(f"tpg: {error}")
