import errno
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import zipfile
import zlib
from itertools import count
from unittest import mock

import pytest
from lxml import etree
from support.books import formula, values, write

from ss2tf_excel import cli
from ss2tf_excel.udfs import FUNCTIONS

MODEL = "{-1,-2;3,-4},{5;6},{7,8},{9}"


@pytest.fixture
def run(capsys):
    return lambda *arguments: (cli.main(list(map(str, arguments))), *capsys.readouterr())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"=SS2TF({MODEL})", "9  128  314\n1    5   10\n"),
        (f"INDEX(ss2tf({MODEL}),1,2)", "128\n"),
        ("=SS2TF({0},{1},{1},{0})", "1\n1  0\n"),
        ('=SS2TF({0,1;-2,-2},{0;1},{1,0},0,,,"aligned")', "0  0  1\n1  2  2\n"),
        ("=SS2TF({-1,0;0,-2},{1;0},{1,1},, , ,,TRUE)", "1\n1  1\n"),
        ('=IFERROR(INDEX(SS2TF({1,2},1,1),1,1),"caught")', "caught\n"),
        ('=SS2TF(-1/3,1,1,0,,,,,"exact")', "1\n1  0.3333333333333333\n"),
    ],
)
def test_eval(run, text, expected):
    assert run("eval", text) == (0, expected, "")


def test_json(run):
    assert json.loads(run("eval", "--json", "=SS2TF(0,1,1)")[1]) == [[1, ""], [1, 0]]
    code, out, _ = run("eval", "--json", "=SS2TF(,1,1)")
    [[error], [sentence]] = json.loads(out)
    assert (code, error, sentence[:17]) == (1, {"error": "#VALUE!"}, "Error: A is blank")


@pytest.mark.parametrize(
    ("text", "code", "expected"),
    [
        ("=SS2TF({1,2},1,1)", 1, "#VALUE! Error: A must be a square 2D matrix, but it is 1×2"),
        ("=INDEX(SS2TF(1,1,1,0,0),1,1)", 1, "#VALUE! Error: input must be 1, but it is 0"),
        ("=SS2TF(1,1,1,0,,,,,,1)", 1, "#VALUE! Error: SS2TF takes at most 9 arguments"),
        ("=1/0", 1, "#DIV/0!"),
        ("=SS2TF({1,2", 2, "does not parse"),
        ("=1+", 2, "does not parse"),
        ("=1)", 2, "does not parse"),
        ("=SS2FT(1)", 2, "does not have the function SS2FT"),
        ("=[other.xlsx]S!A1", 2, "use `ss2tf recalc`"),
        ("=", 2, "empty"),
        ("=" + "(" * 5000 + "1" + ")" * 5000, 2, "nested too deeply"),
    ],
    ids=lambda value: f"{value!s:.30}",
)
def test_eval_failures(run, text, code, expected):
    status, out, err = run("eval", text)
    assert (status, out) == (code, "") and expected in err and err.count("\n") == 1


def test_recalc_exit_codes_and_summary(run, tmp_path):
    book, out = tmp_path / "book.xlsx", tmp_path / "out.xlsx"
    assert run("recalc", book) == (2, "", f"ss2tf: {book} does not exist\n")

    cells = {"A1": "=SS2TF(-2,1,1)", "A4": formula("_xll.OTHER()", 1)}
    code, summary, warnings = run("recalc", write(book, cells), "-o", out)
    assert (code, summary) == (0, f"Saved {out}\n1 ss2tf-excel formula calculated, 0 failing\n")
    assert (
        warnings.startswith("warning: 1 formula in doubt (S!A4): keeps its saved")
        and values(out, "B2") == 2
    )

    code, summary, _ = run(
        "recalc", write(book, cells, sheets={"My plant": {"B2": "=TF2SS({1,2})"}})
    )
    assert code == 1 and "2 ss2tf-excel formulas calculated, 1 failing" in summary
    assert "  'My plant'!B2 #VALUE! Error: tf needs a numerator row" in summary


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(run, tmp_path, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(cli.time, "monotonic", count().__next__)
    book = write(tmp_path / "book.xlsx", {"A1": "=SS2TF(-1,1,1)", "A3": "=SS2TF(-2,1,1)"})
    assert ("\rCalculating 2 of 2" in run("recalc", book)[2]) is terminal


@pytest.mark.parametrize(("flag", "expected"), [("--help", "recalc"), ("--version", "ss2tf 0.")])
def test_the_installed_command(flag, expected):
    command = shutil.which("ss2tf", path=sysconfig.get_path("scripts"))
    assert expected in subprocess.check_output([command, flag], text=True)


def test_redirected_output_is_utf_8_whatever_the_code_page():
    done = subprocess.run(
        [sys.executable, "-m", "ss2tf_excel", "eval", '=SS2TF.SYMBOLIC("-ζ*ω",1,1)'],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert done.stdout.decode("utf-8").strip() == "1 / (s + ζ*ω)"


def test_a_narrow_terminal_gets_stand_ins(monkeypatch):
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(shown := Terminal(), "cp437"))
    assert cli.main(["eval", '="1×2 ζ"']) == 0 and shown.getvalue().strip() == b"1x2 ?"


def test_both_commands_run_with_no_streams(tmp_path, monkeypatch):
    book = write(tmp_path / "book.xlsx", {"A1": "=SS2TF(-2,1,1)"})
    for arguments, code in (["recalc", str(book)], 0), (["eval", "=1"], 0), (["eval", "=1/0"], 1):
        monkeypatch.setattr(sys, "stdout", None)
        monkeypatch.setattr(sys, "stderr", None)
        assert cli.main(arguments) == code
    assert values(tmp_path / "book.recalc.xlsx", "B2") == 2


@pytest.mark.parametrize(
    ("owner", "name", "error"),
    [
        (etree, "fromstring", etree.XMLSyntaxError("no memory", 2, 1, 1)),
        (zipfile.ZipFile, "open", zlib.error("Error -4 while decompressing data")),
    ],
)
def test_running_out_of_memory_is_no_damage(run, tmp_path, monkeypatch, owner, name, error):
    book = write(tmp_path / "book.xlsx", {"A1": 1})
    monkeypatch.setattr(owner, name, mock.Mock(side_effect=error))
    assert run("recalc", book) == (2, "", "ss2tf: there is not enough memory\n")


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL], ids=["posix", "windows"])
def test_a_closed_pipe_ends_quietly(number, monkeypatch, capsys):
    class Closed(io.StringIO):
        def flush(self):
            raise OSError(number, "closed")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert cli.main(["eval", "=1"]) == 1
    assert not capsys.readouterr().err


def test_a_newer_error_is_named_rightly(capsys):
    assert cli.main(["eval", "=SS2TF(DROP({1;2},2),1,1)"]) == 1
    assert capsys.readouterr().err.startswith("#CALC! Error: A, row 1, column 1 holds #CALC!")


PLOT = '=SYS.PLOT(SYS.BODE("1/(s+1)"),"Ω")'


@pytest.mark.parametrize(("ending", "start"), [("png", b"PNG"), ("SVG", b"xml"), ("pdf", b"PDF")])
def test_a_picture_is_saved_by_its_ending(run, tmp_path, ending, start):
    path = tmp_path / f"Größe 1.{ending}"
    assert run("eval", PLOT, "--plot", path) == (0, "Bode plot\n", "")
    assert start in path.read_bytes()[:5]


@pytest.mark.parametrize(
    ("text", "name", "code", "words"),
    [
        (PLOT, "a.jpg", 2, ".png, .svg or .pdf"),
        (PLOT, "missing/a.png", 2, "cannot be written"),
        ('=SYS.BODE("1/s")', "a.png", 2, "draws no picture"),
        ('=SYS.PLOT("1/s")', "a.png", 1, "SYS.BODE"),
    ],
)
def test_no_picture_is_saved_after_a_failure(run, tmp_path, text, name, code, words):
    found, _, error = run("eval", text, "--plot", tmp_path / name)
    assert found == code and words in error and not list(tmp_path.iterdir())


def test_without_the_flag_nothing_is_drawn(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ss2tf_excel.cells.pictures.figures", None)
    assert run("eval", PLOT) == (0, "Bode plot\n", "")
    book = write(tmp_path / "book.xlsx", {"A1": PLOT})
    code, _, warning = run("recalc", book, "--strict", "-o", book)
    assert code == 0 and "does not redraw" in warning and values(book, "A1") == "Bode plot"


def test_ctrl_c_ends_the_running_call_and_starts_no_other(tmp_path, monkeypatch, capsys):
    steps = []

    def long_call(*_):
        steps.append("started")
        signal.raise_signal(signal.SIGINT)
        steps.append("went on")
        return [[1.0]]

    monkeypatch.setitem(FUNCTIONS, "SS2TF", long_call)
    book = write(tmp_path / "book.xlsx", {f"A{row}": f"=SS2TF({row},1,1)" for row in range(1, 9)})
    assert cli.main(["recalc", str(book)]) == cli.INTERRUPTED and steps == ["started"]
    assert "interrupted" in capsys.readouterr().err and list(tmp_path.iterdir()) == [book]
