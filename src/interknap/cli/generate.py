"""`interknap generate`."""

from typing import Any

import click

from interknap.cli import console
from interknap.cli.flags import Share


@click.command()
@click.argument("kind")
@click.option("--items", type=int, required=True, metavar="N", help="Number of items.")
@click.option(
    "--seed", type=int, required=True, metavar="S", help="The same seed gives the same instance."
)
@click.option(
    "--output", "-o", required=True, metavar="FILE", help="Save as .ki, .json, .csv or .mps."
)
@click.option("--budgets", type=int, metavar="K", help="Number of budgets.  [default: 1]")
@click.option("--capacities", type=int, metavar="T", help="Number of capacities.  [default: 1]")
@click.option(
    "--coefficient-range",
    type=int,
    metavar="R",
    help="Coefficients are drawn from 1 to R.  [default: 1000]",
)
@click.option("--budget-share", type=Share(), help="Of each total cost.  [default: 20%]")
@click.option("--capacity-share", type=Share(), help="Of each total weight.  [default: 20%]")
def generate(kind: str, items: int, output: str, **flags: Any) -> None:
    """Write a seeded instance of a standard family.

    \b
    KIND is one of:
      uncorrelated                  subset-sum       circle
      weakly-correlated             even-odd         spanner
      strongly-correlated           similar-weights  unit-costs
      inverse-strongly-correlated   profit-ceiling   heavy-tails
      almost-strongly-correlated
      multiple-strongly-correlated
    """
    import interknap

    given = {name: value for name, value in flags.items() if value is not None}
    with console.reader_may_leave():
        interknap.write(interknap.generate(kind, items, **given), output)
    if output != "-":
        console.say(f"Saved the instance in {output}")
