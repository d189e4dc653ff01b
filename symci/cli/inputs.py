"""What CODE stands for on the command line."""

import symci
from symci.errors import quoted
from symci.export.spectrum_reader import is_spectrum_file


def read_codes(source: str, n_environment: int | None) -> list[symci.Code]:
    """A saved spectrum is checked against its graph, and then stands for it."""
    if is_spectrum_file(source):
        return [symci.code(spectrum.code, n_environment=n_environment) for spectrum in symci.load_all(source)]
    return [symci.code(source, n_environment=n_environment)]


def read_one_code(source: str, n_environment: int | None) -> symci.Code:
    found = read_codes(source, n_environment)
    if len(found) > 1:
        raise symci.InputError(f"{quoted(source)} holds {len(found)} codes, and this command takes one.")
    return found[0]
