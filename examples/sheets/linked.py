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
        "controller.xlsx, in the same folder, reads B9:Z33. Leave those cells to the result.",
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
        "Position control of the stage",
        "The plant comes from plant.xlsx. Change its mass there, and the closed loop follows.",
        first=20,
    )
    page.cells("A4", [["Kp"], ["Ki"], ["Kd"]], "plain")
    page.cells("B4", [[150], [400], [24]], "input")
    # Closed workbooks give no spill references. Room to spare lets the plant grow.
    plant = "[1]Plant!$B$9:$Z$33"
    page.text("A8", "Plant")
    page.spill("B8", f"=TF.TEXT({plant})", look="text result")
    page.text("A10", "Loop")
    page.spill("B10", f'=SYS.SERIES(SYS.TF("Kp + Ki/s + Kd*s",A4:B6),{plant})', (2, 4))
    page.text("A13", "Closed loop")
    page.spill("B13", "=SYS.FEEDBACK(B10#)", (2, 4))
    page.spill("G13", "=TF.TEXT(B13#)", look="text result")
    page.text("A16", "Margins")
    page.spill("A17", "=SYS.MARGIN(B10#)", (9, 3), "fact")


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
            "<calcPr",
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
