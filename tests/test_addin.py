"""What PyXLL is given. Its stub checks none of this."""

import configparser
import importlib
import inspect
import re
import runpy
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

import pytest
import pyxll
from support.models import ROOT

from ss2tf_excel import udfs

# The public surface. Names and the order of arguments never change.
ARGUMENTS = {
    "SS2TF": "A B C D input output layout minimal method",
    "SS2TF.SYMBOLIC": "A B C D input output parameters layout",
    "TF.TEXT": "tf variable digits",
    "TF2SS": "tf matrix",
    "SS2ZPK": "A B C D input output dt",
    "SS.BODE": "A B C D frequencies input output dt unit",
    "SS.STEP": "A B C D times input output dt",
    "SS.IMPULSE": "A B C D times input output dt",
    "SS2TF.INFO": "A B C D input output dt",
    "SYS.SS": "A B C D dt input output",
    "SYS.TF": "system parameters dt input output",
    "SYS.SERIES": "first second third fourth fifth sixth",
    "SYS.PARALLEL": "first second third fourth fifth sixth",
    "SYS.FEEDBACK": "forward back sign",
    "SYS.C2D": "system dt method prewarp",
    "SYS.SECTIONS": "system dt method prewarp precision",
    "SYS.FIT": "times input output model before unit show",
    "SYS.BODE": "system frequencies unit input output",
    "SYS.STEP": "system times input output",
    "SYS.IMPULSE": "system times input output",
    "SYS.ZPK": "system input output",
    "SYS.INFO": "system input output",
    "SYS.SIMULATE": "system signal times input output",
    "SYS.MARGIN": "loop unit input output",
    "SYS.STEPINFO": "system band input output",
    "SYS.GET": "system facts unit band input output",
    "SYS.RLOCUS": "loop gains input output",
    "SYS.NYQUIST": "system frequencies unit input output",
    "SYS.MODES": "A dt unit",
    "SYS.PLOT": "table name table2 name2 table3 name3 table4 name4",
    "SYS.TUNE": "plant controller crossover margin unit",
    "SYS.PLACE": "system poles",
    "SYS.OBSERVER": "system poles",
    "SYS.LQR": "system Q R N",
    "SYS.KALMAN": "system Q R G gain",
    "SYS.STATEFEEDBACK": "system K",
    "SYS.REGULATOR": "system K L",
    "SYS.INITIAL": "system x0 times output",
}


@pytest.fixture
def registered(monkeypatch):
    calls, stub = {}, pyxll.xl_func

    def xl_func(signature, **options):
        def register(function):
            calls[options["name"]] = function, signature, options
            return stub(signature, **options)(function)  # which refuses unknown keywords

        return register

    monkeypatch.setattr(pyxll, "xl_func", xl_func)
    runpy.run_path(udfs.__file__)
    return calls


def python(code):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()


def test_both_hosts_have_the_same_functions(registered):
    assert list(registered) == list(udfs.FUNCTIONS) == list(ARGUMENTS)
    for name, function in udfs.FUNCTIONS.items():
        assert getattr(udfs, name.lower().replace(".", "_")) is function


@pytest.mark.parametrize("name", ARGUMENTS)
def test_signature_matches_parameters(registered, name):
    function, signature, _ = registered[name]
    names, spec = ARGUMENTS[name].split(), inspect.getfullargspec(function)
    assert signature == ", ".join(f"var {n}" for n in names) + ": var[][]"
    assert (spec.args, spec.defaults, spec.annotations) == (names, (None,) * len(names), {})


@pytest.mark.parametrize("name", ARGUMENTS)
def test_help_and_options(registered, name):
    function, _, options = registered[name]
    assert options["thread_safe"] == (name != "SYS.PLOT") and not options["volatile"]
    assert options["disable_function_wizard_calc"] and options["allow_abort"] is False
    assert options["category"] == "Control Systems"
    assert list(options["arg_descriptions"]) == ARGUMENTS[name].split()
    for text in function.__doc__, *options["arg_descriptions"].values():
        assert 10 < len(text) <= 255 and "\n" not in text
    assert not re.fullmatch(r"[A-Z]{1,3}\d+|[RC]\d.*", name), "Excel would take it for an address"


def test_pyxll_finds_the_installed_package():
    [entry] = [e for e in entry_points(group="pyxll") if e.value.startswith("ss2tf_excel")]
    assert entry.name == "modules"
    assert [importlib.import_module(name) for name in entry.load()()] == [udfs]


def test_the_config_runs_the_checkout():
    config = configparser.ConfigParser(defaults={"cfg_dir": ROOT.as_posix()})
    config.read_string((ROOT / "pyxll.cfg").read_text("utf-8"))
    path, module = config["PYTHON"]["pythonpath"], config["PYXLL"]["modules"]
    found = python(
        f"import sys; sys.path.insert(0, {path!r}); import {module} as m; print(m.__file__)"
    )
    assert Path(" ".join(found)) == ROOT / "src" / "ss2tf_excel" / "udfs" / "__init__.py"


def test_loading_leaves_the_slow_imports_for_later():
    loaded = python("import sys, ss2tf_excel.udfs; print(*sys.modules)")
    assert "ss2tf_excel.udfs" in loaded
    assert not {
        "control",
        "scipy",
        "matplotlib",
        "formualizer",
        "lxml",
        "ss2tf_excel.workbook",
    } & set(loaded)


def test_first_calls_from_eight_threads_at_once():
    assert python("""
from concurrent.futures import ThreadPoolExecutor
from ss2tf_excel.udfs import ss2tf
print(*ThreadPoolExecutor(8).map(lambda k: ss2tf(-k - 0.5, 1, 1)[1][1], range(8)))
""") == [str(k + 0.5) for k in range(8)]


@pytest.mark.skipif(sys.platform != "win32", reason="PyXLL's installer runs only on Windows.")
def test_pyxlls_installer_runs_as_the_manual_says():
    command = sys.executable, "-m", "pyxll", "-ni", "--help"  # -ni: it looks for no update
    assert "install" in subprocess.run(command, capture_output=True, text=True).stdout
