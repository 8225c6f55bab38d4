"""Keep a file up to date with the rows of a running sweep."""

import os
import time
from collections.abc import Callable, Sequence

from interknap.errors import InputError
from interknap.formats.results import check_result_path, save_sweep
from interknap.formats.source import FilePath
from interknap.formats.writing import check_target
from interknap.inputs.warning import warn
from interknap.instance import Instance
from interknap.result import Result

# Each save writes the whole file anew, so saves may take only this much of the sweep's time.
_FREE_SECONDS = 0.25
_SHARE_OF_TIME = 0.1


class RowSaver:
    def __init__(
        self, instance: Instance, path: FilePath, rows: Callable[[], Sequence[Result]]
    ) -> None:
        check_result_path(path)
        check_target(path)
        self._instance, self._path, self._rows = instance, path, rows
        # What goes down a pipe cannot be replaced, so it is left to the caller.
        self._is_file = path != "-" and (os.path.isfile(path) or not os.path.exists(path))
        self._started = time.perf_counter()
        self._spent = 0.0
        self._is_stale = self._has_warned = False

    def note_row(self) -> None:
        self._is_stale = True
        self.save_if_due()

    def save_if_due(self, *_: int) -> None:
        allowance = _FREE_SECONDS + _SHARE_OF_TIME * (time.perf_counter() - self._started)
        if self._is_stale and self._spent <= allowance:
            self.save()

    def save(self) -> None:
        """A failure only warns, since the rows themselves must still reach the caller."""
        before = time.perf_counter()
        try:
            if self._is_file and (rows := self._rows()):
                save_sweep(self._instance, rows, self._path)
        except InputError as error:
            if not self._has_warned:
                warn(f"the sweep's rows were not saved: {error}")
            self._has_warned = True
        self._is_stale = False
        self._spent += time.perf_counter() - before
