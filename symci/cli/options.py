"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated

import typer

CODE_HELP = "A name such as 5-in-5 or steane (see symci codes), Pauli words, a file, or - for standard input."
CHANNEL_HELP = "depolarizing, two-pauli, bb84, ray:a,b,c, biased:Z:ETA or poly:pI,pX,pY,pZ."

CodeArgument = Annotated[str | None, typer.Argument(metavar="CODE", help=CODE_HELP, show_default=False)]
ChannelOption = Annotated[str, typer.Option("--channel", metavar="C", help=CHANNEL_HELP)]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
Standalone = Annotated[bool, typer.Option("--standalone", help="Write a whole LaTeX document.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the results to FILE.")]
