"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated

import typer

CODE_HELP = "A name (single, 5-in-5, tree:2,2,0, T21), or a file with an adjacency matrix or an edge list."
CHANNEL_HELP = "depolarizing, two-pauli, bb84, ray:a,b,c, biased:Z:ETA or poly:pI,pX,pY,pZ."

CodeArgument = Annotated[str, typer.Argument(metavar="CODE", help=CODE_HELP, show_default=False)]
ChannelOption = Annotated[str, typer.Option("--channel", metavar="C", help=CHANNEL_HELP)]
Environment = Annotated[
    int | None,
    typer.Option("--env", metavar="R", help="The last R vertices of a file (1 unless given) are the environment."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
Standalone = Annotated[bool, typer.Option("--standalone", help="Make LaTeX a whole document.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the results to FILE.")]
MaxSeconds = Annotated[
    float, typer.Option("--max-seconds", help="Refuse work estimated to take longer.", rich_help_panel="Limits")
]
MaxGigabytes = Annotated[
    float, typer.Option("--max-gigabytes", help="Refuse work estimated to need more memory.", rich_help_panel="Limits")
]
