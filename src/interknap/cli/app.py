"""The commands, and the exit status for each way that they end."""

from collections.abc import Sequence

import click

from interknap import __version__
from interknap.cli import console
from interknap.cli.batch import batch
from interknap.cli.cheapest import cheapest
from interknap.cli.compile import compile_ahead
from interknap.cli.convert import convert
from interknap.cli.evaluate import evaluate
from interknap.cli.fortify import fortify
from interknap.cli.generate import generate
from interknap.cli.importance import importance
from interknap.cli.solve import solve
from interknap.cli.stops import stopped_status, was_stopped, watching_for_stops
from interknap.cli.sweep import sweep
from interknap.errors import InputError

BAD_INPUT = 2


class _CommandsInOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_CommandsInOrder,
    commands=[
        *(solve, evaluate, sweep, cheapest, importance, fortify),
        *(batch, convert, generate, compile_ahead),
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Run 'interknap COMMAND --help' for the options of a command.",
)
@click.version_option(__version__, message="interknap %(version)s")
def app() -> None:
    """Solve knapsack interdiction.

    A leader spends a budget on costs to interdict items. A follower then packs the remaining
    items for profit, within a capacity on weights. Which plan leaves the follower the least?
    """


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    with console.plain_messages(), watching_for_stops():
        try:
            # Given a list, Click expands no wildcards on Windows, so names reach us as typed.
            status = app.main(list(arguments), "interknap", standalone_mode=False)
            return status or (stopped_status() if was_stopped() else 0)
        except click.ClickException as error:
            error.show()
            return BAD_INPUT
        except (KeyboardInterrupt, Exception) as error:
            # Libraries turn Ctrl-C into errors of their own, for example during an import.
            if was_stopped() or isinstance(error, KeyboardInterrupt | click.Abort):
                console.say("Interrupted.")
                return stopped_status()
            if not isinstance(error, InputError | OSError | MemoryError):
                raise
            console.say(f"Error: {console.describe(error)}")
            return BAD_INPUT
