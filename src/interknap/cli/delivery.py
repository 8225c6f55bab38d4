"""Hand over an answer in each form that was asked for, so that no failure loses the others."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interknap.cli import console
from interknap.cli.live import Display
from interknap.cli.stops import answer_of, was_stopped
from interknap.errors import InputError

if TYPE_CHECKING:
    from interknap.instance import Instance

NOT_WRITTEN = 2


class Delivery:
    """Takes `--json`, `--output` and `--report` out of a command's flags."""

    def __init__(self, file: str, flags: dict[str, Any]) -> None:
        self._file, self._aux = file, flags["aux"]
        self._as_json: bool = flags.pop("as_json")
        self.output: str | None = flags.pop("output")
        self.report: str | None = flags.pop("report", None)
        self.status = 0

    def check(self, *, rows: int = 0, plan: str | None = None) -> None:
        """Refuse what could not be saved now, rather than after a long solve."""
        if self.output is None and self.report is None:
            return
        from interknap.formats import files_of
        from interknap.formats.results import check_result_path
        from interknap.formats.writing import check_target

        inputs = ["-"] if self._file == "-" else list(map(str, files_of(self._file, self._aux)))
        inputs += [] if plan is None else [plan]
        if self.output is not None:
            check_result_path(self.output, rows)
            check_target(self.output, inputs)
        if self.report is not None:
            if Path(self.report).suffix.lower() not in (".html", ".htm"):
                raise InputError(
                    f"--report: expected a name that ends in .html, but got {self.report!r}"
                )
            check_target(self.report, inputs)

    def give(self, instance: Instance, answer: Any, text: Callable[[Instance, Any], str]) -> None:
        """Save the answer, then print its `text`, or its fields as JSON."""
        if self.output == "-":  # standard output then holds only the saved form
            with self._attempt("standard output"), console.reader_may_leave():
                _save(instance, answer, "-")
            return
        saved = False
        try:
            if self.output is not None:
                with self._attempt(self.output):
                    _save(instance, answer, self.output)
                    saved = True
        finally:
            with self._attempt("standard output"):
                console.show(_json(answer) if self._as_json else text(instance, answer))
        if saved:
            console.say(f"Saved the result in {self.output}")

    def give_report(self, instance: Instance, answer: Any, options: dict[str, Any] | None) -> None:
        """`options` are for the page's budget curve; a sweep is its own, and gives None.

        The page does without a curve after a stop, or if there is no memory for it.
        """
        if self.report is None:
            return
        curve = ()
        if options is not None and not was_stopped():
            try:
                curve = _curve(instance, answer, options)
            except (KeyboardInterrupt, Exception) as error:
                _expected(error)
        with self._attempt(self.report):
            from interknap.report.page import write_report

            write_report(instance, answer, self.report, curve=curve, title=Path(self._file).name)
            console.say(f"Saved the report in {self.report}")

    @contextmanager
    def _attempt(self, place: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            cause = console.describe(_expected(error))
            place = "" if place in cause else f"{place}: cannot be written: "
            console.say(f"Error: {place}{cause}")
            self.status = NOT_WRITTEN


def _expected(error: BaseException) -> BaseException:
    """An error that is no fault of ours, with any lack of memory as such. Others are raised."""
    from interknap.problem.stops import is_out_of_memory

    if is_out_of_memory(error):
        return MemoryError()
    if isinstance(error, InputError | OSError | KeyboardInterrupt):
        return error
    raise error


def _curve(instance: Instance, answer: Any, options: dict[str, Any]) -> Any:
    from interknap.report.page import context_curve

    with Display("Curve for the report") as display:
        return answer_of(lambda: context_curve(instance, answer, options, display.steps))


def _save(instance: Instance, answer: Any, path: str) -> None:
    from interknap.formats.results import write_result

    write_result(instance, answer, path)


def _json(answer: Any) -> str:
    from interknap.formats.results import saved_fields

    return json.dumps(saved_fields(answer))
