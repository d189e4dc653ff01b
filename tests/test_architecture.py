import ast
import subprocess
import sys
from pathlib import Path

import symci

ROOT = Path(symci.__file__).parent
BASE = "errors budget display progress gf2 rationals polynomial_text cluster parallel"
FLOW = (
    f"{BASE} channels codes groups engines spectra numerics description formulas studies export information plots cli"
)


def test_imports_point_only_backwards_along_the_flow():
    rank = {name: index for index, name in enumerate(FLOW.split())}
    backwards = []
    for path in ROOT.rglob("*.py"):
        part = path.relative_to(ROOT).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if not part.startswith("__") else []:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("symci"):
                targets = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                backwards += [(path.name, target, rank[target] <= rank[part]) for target in targets]
    assert len(backwards) > 300 and [entry for entry in backwards if not entry[2]] == []


def test_slow_and_optional_libraries_load_only_when_needed():
    heavy = "{'sympy', 'numba', 'matplotlib', 'plotly', 'distributed', 'loky'}"
    script = f"import sys, symci.cli; symci.threshold('5-in-5'); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_the_manual_lists_the_whole_public_api():
    page = (Path(__file__).parent.parent / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in symci.__all__ if f"`{name}" not in page] == []
