"""The words that mark a file or a compiler's flag as one that may hold a key."""

import re

SECRET_WORD = re.compile(
    r"(?<![a-z])(lic|licen[cs]es?|secrets?|credentials?|passw(or)?ds?|token"
    r"|(api|access|private)[-_]?keys?)(?![a-z])|\.key$|^key(\.txt)?$",
    re.IGNORECASE,
)
"""These make a secret of a file that is not code. `license.h` is needed to compile."""


def may_hold_a_secret(flags: str) -> bool:
    """Whether a compiler's flags may define one, as `-DLICENSE_KEY=...` does."""
    return bool(SECRET_WORD.search(re.sub(r"(?<!\S)-D", " ", flags)) or "KEY" in flags.upper())
