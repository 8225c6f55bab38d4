"""Progress on standard error, where that is a terminal and the run is not over at once."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from interknap.result import Update

_DELAY_SECONDS = 0.5
_REDRAW_SECONDS = 0.15
PLAN = "value {value}, lower bound {bound}, gap {gap}, {seconds} s (Ctrl-C keeps this plan)"


class Display:
    """One line that a thread of its own draws, so that the run only ever stores its news."""

    def __init__(self, label: str = "") -> None:
        self.finished = 0
        self.finished_before: int | None = None
        """The first count of steps that was reported."""
        self._label = label
        self._news: Callable[[], dict[str, Any]] | None = None
        self._is_watched = sys.stderr is not None and sys.stderr.isatty()
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._draw_when_due, daemon=True)

    def __enter__(self) -> Display:
        if self._is_watched:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        if self._thread.is_alive():
            self._thread.join()

    def steps(self, finished: int, total: int) -> None:
        """Show a bar, under the display's label."""
        self.finished = finished
        if self.finished_before is None:
            self.finished_before = finished
        self._news = lambda: {"description": self._label, "completed": finished, "total": total}

    def bounds(self, template: str = PLAN) -> Callable[[Update], None] | None:
        """An `on_progress` that shows its figures in a sentence; None if nobody would see it."""
        from interknap.report.wording import amount, percent

        def show(update: Update) -> None:
            self._news = lambda: {
                "description": template.format(
                    value=amount(update.value),
                    bound=amount(update.lower_bound),
                    gap=percent(update.gap),
                    seconds=round(update.seconds),
                )
            }

        return show if self._is_watched else None

    def _draw_when_due(self) -> None:
        while not self._over.wait(_DELAY_SECONDS):
            if self._news is not None:
                with suppress(OSError):  # the terminal is gone
                    self._draw()
                return

    def _draw(self) -> None:
        from rich import progress
        from rich.console import Console

        words = (
            progress.SpinnerColumn("line"),
            progress.TextColumn("{task.description}", markup=False),
        )
        bar = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
        with progress.Progress(
            *words,
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
        ) as line:
            task = line.add_task("")
            while self._news is not None:
                news = self._news()
                line.columns = (*words, *bar) if "total" in news else words
                line.update(task, refresh=True, **news)
                if self._over.wait(_REDRAW_SECONDS):
                    return
