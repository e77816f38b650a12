"""Stored machine code is reused, but never after an edit to any of its sources."""

import subprocess
import sys
from pathlib import Path

import pytest

from cmdtsp_nb._search.compiling import _fingerprint

PACKAGE = Path(__file__).parent.parent / "cmdtsp_nb"
SOURCES = {
    "outer": """
from cmdtsp_nb._search.compiling import compiled
from .inner import step
@compiled
def run(n):
    return step(n)
""",
    "inner": """
from cmdtsp_nb._search.compiling import compilable
from . import tuning
@compilable
def step(n):
    return n + tuning.SIZE
""",
    "tuning": "SIZE = 1",
}


@pytest.fixture
def toy(tmp_path):
    (folder := tmp_path / "toy").mkdir()
    for name, text in SOURCES.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def run(toy):
    """The toy's answer in a new process, and whether it came from stored code."""
    code = "from toy.outer import run; print(run(10), len(run.stats.cache_hits))"
    value, hits = subprocess.check_output([sys.executable, "-Bc", code], cwd=toy.parent).split()
    return int(value), bool(int(hits))


def test_an_edit_to_an_inlined_function_or_a_constant_is_compiled(toy):
    assert [run(toy), run(toy)] == [(11, False), (11, True)]
    (toy / "inner.py").write_text(SOURCES["inner"].replace("+", "-"))
    assert run(toy) == (9, False)
    (toy / "tuning.py").write_text("SIZE = 5")
    assert run(toy) == (5, False)


@pytest.mark.parametrize("edited", ["stops", "moves", "patching"])
def test_the_heuristics_key_covers_its_parts(edited, monkeypatch):
    annealing, read = PACKAGE / "_heuristic" / "annealing.py", Path.read_bytes
    before = _fingerprint(annealing)
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"#" * (path.stem == edited))
    assert _fingerprint(annealing) != before
