import json
import subprocess
import sys
from pathlib import Path

import pytest

import cmdtsp_nb as cm
from cmdtsp_nb import cli
from cmdtsp_nb._course import handout


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line):
        return cli.main(line.split()), *capsys.readouterr()

    return run


def test_json_is_all_that_reaches_standard_output(solver):
    command = [sys.executable, "-m", "cmdtsp_nb", "solve", "one-way", "--json", "--solver", solver]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    printed = json.loads(done.stdout)
    assert printed | {"seconds": 0, "method": ""} == {
        "format": "cmdtsp-result/1",
        "status": "optimal",
        "cost": 23,
        "bound": 23,
        "gap": 0,
        "tours": [[0, 1, 2, 5, 3, 4, 0]],
        "method": "",
        "solver": solver,
        "seconds": 0,
        "message": "",
    }
    assert done.stderr == ""


def test_solve_save_plot_and_check(run):
    cm.example("relay").save("relay.json")
    status, out, _ = run("solve relay.json --out result.json --plot map.png")
    assert (status, "optimal, cost 47.1481" in out) == (0, True)
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    assert run("check relay.json result.json")[0] == 0
    status, out, _ = run("check relay.json result.json --capacity 1")
    assert (status, "S1 has capacity 1 but 2 visits" in out) == (1, True)
    saved = json.loads(Path("result.json").read_text())
    Path("result.json").write_text(json.dumps(saved | {"cost": 40}))
    assert run("check relay.json result.json")[:2] == (
        1,
        "The result states a cost of 40, but its tours cost 47.14809641.\n",
    )


def test_no_tours_is_status_1(run):
    status, out, _ = run("solve relay --energy 3 --json --out result.json")
    assert (status, json.loads(out)["cost"]) == (1, None)
    assert run("check relay result.json")[0] == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve scotlnd", "did you mean 'scotland'"),
        ("solve --capacity 1.5", "not 1.5"),
        ("solve --solver nope", "unknown solver 'nope'"),
        ("solve --plot map.xyz", "unknown picture type '.xyz'"),
        ("solve --out nowhere/result.json", "there is no folder nowhere"),
        ("solve mine.json --out mine.json", "would overwrite the instance"),
        ("check mine.json mine.json", "'cmdtsp-result/1' was expected"),
        ("check mine.json absent.json", "absent.json: cannot be read"),
        ("book mine.json", "cannot be written"),
    ],
)
def test_bad_input_is_status_2(run, line, message):
    cm.example().save("mine.json")
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert message in err


def test_book_updates_only_what_the_reader_has_not_touched(run, monkeypatch):
    run("book here --no-open")
    mine, untouched = Path("here/03_assignment.ipynb"), Path("here/index.ipynb")
    mine.write_text("my work")
    newer = {name: content + b"\n" for name, content in handout._notebooks().items()}
    monkeypatch.setattr(handout, "_notebooks", lambda: newer)
    for _ in range(2):
        assert "Kept your changed 03_assignment.ipynb" in run("book here --no-open")[2]
    assert (mine.read_text(), untouched.read_bytes()) == ("my work", newer["index.ipynb"])


def test_book_says_how_to_get_jupyterlab(run, monkeypatch):
    monkeypatch.setattr(cli, "find_spec", lambda name: None)
    assert "pip install jupyterlab" in run("book")[2]
    assert Path("cmdtsp-book/index.ipynb").exists()
