"""The examples and links in the README and docs/."""

import re
import shlex
from inspect import signature

import pytest
from support.models import ROOT

from ss2tf_excel import cli
from ss2tf_excel.udfs import FUNCTIONS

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
def test_each_function_has_its_section_and_example(name):
    reference = PAGES[ROOT / "docs" / "functions.md"]
    [(arguments, section)] = re.findall(rf"## {name}\((.*)\)\n([^#]*)", reference)
    assert re.findall(r"\w+", arguments) == list(signature(FUNCTIONS[name]).parameters)
    assert f"```text\n={name}(" in section


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        for target in re.findall(r"\]\((?!http)([^)#]+)", text):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
