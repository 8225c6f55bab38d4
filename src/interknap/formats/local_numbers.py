"""Numbers as people write them: 1,234.5 or 1.234,5 or € 1 234,50.

A column of a million cells has only a few shapes, such as `$9,999.99`. Each shape is judged once,
and whole columns are then rewritten with string operations.
"""

import re
from typing import NamedTuple

from interknap.errors import InputError
from interknap.formats.numerals import LONGEST_NUMERAL, Place, numbers_from
from interknap.inputs.checks import TOO_LONG, Row, brief

MARKS = {"point": ".", "comma": ","}
CURRENCY_CODES = "USD EUR GBP JPY CHF CAD AUD NZD CNY INR SEK NOK DKK PLN CZK HUF BRL MXN ZAR KRW"
_CURRENCY = "|".join(
    [r"[A-Z]{0,2}[$¢£¤¥฿\u20a0-\u20c0￥￡＄]", r"kr\.?|Fr\.|zł|Kč|Ft", *CURRENCY_CODES.split()]
)
_CELL = re.compile(rf"(?:({_CURRENCY}) *)?([-+09.,][-+09.,' eE]*?) *({_CURRENCY})?")
_PLAIN_FORMS = ("０１２３４５６７８９．，\xa0\u202f\u2009’−", "0123456789.,   '-")
_LEADING_ZERO = re.compile(rb"0(?<![0-9.,']0)(?<![0-9] 0)")
_ALL_NINES = bytes.maketrans(b"012345678\1", b"9999999990")


_SIGN = rf"(?:(?:{_CURRENCY}) *)?"
_SHORTHANDS = {
    rf"^{_SIGN}[-–—](?: *(?:{_CURRENCY}))?$": "0",
    r"(?<=[0-9])[.,][-–—]{1,2}(?=$| )": "",
    rf"^({_SIGN})\(({_SIGN})([0-9][^()\n]*)\)": r"\1\2-\3",
    rf"^-((?:{_CURRENCY}) *)": r"\1-",
    r"(?i)^\+?(?:inf|infinity|∞)$": "inf",
}
"""An accountant's dash, 12,- for 12,00, a loss in brackets, -$5, and infinity."""


def spelled_out(cells: str) -> str:
    """Cells, one to a line, with each shorthand as a number."""
    if any(sign in cells for sign in ("(", "–", "—", "∞", "nf", "NF")) or (
        "-" in cells and re.search("-(?![0-9])", cells)
    ):
        for shorthand, number in _SHORTHANDS.items():
            cells = re.sub(shorthand, number, cells, flags=re.M)
    return cells


def looks_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number, though perhaps a faulty one."""
    return bool(re.match(rf"[-−+(]?{_SIGN}[-−+(.,]?\d|#.|(?i:inf(?:inity)?|[-–—∞])$", cell))


def _in_plain_forms(cells: str) -> str:
    if not cells.isascii():
        for form, plain in zip(*_PLAIN_FORMS, strict=True):
            cells = cells.replace(form, plain)  # many times faster than `translate`
    return cells


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    grouped = "|".join(rf"9{{1,3}}(?:[{separator}]999)+" for separator in (other, " ", "'"))
    lakhs = r"|9{1,2}(?:,99)+,999" if other == "," else ""
    return re.compile(
        rf"[-+]?(?:(?:{grouped}{lakhs}|[09]+)(?:[{mark}][09]*)?|[{mark}][09]+)(?:[eE][-+]?[09]+)?"
    )


_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


class Sighting(NamedTuple):
    """A cell that a message can point to."""

    place: str
    cell: str

    def __str__(self) -> str:
        return f"{self.place}: {brief(self.cell)}"


class Notation:
    """Learns the decimal mark from all cells of a file, and then reads them."""

    def __init__(self) -> None:
        self._needs: dict[str, Sighting] = {}
        """For each mark, the first cell that can be read with it alone."""
        self._doubtful: dict[str, Sighting] = {}
        """For each mark, the first cell in which it may also set off thousands."""
        self._judged: set[tuple[str, bytes]] = set()
        self._hint: str | None = None
        self._currencies: dict[str, Sighting] = {}
        self._currency_of: dict[str, str] = {}

    def study(self, cells: str, column: str, place: Place) -> None:
        """Take note of `cells`, one to a line, and refuse any that is no number."""
        cells = _in_plain_forms(cells)
        data = f"\n{cells}\n".encode(errors="replace")
        if b"\n\n" not in data and not data.translate(None, b"0123456789\n"):
            return
        # A leading zero stays, since 0,125 has no thousands.
        data = _LEADING_ZERO.sub(b"\1", data.replace(b"\1", b"?"))
        shapes = data.translate(_ALL_NINES).split(b"\n")[1:-1]
        texts: list[str] = []
        for shape in dict.fromkeys(shapes):
            if (column, shape) not in self._judged:
                texts = texts or cells.split("\n")
                at = shapes.index(shape)
                self._judge(shape.decode(), column, Sighting(place(at), texts[at]))
                self._judged.add((column, shape))

    def _judge(self, shape: str, column: str, seen: Sighting) -> None:
        if not shape:
            raise InputError(f"{seen.place}: the cell is empty; enter a number or delete the row")
        if shape == "inf":
            return
        if len(shape) > LONGEST_NUMERAL:
            raise InputError(f"{seen} {TOO_LONG}")
        parts = _CELL.fullmatch(shape)
        marks = [mark for mark, form in _GRAMMARS.items() if parts and form.fullmatch(parts[2])]
        if not parts or not marks or (parts[1] and parts[3]):
            raise InputError(f"{seen} is not a number")
        if currency := parts[1] or parts[3]:
            self._currencies.setdefault(currency, seen)
            if (first := self._currency_of.setdefault(column, currency)) != currency:
                raise InputError(f"{seen} is in another currency than {first}, above it")
        if len(marks) == 1:
            self._needs.setdefault(marks[0], seen)
            return
        for mark, sign in MARKS.items():
            if sign in parts[2]:
                self._doubtful.setdefault(mark, seen)
        if "," in parts[2] and parts[1] in ("$", "US$", "£", "¥", "₹"):
            self._hint = "point"  # whoever writes $1,200 means thousands

    def settle(self, decimal: str | None, point_is_usual: bool) -> str | None:
        """The decimal mark, or None if no cell has one. `decimal` is the user's word on it."""
        if decimal:
            for mark, seen in self._needs.items():
                if mark != decimal:
                    raise InputError(f"{seen} is not a number with a decimal {decimal}")
            return decimal
        if len(self._needs) > 1:
            point, comma = self._needs["point"], self._needs["comma"]
            raise InputError(
                f"{comma} needs a decimal comma, but {point} a decimal point; write them alike"
            )
        if self._needs or self._hint:
            return next(iter(self._needs), self._hint)
        for mark, seen in self._doubtful.items():
            if mark == "comma" or not point_is_usual:
                raise InputError(two_ways(seen))
        return "point" if self._doubtful else None

    def numbers(self, cells: str, mark: str | None, place: Place, **allowed: bool) -> Row:
        """The values of cells that were studied."""
        cells = _in_plain_forms(cells)
        for currency in sorted(self._currencies, key=len, reverse=True):
            cells = cells.replace(currency, "")
        for separator in (" ", "'", "." if mark == "comma" else ","):
            cells = cells.replace(separator, "")
        return numbers_from(cells.replace(",", "."), place, **allowed)

    @property
    def only_mark(self) -> str | None:
        """The mark that some cell cannot do without."""
        return next(iter(self._needs), None)


def two_ways(seen: Sighting) -> str:
    whole = re.sub("[^0-9]", "", seen.cell)
    return (
        f"{seen} could be {whole} or {whole[:-3]}.{whole[-3:]}; say which sign marks decimals "
        "with --decimal point or --decimal comma"
    )
