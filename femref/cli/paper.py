"""`femref paper`."""

import json
import textwrap
from pathlib import Path
from typing import Any

import click

import femref
from femref.cli import options
from femref.cli.run import resumable
from wf.cli.terminal import overwrite_option
from wf.cracks import typed
from wf.output import as_csv, check_output, write


@click.command("paper")
@click.argument("name", metavar="[NAME]", required=False)
@click.option("--table", "tables", multiple=True, help="Only this table.  [default: all]")
@options.quality_option()
@options.jobs_option
@click.option(
    "--out", "folder", metavar="DIR", type=click.Path(path_type=Path),
    help="Keep the studies here, with their reports.",
)  # fmt: skip
@click.option("--csv", "csv_path", type=click.Path(path_type=Path), help="Write all values here.")
@overwrite_option
@options.json_option
def paper_command(
    name: str | None,
    tables: tuple[str, ...],
    csv_path: Path | None,
    overwrite: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Compute a source paper's tables again, and print its values beside them.

    NAME is her-chang, toor, meshii, kasivitamnuay or wu. Without it, the tables are listed.
    """
    from femref.checks.papers.running import PAPERS

    if name is None:
        if tables or csv_path or as_json or given["folder"]:
            raise femref.InputError(f"the paper is missing; name one of {', '.join(PAPERS)}")
        for key, paper in PAPERS.items():
            click.echo(textwrap.fill(f"{key}: {paper.citation}", 100, subsequent_indent="  "))
            for table, recipe in paper.tables.items():
                click.echo(f"  --table {table:12}{recipe.title}")
        return
    citation = PAPERS[typed.name("paper", name, PAPERS)].citation
    if csv_path is not None:
        check_output(csv_path, overwrite=overwrite)
    with resumable():
        made = femref.paper(name, *tables, progress=True, **given)
    rows = [row for table in made for row in table.to_rows()]
    text = "\n\n".join([textwrap.fill(citation, 100), *map(str, made)])
    notes = {table.name: {"title": table.title, "notes": table.notes} for table in made}
    document = {"format": 1, "citation": citation, "tables": notes, "values": rows}
    click.echo(json.dumps(document) if as_json else text)
    if csv_path is not None:
        keys = dict.fromkeys(key for table in made for own in table.entries for key in own.keys)
        in_order = [dict.fromkeys(["table", *keys]) | row for row in rows]
        write(csv_path, as_csv(in_order).encode(), overwrite=overwrite)
