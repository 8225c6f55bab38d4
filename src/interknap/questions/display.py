"""How the answers to questions show themselves, at a prompt and in a notebook."""

from abc import ABC, abstractmethod
from html import escape

from interknap.result import Result


class Displayed(ABC):
    @abstractmethod
    def _shown(self) -> dict[str, object]: ...

    @staticmethod
    def _listed(positions: tuple[int, ...], result: Result) -> str:
        """A short list of items, by the names that the result knows."""
        return result._cut(positions)

    def __repr__(self) -> str:
        fields = ", ".join(f"{key}={text}" for key, text in self._shown().items())
        return f"{type(self).__name__}({fields})"

    def _repr_html_(self) -> str:
        cell = '<{0} class="tex2jax_ignore mathjax_ignore" style="text-align:left">{1}</{0}>'
        rows = "".join(
            f"<tr>{cell.format('th', key.replace('_', ' '))}{cell.format('td', escape(str(text)))}"
            for key, text in self._shown().items()
        )
        return f"<table><caption>{type(self).__name__}</caption>{rows}</table>"
