"""How errors that strike neighbours together move thresholds, at equal error per qubit.

The qubits lie on a ring. Each suffers DEPOLARIZE1(a), and each pair of neighbours DEPOLARIZE2(b).
A qubit is in two pairs, and 12 of a pair's 15 errors touch it. So it is struck a + 8b/5 times on
average, and the share of the pairs is the part 8b/5 of that.
"""

from decimal import Decimal
from fractions import Fraction
from math import floor
from pathlib import Path

import stim

import symci
from recipes.files import write_certificates, write_table

# Words of I alone are bare qubits, whose threshold is that of hashing.
CODES = ("IIIII", "1-in-5", "five-qubit", "IIIIIII", "1-in-7", "steane")
CODES += ("3-in-3", "T13", "T15", "T16")
SHARES = ("0", "0.25", "0.5", "0.75", "1")
LEVEL_PLACES = 10
ERROR_PLACES = 6


def arguments(share: str, level: Fraction) -> tuple[Fraction, Fraction]:
    """The a and b with this share of pairs. The level x of Stim's noise is the larger of them."""
    single, pair = 1 - Fraction(share), Fraction(share) * 5 / 8
    scale = level / max(single, pair)
    return single * scale, pair * scale


def ring(n: int, share: str) -> stim.Circuit:
    # At this level a and b are short decimals, so their ratio survives Stim's floats exactly.
    single, pair = arguments(share, level=Fraction(15, 100))
    noise = stim.Circuit()
    noise.append("DEPOLARIZE1", range(n), float(single))
    for qubit in range(n):
        noise.append("DEPOLARIZE2", [qubit, (qubit + 1) % n], float(pair))
    return noise


def error_per_qubit(share: str, level: Decimal) -> Fraction:
    """The probability that a qubit ends up with X, Y or Z. It rises with the level, up to 3/4.

    Each of the qubit's three faults depolarizes it, and their factors on its Bloch vector multiply.
    """
    single, pair = arguments(share, Fraction(level))
    shrinking = (1 - 4 * single / 3) * (1 - 16 * pair / 15) ** 2
    return 3 * (1 - shrinking) / 4


def row(share: str, result: symci.Threshold) -> dict[str, str]:
    """The threshold lies between two levels, and only digits on which both agree are written."""
    lower, upper = (
        floor(error_per_qubit(share, level) * 10**ERROR_PLACES)
        for level in (result.lower, result.upper)
    )
    if lower != upper:
        raise ValueError(f"{result} needs more places.")
    return {
        "code": result.code.name,
        "qubits": str(result.code.n),
        "share_of_pairs": share,
        "level": str(result.value),
        "error_per_qubit": str(Decimal(lower).scaleb(-ERROR_PLACES)),
    }


def table(folder: Path) -> None:
    rows, results = [], []
    for code in map(symci.code, CODES):
        for share in SHARES:
            noise = ring(code.n, share)
            result = symci.threshold(code, noise=noise, digits=LEVEL_PLACES, certify=True)
            if not result.last_proved:
                raise ValueError(f"{result} may not be the last change of sign.")
            rows.append(row(share, result))
            results.append(result)
    write_certificates(folder, "correlations", results)
    write_table(folder, "correlations", rows)
