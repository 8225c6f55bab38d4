"""The `convert` command."""

from typing import Any

import click

from interknap.cli import console
from interknap.cli.reading import load, reading_options


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option("--to", metavar="NAME", help="The format to write, if OUT's extension does not say.")
@reading_options
def convert(source: str, target: str, to: str | None, **reading: Any) -> None:
    """Write an instance in another format.

    OUT ends in .ki, .json, .csv, .tsv or .xlsx, or in .mps or .lp for MibS, which also writes the
    .aux file. A warning names whatever that format cannot hold. - is standard input or output.
    """
    from interknap.formats import files_of, write
    from interknap.formats.writer import files_written
    from interknap.formats.writing import check_target

    targets = files_written(target, to)
    for path in targets:
        check_target(path, [source, *files_of(source, reading["aux"])])
    instance = load(source, reading).instance
    with console.reader_may_leave():
        write(instance, target, format=to)
    if target != "-":
        items = f"{len(instance):,} item{'s' * (len(instance) != 1)}"
        console.say(f"Wrote {items} to {' and '.join(map(str, targets))}.")
