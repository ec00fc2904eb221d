"""The commands that talk to a site."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tpgweb.cli.console import print_table, progress, remark

Url = Annotated[str, typer.Option(envvar="TPG_URL", help="The site's address.")]
Token = Annotated[str, typer.Option(envvar="TPG_TOKEN", help="From your account page, or `tpg token`.")]
Timeout = Annotated[float, typer.Option(help="Seconds to wait for the scores.")]
LOCAL = "http://127.0.0.1:8000"


def download(
    name: Annotated[str, typer.Argument(metavar="SET", help="Such as phase2 or core.")],
    out: Annotated[Path, typer.Option(help="Where to put the set's folder.")] = Path(),
    url: Url = LOCAL,
    token: Annotated[str, typer.Option(envvar="TPG_TOKEN", help="Not needed for public sets.")] = "",
) -> None:
    """Download a set into a folder of its name, and verify its checksums."""
    from leaderboard.client import Client

    with progress(f"Downloading {name}") as step:
        folder, count = Client(url, token).download(name, out, step)
    remark(f"Verified the zip and the checksums of its {count} instances.")
    print(folder)


def submit(
    file: Path,
    algorithm: Annotated[str, typer.Option(help="Its name on the boards. By default, the file's.")] = "",
    version: str = "1",
    track: Annotated[str, typer.Option(help="standard or open.")] = "standard",
    visibility: Annotated[
        str, typer.Option(help="public or private. By default a new entry is public.")
    ] = "",
    description: str = "",
    paper_url: str = "",
    code_url: str = "",
    url: Url = LOCAL,
    token: Token = "",
    timeout: Timeout = 1800,
    as_json: Annotated[bool, typer.Option("--json", help="Print the site's answer.")] = False,
) -> None:
    """Upload results, wait for them to be scored, and print the ranks by class or the problems."""
    import json

    from leaderboard.client import Client, problem_lines

    client = Client(url, token)
    about = {
        "algorithm": algorithm or file.stem,
        "version": version,
        "track": track,
        "visibility": visibility,
    }
    about |= {"description": description, "paper_url": paper_url, "code_url": code_url}
    with progress("Uploading"):
        submission = client.submit(file, about)
    remark(f"Accepted: {submission['url']}")
    with progress("Scoring", 1) as step:
        submission = client.wait(submission, timeout, step)
    for note in submission["notes"]:
        remark(f"Note: {note}")
    if as_json:
        print(json.dumps(submission, indent=2))
    if submission["status"] == "failed":
        remark(
            "\n".join(
                ["The upload was refused, and no board changed:", *problem_lines(submission["problems"])]
            )
        )
        raise typer.Exit(1)
    if not as_json:
        _print_ranks(submission["ranks"])


def _print_ranks(ranks: list[dict[str, Any]]) -> None:
    columns = ["set", "class", "rank", "ranked", "weighted_sum", "hypervolume_ratio"]
    print_table(columns, ([row[name] for name in columns] for row in ranks if row["rank"]), text_columns=2)
    for row in ranks:
        if row["class"] == "all" and row.get("reason") == "reused":
            remark(f"Not ranked on {row['set']}: it reuses published sequences.")
        elif row["class"] == "all" and row["lacking"]:
            remark(f"Not ranked on all of {row['set']}: it lacks {row['lacking']} of its instances.")


def trial(
    command: Annotated[
        list[str],
        typer.Argument(
            metavar="-- COMMAND...",
            help="Your program. In it, {instances} stands for a folder like that of a set, "
            "and {results} for the file to write.",
        ),
    ],
    entry: Annotated[int, typer.Option(help="The number in the address of your entry's page.")],
    results_name: Annotated[str, typer.Option(help="The name of the file in {results}.")] = "results.json",
    url: Url = LOCAL,
    token: Token = "",
    timeout: Timeout = 1800,
    as_json: Annotated[bool, typer.Option("--json", help="Print the outcome as JSON.")] = False,
) -> None:
    """Confirm an entry: run your program once on each of 25 fresh instances."""
    import json
    import shutil
    import subprocess
    import sys

    from generator import InputError
    from leaderboard.trial_taking import take_trial

    # Before the trial begins, because every trial is listed.
    if missing := [mark for mark in ("{instances}", "{results}") if mark not in " ".join(command)]:
        raise InputError(f"the command must hold {' and '.join(missing)}; see tpg trial --help")
    if not shutil.which(command[0]):
        raise InputError(f"there is no program {command[0]!r} to run")
    if Path(results_name).name != results_name or results_name in ("", ".."):
        raise InputError(f"--results-name takes the name of a file with no folder, not {results_name!r}")

    def solve(instances: Path, results: Path) -> None:
        words = [
            word.replace("{instances}", str(instances)).replace("{results}", str(results)) for word in command
        ]
        if status := subprocess.run(words, stdout=sys.stderr).returncode:
            raise InputError(f"{command[0]} ended with the status {status}, so nothing was uploaded")

    outcome = take_trial(solve, entry, url=url, token=token, results_name=results_name, seconds=timeout)
    if as_json:
        print(json.dumps(outcome._asdict(), indent=2))
    else:
        figures = [outcome.score, outcome.published_score, f"{outcome.seconds:.1f}"]
        header = ["score", "published_score", "seconds", "confirmed"]
        print_table(header, [[*figures, "yes" if outcome.confirmed else "no"]], text_columns=0)


COMMANDS = {"download": download, "submit": submit, "trial": trial}
