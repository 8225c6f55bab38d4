"""Compare headers and names as people do."""

import re
import unicodedata


def plain(text: str) -> str:
    """The text without regard to case, spacing and punctuation."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", text).casefold())
