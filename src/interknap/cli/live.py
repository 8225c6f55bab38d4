"""Progress on standard error, where that is a terminal and the run is not over at once."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from interknap.result import Update

_DELAY_SECONDS = 0.5


class _Display:
    """One line that a thread of its own draws, so that the run only ever stores its news."""

    def __init__(self, *, bar: bool) -> None:
        self.news: dict[str, Any] = {}
        self._bar = bar
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._draw, daemon=True)

    def __enter__(self) -> _Display:
        if is_watched():
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        if self._thread.is_alive():
            self._thread.join()

    def _draw(self) -> None:
        while not self._over.wait(_DELAY_SECONDS):
            if self.news:
                break
        else:
            return
        from rich import progress
        from rich.console import Console

        columns = [
            progress.SpinnerColumn("line"),
            progress.TextColumn("{task.description}", markup=False),
        ]
        if self._bar:
            columns += progress.BarColumn(), progress.MofNCompleteColumn()
            columns.append(progress.TimeRemainingColumn())
        with (
            suppress(OSError),
            progress.Progress(  # the terminal may be gone
                *columns,
                console=Console(stderr=True),
                transient=True,
                auto_refresh=False,
                redirect_stdout=False,
            ) as line,
        ):
            task = line.add_task(**self.news)
            while not self._over.wait(0.15):
                line.update(task, refresh=True, **self.news)


def is_watched() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def live_bounds() -> Iterator[Callable[[Update], None] | None]:
    """Yields the `on_progress` of a solve."""
    from interknap.report.wording import amount, percent

    def show(update: Update) -> None:
        display.news = {
            "description": f"value {amount(update.value)}, "
            f"lower bound {amount(update.lower_bound)}, gap {percent(update.gap)}, "
            f"{update.seconds:.0f} s (Ctrl-C keeps this plan)"
        }

    with _Display(bar=False) as display:
        yield show if is_watched() else None


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function that takes how many steps are finished, and their total."""

    def show(finished: int, total: int) -> None:
        display.news = {"description": description, "completed": finished, "total": total}

    with _Display(bar=True) as display:
        yield show
