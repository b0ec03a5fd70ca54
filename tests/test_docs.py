"""The examples and links in the README and docs/."""

import math
import re
import shlex
import subprocess
import sys
from inspect import signature

import pytest
from support.books import stored_formula, values, write
from support.models import ROOT

from ss2tf_excel import cli
from ss2tf_excel.udfs import FUNCTIONS
from ss2tf_excel.workbook.commands import recalculate

PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
TEXT = "\n".join(PAGES.values())
FORMULAS = re.findall(r"^```text\n(=.*)\n([^`]*)```", TEXT, re.MULTILINE)
COMMANDS = re.findall(r"^\$ ss2tf (.*)\n([^$`]*)", TEXT, re.MULTILINE)


def cells(output, number=float):
    return [
        [
            number(float(word)) if re.fullmatch(r"-?\d[\d.e-]*", word) else word
            for word in line.split()
        ]
        for line in output.replace("#VALUE! ", "#VALUE!\n").splitlines()
    ]


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [(["eval", formula], shown) for formula, shown in FORMULAS]
    + [(shlex.split(command), shown) for command, shown in COMMANDS],
)
def test_examples_give_what_is_shown(arguments, shown, capsys):
    cli.main(arguments)
    expected = cells(shown, lambda x: pytest.approx(x, rel=1e-12, abs=0))
    assert cells("".join(capsys.readouterr())) == expected


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_has_its_section_and_example_or_is_a_short_form(name):
    pattern = rf"(?m)^(## |\| `){name}\((.*)\)(?s:(.*?))(?=^#|\Z)"
    [(mark, arguments, rest)] = re.findall(pattern, TEXT)
    assert re.findall(r"\w+", arguments) == list(signature(FUNCTIONS[name]).parameters)
    example = re.search(rf"```text\n=(ROUND\(INDEX\()?{name}\(", rest)
    assert example if mark == "## " else rest.startswith("` | SYS.")


def steps_of(page):
    """Give the walk-through's parameters, and each cell, formula and shown result on a page."""
    walk = PAGES[ROOT / "docs" / "walk-through.md"]
    sheet = {}
    for row, name, value in re.findall(r"^\| (\d) \| (\w+) \| ([\d.]+) \|", walk, re.MULTILINE):
        sheet |= {f"A{row}": name, f"B{row}": float(value)}
    return sheet, re.findall(
        r"^([A-Z]\d+) +(=.*)\n((?:(?![A-Z]\d+ +=|```).*\n)*)", PAGES[ROOT / page], re.MULTILINE
    )


def test_the_recipe_for_sweeping_a_name(tmp_path):
    sheet, steps = steps_of("docs/walk-through.md")
    sheet |= {cell: text for cell, text, _ in steps}
    [formula] = [text for cell, text, _ in steps_of("docs/recipes.md")[1] if cell == "N2"]
    margins = []
    for changes in {"M2": 80}, {"M2": 80, "B7": 80}:
        report = recalculate(write(tmp_path / "book.xlsx", sheet | changes | {"N2": formula}))
        assert not report.failures + report.doubts
        margins.append((values(report.output, "N2"), values(report.output, "E16")))
    assert margins[0][0] == margins[1][1] != margins[0][1]


@pytest.mark.parametrize("page", ["docs/walk-through.md", "README.md"])
def test_the_steps_on_a_sheet(page, tmp_path):
    sheet, steps = steps_of(page)
    report = recalculate(
        write(tmp_path / "book.xlsx", sheet | {cell: text for cell, text, _ in steps})
    )
    assert report.calculated >= 5 and not report.failures and not report.doubts
    for cell, _, shown in filter(lambda step: step[2], steps):
        area = stored_formula(report.output, cell)[1]
        rows = [
            " ".join(str(x) for x in row if x is not None) for row in values(report.output, area)
        ]
        assert cells("\n".join(rows)) == cells(shown, lambda x: pytest.approx(x, rel=1e-3))


def test_the_job_with_dead_time_and_its_tuning_rules(tmp_path):
    sheet = {"A1": "time", "B1": "valve", "C1": "outlet"}
    for t in range(80):
        response = 20 + 2 * -math.expm1(-max(t - 10, 0) / 10)
        sheet |= {f"A{t + 2}": t, f"B{t + 2}": int(t >= 5), f"C{t + 2}": response}
    sheet |= {cell: text for cell, text, _ in steps_of("docs/dead-time.md")[1]}
    rules = re.findall(r"\| `(\S*K\S*s\S*)` \|", PAGES[ROOT / "docs" / "dead-time.md"])
    for row, rule in enumerate(rules, 1):
        plant = "F9#" if "T" in rule else 'SYS.TF("K*exp(-L*s)/s",F2#)'
        loop = f'SYS.SERIES(SYS.TF("{rule}",F2#),{plant})'
        sheet[f"P{row}"] = f'=SYS.GET(SYS.FEEDBACK({loop}),"overshoot")'
    report = recalculate(write(tmp_path / "book.xlsx", sheet))
    assert not report.failures + report.doubts and values(report.output, "J13") == "Time plot"
    assert values(report.output, "K9") == pytest.approx(math.pi)
    assert [round(x) for [x] in values(report.output, "P1:P4")] == [4, 0, 58, 28]
    assert values(report.output, "R2") == "Time plot"


@pytest.mark.parametrize(
    ("gain", "loop", "passes"),
    [(4, None, True), (32, None, False), (0, None, False), (5, "(s+1)^2/s^3", True)],
)
def test_the_recipe_for_a_sweep(gain, loop, passes, tmp_path):
    recipe = PAGES[ROOT / "docs" / "recipes.md"].split("```")[1]
    if loop:
        recipe = recipe.replace("1000/(s(s^2+30s+700))", loop)
    sheet = dict(re.findall(r"([A-F][12])  (\S.*?)(?:     |\n)", recipe))
    report = recalculate(write(tmp_path / "book.xlsx", sheet | {"A2": gain}))
    assert values(report.output, "F2") is passes and not report.doubts + report.failures


def test_the_job_with_a_measured_response(tmp_path):
    stage = "12(1+s/1e6)/(s^2/1e9+s/8e4+1)"
    sheet = {"A1": "Sweep", "B1": "log", "A3": "Hz", "B3": "dB", "C3": "deg"}
    for row, point in enumerate(FUNCTIONS["SYS.BODE"](stage, None, "Hz")[1:], 4):
        sheet |= {f"{column}{row}": value for column, value in zip("ABC", point, strict=True)}
    sheet |= {cell: text for cell, text, _ in steps_of("docs/measured.md")[1]}
    report = recalculate(write(tmp_path / "book.xlsx", sheet | {"G2": f'=SYS.TF("{stage}")'}))
    assert not report.failures + report.doubts and values(report.output, "G25") == "Bode plot"
    assert values(report.output, "H17") == pytest.approx(50, abs=0.01)


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", text):
            path = (page.parent / target).resolve() if target else page
            assert path.exists(), target
            headings = re.findall(r"^#+ (.*)", PAGES.get(path, ""), re.MULTILINE)
            assert not anchor or anchor in [h.lower().replace(" ", "-") for h in headings], anchor


@pytest.mark.skipif(sys.platform != "win32", reason="Only Windows has Command Prompt.")
def test_the_quotes_for_command_prompt():
    [line] = re.findall(r"Command Prompt \| `ss2tf (.*)`", TEXT)
    shown = subprocess.check_output(f'"{sys.executable}" -m ss2tf_excel {line}', shell=True)
    assert shown.strip() == b"(z + 2) / (z + 3)"


def test_the_script_draws_each_picture_in_the_manual(tmp_path):
    subprocess.run([sys.executable, ROOT / "examples" / "pictures.py", tmp_path], check=True)
    drawn, kept = ({p.name for p in f.iterdir()} for f in (tmp_path, ROOT / "docs" / "pictures"))
    assert drawn == kept == set(re.findall(r"\(pictures/(.*)\)", TEXT))
