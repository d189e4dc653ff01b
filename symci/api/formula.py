"""A closed form, in the notation of the user's choice. sympy is imported once one is made."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from symci.base.display import Displayed
from symci.base.errors import InputError, option, quoted
from symci.base.rationals import Real
from symci.codes.graph import Code
from symci.codes.inputs import Input
from symci.engines.counting.choice import require_polynomials
from symci.noise.interface import Noise
from symci.noise.stim_noise import StimNoise
from symci.readers import channels, inputs
from symci.readers.inputs import CodeLike
from symci.render.latex.tex import assembled

if TYPE_CHECKING:
    from sympy import Expr, Symbol

    from symci.formulas.forms import Form

_FORMS = ("sum", "integral")


class Formula(Displayed):
    """The exact coherent information of a code in bits, or its low-noise series.

    Make one with `symci.formula`.

    Example:
        >>> print(formula("single", "bit-flip").sympy())
        Eta(x) + Eta(1 - x) + 1
    """

    def __init__(self, form: "Form", variant: str = "") -> None:
        self._form = form
        self._variant = variant

    def __repr__(self) -> str:
        return f"<Formula of {self._form.title}>"

    @cached_property
    def _for_programs(self) -> "Form":
        from symci.formulas.forms import tidied

        return tidied(self._form)

    @cached_property
    def _for_readers(self) -> "Form":
        from symci.formulas.forms import in_ratios, tidied

        return tidied(in_ratios(self._form))

    @property
    def symbols(self) -> "tuple[Symbol, ...]":
        """The arguments: p0, p1, p2, p3 or x, and then those lengths m and n that are symbols."""
        return self._form.arguments

    def sympy(self) -> "Expr":
        """Join the formula into one expression.

        Returns:
            An expression in `symbols`, for `sympy.lambdify`, or for `subs` and then `evalf`.

        Raises:
            LimitError: A sum that sympy needs written out has too many terms.

        Example:
            >>> cat = formula("m-in-n", "depolarizing", form="integral")
            >>> cat.sympy().subs(zip(cat.symbols, [0.1, 3, 5])).evalf(10)
            0.6259449061
        """
        from symci.formulas.symbolic import sympy_expression

        return sympy_expression(self._for_programs)

    def latex(self, *, standalone: bool = False, label: str | None = None) -> str:
        """Write the formula for a paper, with its noise and every symbol explained.

        Args:
            standalone: Make a whole document, and not a fragment.
            label: What to cite it by, in place of a label such as eq:steane-bb84.

        Returns:
            Numbered equations that need only amsmath, and fit one column of a two-column page.

        Raises:
            LimitError: The formula is too long for a paper.

        Example:
            >>> "1 + 21 q^4 + 42 q^6" in formula("steane", "depolarizing").latex()
            True
        """
        from symci.render.latex.formula import formula_latex

        return assembled([formula_latex(self._for_readers, self._variant)], standalone, label)

    def python(self) -> str:
        """Write the formula as a program.

        Returns:
            A file that needs only mpmath, and defines `coherent_information` with `symbols` as its
            arguments.

        Example:
            >>> "def coherent_information(x, n):" in formula("5-in-n", "bb84").python()
            True
        """
        from symci.render.notations.python import formula_python

        return formula_python(self._for_programs)

    def mathematica(self) -> str:
        """Write the formula for Mathematica.

        Returns:
            A definition of `coherentInformation`, with `symbols` as its arguments.

        Example:
            >>> "coherentInformation[x_, n_] :=" in formula("5-in-n", "bb84").mathematica()
            True
        """
        from symci.render.notations.mathematica import formula_mathematica

        return formula_mathematica(self._for_programs)


def _require_code(source: Input) -> Code:
    found = require_polynomials(source)
    if not isinstance(found, Code):
        raise InputError(
            f"{quoted(found.name)} is {found.kind}, which has no closed form. "
            f"{option('`symci polys`', 'symci.spectrum')} gives the polynomials of a circuit."
        )
    return found


def formula(
    code: CodeLike,
    channel: str | Noise | None = None,
    *,
    series: int | None = None,
    form: str = "sum",
    erasure: Real | None = None,
    noise: Any = None,
) -> Formula:
    """Find the closed form of a code's coherent information.

    Args:
        code: Anything that `symci.code` takes but a symmetric state or a circuit. In `5-in-n` the
            length stays a symbol, and in the integral form so do those of `m-in-n` and `m-in-5`.
        channel: A family, in whose level x to write. Otherwise the variables are p0, p1, p2, p3.
        series: Expand at low noise through this power of x, under depolarizing noise unless told
            otherwise.
        form: "sum" for a finite sum over syndromes, or "integral" for a series minus an integral.
            That is for a repetition code of any blocks, and costs the same at every length.
        erasure: The probability that each qubit is lost, and known to be.
        noise: In place of `channel`, error rates by qubit or Stim's noise, as for `symci.channel`.

    Returns:
        The formula, which can be written in LaTeX, Python, Mathematica or sympy.

    Raises:
        InputError: An argument is malformed, or the code has no formula of that form.
        LimitError: The formula would be too long.

    Example:
        >>> formula("single", "two-pauli", series=1).sympy()
        x*log(x)/log(2) + x*(-1/log(2) - 1) + 1
    """
    from symci.formulas.derivation import closed_form, has_symbolic_length
    from symci.formulas.probabilities import SymbolicNoise
    from symci.formulas.series import low_noise_series

    if form not in _FORMS:
        raise InputError(f"The form of a formula is 'sum' or 'integral', not {quoted(form)}.")
    as_integral = form == "integral"
    variant = form if as_integral else ""
    if not has_symbolic_length(code):
        code = _require_code(inputs.code(code))
    if series is None and channel is None and noise is None:
        any_pauli = SymbolicNoise(None, channels.erasure_probability(erasure))
        return Formula(closed_form(code, any_pauli, as_integral), variant)
    stated = channels.channel(channel, erasure=erasure, noise=noise)
    family = channels.require_channel(stated, "A formula")
    if isinstance(family, StimNoise):
        if has_symbolic_length(code):
            raise InputError(
                f"Stim's noise needs a code of a fixed size, which {quoted(code)} is not."
            )
        family = family.on_qubits(code.n)
    if series is None:
        return Formula(closed_form(code, SymbolicNoise(family), as_integral), variant)
    if as_integral:
        raise InputError(
            f"Give either {option('--series')} or {option('--form integral')}, not both."
        )
    if has_symbolic_length(code):
        raise InputError(f"A series needs a code of a fixed size, which {quoted(code)} is not.")
    return Formula(low_noise_series(inputs.graph_code(code), family, series), "series")
