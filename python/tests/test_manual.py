"""The code of docs/python.md runs, and its assertions hold."""

import re
from pathlib import Path

from conftest import ROOT, command


def test_the_page_runs_from_top_to_bottom():
    command("init")
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```(python|yaml)\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    names = {}
    for language, code in blocks:
        if file := re.match(r"# (\S+\.(?:py|yaml))\n", code):
            Path(file[1]).write_text(code)
        else:
            assert language == "python"
            exec(code, names)  # noqa: S102
    assert {"MCLP", "LSCP", "PCenter"} <= names.keys()
    assert set(names["runs"].algorithm) == {"Random search", "swap"}
    counts = names["coverlab"].run("capacity.yaml")
    assert (counts["ran"], counts["failed"]) == (3, 0)
