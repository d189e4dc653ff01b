"""The exact spectra λ and μ of a code, or of a circuit."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from symci.base.display import Displayed
from symci.base.errors import InputError, quoted
from symci.codes.experiments import Experiment
from symci.codes.graph import Code
from symci.codes.inputs import ResultOfCode
from symci.engines.spectra.polynomials import EXPANDED, Ring
from symci.engines.spectra.rows import Row, SpectrumTables, TableArrays, arrays_of
from symci.noise.interface import Noise


@dataclass(frozen=True, repr=False)
class Spectrum(Displayed, ResultOfCode):
    """The nonzero eigenvalues of a code's output, as exact polynomials, from `symci.spectrum`.

    With n system and r reference vertices, an eigenvalue is s·λ, s·μ/2^r or s·`mu_pre`. With no
    `channel`, the factor s is p0^n and the variables are q_i = p_i/p0. With one, s is
    1/`denominator` and the variable is x. In the enumerator form, s is the probability of no error,
    and the variables are the distinct ratios to it.

    An erased qubit is replaced by the maximally mixed state, and the flags that say which qubits
    were erased are part of the output B. So each table covers every pattern of erasures, and its
    eigenvalues still sum to 1. The heralds of Stim's noise are such flags.

    For a circuit, s·λ is the probability of one pattern of detectors and observables, and s·μ that
    of one pattern of detectors. Here r is its number of logical qubits, and each pattern of
    detectors counts 2^r times. So its value too is the entropy of s·μ/2^r less that of s·λ.

    Attributes:
        code: The code, or the circuit.
        channel: The family of noise, or None for any Pauli channel.
        by: "value" for a row for each distinct polynomial, "orbit" for one for each orbit of
            subsets of the vertices.
        engine: What computed it, or "file". Comparisons ignore it.
        denominator: 1 unless the polynomials are in x.
        lam: The `Row`s of σ_BR, the output together with the reference.
        mu: Those of σ_B, the output alone.
        mu_pre: Those of ω_B, the noisy graph state of the system alone. A circuit has none,
            and CoffeeCode's files lack them.
        form: "enumerator" for a family's weight enumerators, and otherwise "expanded".

    Example:
        >>> import symci
        >>> table = symci.spectrum("1-in-2", "depolarizing", form="enumerator")
        >>> table.variables, table.lam[0].polynomial
        (('q',), q^2 + 1)
    """

    code: Code | Experiment
    channel: Noise | None
    by: str
    engine: str = field(compare=False)
    denominator: int
    lam: Sequence[Row]
    mu: Sequence[Row]
    mu_pre: Sequence[Row]
    form: str = EXPANDED

    @property
    def ring(self) -> Ring:
        """@private What the variables and the factor s stand for."""
        return Ring.of(self.code, self.channel, self.form)

    @property
    def n_reference(self) -> int:
        """@private The r of μ/2^r."""
        return self.code.k if isinstance(self.code, Experiment) else self.code.n_reference

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, in the order of each term's exponents."""
        return self.ring.context.names()

    def arrays(self, table: str = "lam") -> TableArrays:
        """One table as numpy arrays.

        Args:
            table: "lam", "mu" or "mu_pre".

        Returns:
            A named tuple of `multiplicities` (rows), `coefficients` (rows, monomials) and
            `exponents` (monomials, variables). An array is int64, or holds Python integers where
            its entries may not fit.

        Raises:
            InputError: There is no such table.
            LimitError: The matrix would pass the limit on memory.

        Example:
            >>> import symci
            >>> single = symci.spectrum("single", "depolarizing")
            >>> multiplicities, coefficients, exponents = single.arrays("lam")
            >>> multiplicities.tolist(), coefficients.tolist(), exponents.tolist()
            ([1, 3], [[3, -3], [0, 1]], [[0], [1]])
        """
        if table not in SpectrumTables._fields:
            raise InputError(
                f"The tables of a spectrum are 'lam', 'mu' and 'mu_pre', not {quoted(table)}."
            )
        return arrays_of(getattr(self, table), len(self.variables))

    def __repr__(self) -> str:
        sizes = f"{len(self.lam)} λ rows, {len(self.mu)} μ rows"
        return f"<Spectrum of {self.code.name} by {self.by}: {sizes}>"
