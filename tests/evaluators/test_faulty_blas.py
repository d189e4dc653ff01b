"""A wrong matrix product must end a proof, and never enter it."""

import ast
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symci
from symci.base.errors import SymciError
from symci.evaluators.arithmetic import limbs
from symci.evaluators.arithmetic.limbs import BASE, MAX_TERMS

true_matmul = np.matmul


def adding(*errors):
    """Each error is (row, column, amount), and goes into the last limb of a product."""

    def spoil(product):
        for row, column, amount in errors:
            product[-1, row, column] += amount

    return spoil


def zeroing_a_block(product):
    product[0, 2:, 2:] = 0


def exchanging_two_rows(product):
    product[:, [0, 1]] = product[:, [1, 0]]


def moving_a_unit_between_limbs(product):
    product[0, 1, 1] += 1
    product[1, 1, 1] -= 1


FAULTS = {
    "one unit": adding((3, 2, 1)),
    "a high bit": adding((0, 0, 2.0**50)),
    "a fraction": adding((1, 1, 0.25)),
    "not a number": adding((1, 1, np.nan)),
    "a huge number": adding((1, 1, 2.0**200)),
    "cancelling in a row": adding((1, 0, 7), (1, 3, -7)),
    "cancelling in a column": adding((0, 2, 2.0**40), (3, 2, -(2.0**40))),
    "cancelling in every row and column": adding((0, 0, 1), (0, 1, -1), (1, 0, -1), (1, 1, 1)),
    "cancelling between limbs": moving_a_unit_between_limbs,
    "a block": zeroing_a_block,
    "two rows": exchanging_two_rows,
}


def substitute(monkeypatch, spoil, which=0):
    """Spoils one call of `np.matmul`, and returns a list that grows with every call."""
    calls = []

    def matmul(left, right):
        product = true_matmul(left, right)
        if len(calls) == which:
            spoil(product)
        calls.append(product.shape)
        return product

    monkeypatch.setattr(np, "matmul", matmul)
    return calls


def random_digits(random, shape, is_complex):
    real, imaginary = random.integers(-BASE, BASE, (2, *shape)).astype(float)
    return real + 1j * imaginary if is_complex else real


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    "are_complex", [(False, False), (False, True), (True, False), (True, True)]
)
def test_a_wrong_product_is_refused(fault, are_complex, monkeypatch):
    random = np.random.default_rng(0)
    left = random_digits(random, (5, 4, 7), are_complex[0])
    right = random_digits(random, (5, 7, 6), are_complex[1])
    substitute(monkeypatch, FAULTS[fault], which=1)
    with pytest.raises(SymciError, match="BLAS .* wrong matrix product"):
        limbs.matmul(left, right)


@pytest.mark.parametrize("error", [1j, 1 - 1j, 0.5j])
def test_an_error_in_an_imaginary_part_is_refused(error, monkeypatch):
    digits = random_digits(np.random.default_rng(0), (3, 4, 4), True)
    substitute(monkeypatch, adding((2, 1, error)))
    with pytest.raises(SymciError, match="BLAS"):
        limbs.matmul(digits, digits)


@given(st.integers(0, 10**6), st.sampled_from([1, 5, 700, MAX_TERMS]), st.booleans(), st.booleans())
def test_a_right_product_passes(seed, terms, left_is_complex, right_is_complex):
    random = np.random.default_rng(seed)
    left_limbs, right_limbs, rows, columns = random.integers(1, 9, 4)
    left = random_digits(random, (left_limbs, rows, terms), left_is_complex)
    right = random_digits(random, (right_limbs, terms, columns), right_is_complex)
    assert limbs.matmul(left, right).shape == (min(left_limbs, right_limbs), rows, columns)


@pytest.mark.parametrize("channel", ["depolarizing", "ray:1,2,4"])
def test_a_certificate_is_neither_upheld_nor_refuted_after_a_wrong_product(
    channel, cli, tmp_path, monkeypatch
):
    state = symci.code({"n_system": 4, "rows": [[3, 0, 1, 1], [0, 1, 0, 2, 5]]})
    path = tmp_path / "proof.json"
    path.write_text(symci.certificate(state, channel, at="0.01"))
    calls = substitute(monkeypatch, adding())
    assert cli("verify", str(path)).status == 0
    for which in (0, len(calls) // 2, len(calls) - 1):
        substitute(monkeypatch, adding((0, 0, 1)), which)
        outcome = cli("verify", str(path))
        assert outcome.status == 2
        assert "BLAS" in outcome.err
        assert "Traceback" not in outcome.err


# The functions that multiply matrices by numpy, and why a proof or an exact polynomial is safe from
# a faulty BLAS.
PRODUCTS = {
    "tested": {"arithmetic/limbs.matmul", "arithmetic/limbs.gram"},
    "in integers": {"arithmetic/limbs.from_integers", "counting/counts.__call__"},
    "only suggestions": {
        "arithmetic/graded._factor",
        "arithmetic/entropy.refined_eigenvectors",
        "arithmetic/entropy.entropy",
    },
    "only estimates": {
        "blocks/patterns.sums",
        "series/floats",
        "any_channel/doubles",
        "spins/blocks.estimate",
        "spins/blocks.estimated_entropy",
    },
    "only plans": {
        "density/patterns.count_patterns",
        "spins/amplitudes.share_of_weights_along",
        "spins/costs",
        "spins/support.in_doubles",
    },
}


def may_call_blas(node):
    if isinstance(node, ast.Attribute):
        is_of_numpy = getattr(node.value, "id", "") == "np"
        names = (
            "matmul",
            "matvec",
            "vecdot",
            "vdot",
            "inner",
            "tensordot",
            "linalg",
            "convolve",
            "correlate",
            "cov",
        )
        return node.attr == "dot" or (is_of_numpy and node.attr in names)
    return isinstance(node, ast.MatMult)


def test_every_matrix_product_near_a_proof_is_accounted_for():
    root, known = Path(symci.__file__).parent, set().union(*PRODUCTS.values())
    found = set()
    for path in [
        path
        for layer in ("engines", "evaluators", "analysis")
        for path in (root / layer).rglob("*.py")
    ]:
        module = f"{path.parent.name}/{path.stem}"
        for function in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(function, ast.FunctionDef) and any(
                map(may_call_blas, ast.walk(function))
            ):
                found.add(module if module in known else f"{module}.{function.name}")
    assert found == known
