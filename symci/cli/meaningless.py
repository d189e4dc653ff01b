"""Why a command lacks an option of noise that other commands take."""

from dataclasses import fields

from symci.cli.noise import NoiseOptions

_VARY = ("--vary", "--at")
_ALL = (
    "--channel",
    *_VARY,
    *(f"--{field.name.replace('_', '-')}" for field in fields(NoiseOptions)),
)
_FIX_ERASURE = "Fix the erasure with --erasure E."

# For each command, the options that it lacks and the reason.
_REASONS = {
    "ci": (
        ("--vary",),
        "a value belongs to fixed noise. For values along the erasure, give a range such as "
        "--erasure 0..0.5:0.05.",
    ),
    "codes": (_ALL, "the names of codes are the same under all noise."),
    "convert": (_ALL, "a code is the same under all noise."),
    "failure": (
        ("--vary", "--certificate"),
        "it gives a decoder's failure under fixed noise, and neither a threshold nor a proof of "
        "capacity. --erasure takes a range such as 0..0.5:0.05.",
    ),
    "formula": (_VARY, f"its variable is the Pauli noise. {_FIX_ERASURE}"),
    "graph": (_ALL, "a code's graph is the same under all noise."),
    "optimize": (_VARY, f"it seeks a high threshold in the Pauli noise. {_FIX_ERASURE}"),
    "polys": (_VARY, f"its variables are the Pauli noise. {_FIX_ERASURE}"),
    "rates": (_VARY, f"it compares rates as the Pauli noise grows. {_FIX_ERASURE}"),
    "search": (
        ("--vary",),
        f"it ranks codes by their threshold or rate in the Pauli noise. {_FIX_ERASURE}",
    ),
    "surface": (
        ("--channel", *_VARY),
        "it finds thresholds on every ray of Pauli noise at once. symci threshold takes one "
        "family.",
    ),
}


def refusal(command: str | None, flag: str | None) -> str | None:
    """The message for this option in this command, if there is a reason to give."""
    flags, reason = _REASONS.get(command or "", ((), ""))
    return f"{command} takes no {flag}, since {reason}" if flag in flags else None
