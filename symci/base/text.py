"""A user's text stays text: no name can start a line, move the cursor or reorder the output."""

import unicodedata

# Controls, invisible marks such as those of direction, surrogates, and the separators of lines and
# paragraphs.
_ACTIVE_CATEGORIES = {"Cc", "Cf", "Cs", "Zl", "Zp"}
# A cell that starts with one of these is a formula to a spreadsheet, or loses that character.
_ACTIVE_IN_A_CELL = ("=", "+", "-", "@", "\t", "\r", "'")


def printable(text: str) -> str:
    r"""The text on one line, with Python's escape for each character that a terminal acts on.

    >>> print(printable("λ\nholds:\x1b[2J\u202e"))
    λ\nholds:\x1b[2J\u202e
    """
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in _ACTIVE_CATEGORIES else c for c in text
    )


def counted(count: int, noun: str) -> str:
    """The number, and the noun with its plural s.

    >>> counted(1, "fault"), counted(1200, "fault")
    ('1 fault', '1,200 faults')
    """
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def spreadsheet_text(text: str) -> str:
    """The text as a cell that no spreadsheet runs.

    >>> spreadsheet_text("=1+1")
    "'=1+1"
    """
    cell = text.replace("\0", "")
    return "'" + cell if cell.startswith(_ACTIVE_IN_A_CELL) else cell


class _Name(str):
    """A name that is compared and stored as given, and is `printable` in any f-string."""

    def __format__(self, layout: str) -> str:
        return format(printable(str(self)), layout)


def keep_as_text(owner: object, *fields: str) -> None:
    r"""Make these fields of a frozen dataclass safe to format.

    Each class that holds a name calls it when it is made.

    >>> import symci
    >>> code = symci.code("single", name="a\nb")
    >>> code, code.name == "a\nb"
    (<Code a\nb: 1 system, 1 reference>, True)
    """
    for field in fields:
        text = getattr(owner, field)
        if isinstance(text, str) and not text.isprintable():
            object.__setattr__(owner, field, _Name(text))
