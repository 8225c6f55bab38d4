"""Say at once when the mere reading of a file would break a limit. `solve` answers for the rest."""

import os
import re
from collections.abc import Mapping
from typing import Any

from interknap.errors import InputError
from interknap.inputs.options import checked_options
from interknap.inputs.warning import warn

# To read one number. These are on the low side, so that no false alarm is raised.
_BYTES = 20
_SECONDS = 1e-7
_MANY_NUMBERS = 6_000_000
_SAMPLES, _SAMPLE_BYTES = 16, 4096
_PACKED_BYTES_PER_NUMBER = 8


def check_file(path: str, options: Mapping[str, Any]) -> None:
    """Refuse a file beyond a memory limit that the user set; warn of one beyond the time limit."""
    if (numbers := _numbers_in(path)) < _MANY_NUMBERS:
        return
    limits = checked_options(**options)
    cause = f"{path} holds about {numbers / 1e6:,.0f} million numbers, and reading them takes"
    if "memory_limit" in options and numbers * _BYTES > limits.memory_limit:
        raise InputError(
            f"the memory limit of {limits.memory_limit // 10**6:,} MB cannot be kept: {cause} "
            f"{numbers * _BYTES // 10**6:,} MB or more; raise --memory-limit"
        )
    if numbers * _SECONDS > limits.time_limit:
        warn(
            f"the time limit of {limits.time_limit:g} s cannot be kept: {cause} "
            f"{numbers * _SECONDS:.0f} s or more before the limit starts"
        )


def _numbers_in(path: str) -> int:
    """An estimate, from samples spread over the file."""
    path = os.path.expanduser(path)
    if not os.path.isfile(path) or (size := os.path.getsize(path)) < 2 * _MANY_NUMBERS:
        return 0
    sample = b""
    with open(path, "rb") as file:
        for part in range(_SAMPLES):
            file.seek(size * part // _SAMPLES)
            sample += file.read(_SAMPLE_BYTES) + b" "
    if len(set(sample)) == 256:  # no text has every byte
        return size // _PACKED_BYTES_PER_NUMBER
    text = sample.replace(b"\0", b"")  # UTF-16
    return size * len(re.findall(rb"(?<![\w.])\d+(?:,\d+(?=[;\t]))?", text)) // len(sample)
