"""symci graph"""

import symci
from symci.cli import options
from symci.cli.inputs import read_codes
from symci.cli.output import emit, latex_pieces


def graph(
    code: options.CodeArgument,
    standalone: options.Standalone = False,
    env: options.Environment = None,
    output: options.Output = None,
) -> None:
    """Draw a code's graph in TikZ, with the environment hollow."""
    emit(latex_pieces(map(symci.latex, read_codes(code, env)), standalone), output)
