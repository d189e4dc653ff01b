import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_python_examples(page):
    result = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert (result.failed, bool(result.attempted)) == (0, True)


def test_the_commands_of_the_readme(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"^symci (.*)", (ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert {cli(*shlex.split(line, comments=True)).status for line in lines if "#" in line} == {0}
