"""plant.xlsx, and controller.xlsx that reads it."""

import zipfile
from pathlib import Path

from xlsxwriter import Workbook

from sheets.page import Page

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"


def write_plant(book: Workbook) -> None:
    page = Page(
        book,
        "Plant",
        "Positioning stage: force to position",
        "controller.xlsx reads this workbook. Keep the two in one folder.",
    )
    page.parameters(4, [("Mass", 2, "kg"), ("Damping", 4, "N s/m"), ("Stiffness", 50, "N/m")])
    page.matrix("E5", "A", [[0, 1], ["=-stiffness/mass", "=-damping/mass"]], "derived")
    page.matrix("H5", "B", [[0], ["=1/mass"]], "derived")
    page.matrix("J5", "C", [[1, 0]], "derived")
    page.text("A8", "Transfer function")
    page.cells("A9", [["numerator"], ["denominator"]], "note")
    page.spill("B9", "=SS2TF(E5:F6,H5:H6,J5:K5,0)", (2, 3))


def write_controller(book: Workbook) -> None:
    page = Page(
        book,
        "Controller",
        "State feedback for the positioning stage",
        "The plant comes from plant.xlsx. Change its mass there, and the closed loop follows.",
        first=14,
    )
    page.parameters(4, [("Position gain", 150, "N/m"), ("Speed gain", 24, "N s/m")])
    # Closed workbooks give no spill references, so these name the cells.
    A, B, C, tf = (
        f"[1]Plant!{cells}" for cells in ("$E$5:$F$6", "$H$5:$H$6", "$J$5:$K$5", "$B$9:$D$10")
    )
    page.text("A7", "Plant")
    page.spill("B7", f"=TF.TEXT({tf})", look="text result")
    page.text("A9", "A − BK")
    page.spill("B9", f"={A}-MMULT({B},TRANSPOSE(B4:B5))", (2, 2), "derived")
    page.text("A12", "Closed loop, from set point to position")
    page.cells("A13", [["numerator"], ["denominator"]], "note")
    page.spill("B13", f"=SS2TF(B9#,{B}*position_gain,{C},0)", (2, 3))
    page.spill("F13", "=TF.TEXT(B13#)", look="text result")


def add_link(path: Path, target: str) -> None:
    """Make [1] lead to another workbook, as Excel stores it. XlsxWriter cannot."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    link = "externalLinks/externalLink1.xml"
    for name, before, added in (
        (
            "[Content_Types].xml",
            "</Types>",
            f'<Override PartName="/xl/{link}" ContentType="application/'
            'vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"/>',
        ),
        (
            "xl/_rels/workbook.xml.rels",
            "</Relationships>",
            f'<Relationship Id="rId99" Type="{_OFFICE}/externalLink" Target="{link}"/>',
        ),
        (
            "xl/workbook.xml",
            "<definedNames>",
            '<externalReferences><externalReference r:id="rId99"/></externalReferences>',
        ),
    ):
        parts[name] = parts[name].replace(before, added + before)
    parts[f"xl/{link}"] = (
        f'<externalLink xmlns="{_MAIN}"><externalBook xmlns:r="{_OFFICE}" r:id="rId1"/>'
        "</externalLink>"
    )
    parts["xl/externalLinks/_rels/externalLink1.xml.rels"] = (
        f'<Relationships xmlns="{_PACKAGE}"><Relationship Id="rId1" '
        f'Type="{_OFFICE}/externalLinkPath" Target="{target}" TargetMode="External"/>'
        "</Relationships>"
    )
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text)
