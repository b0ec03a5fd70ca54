"""Making workbooks as Excel and scripts store them, and reading them back with openpyxl."""

import zipfile
from xml.sax.saxutils import escape, quoteattr

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
DYNAMIC_RECORD = f"""<metadata xmlns="{MAIN}"
 xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">
<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" cellMeta="1"/>
</metadataTypes><futureMetadata name="XLDAPR" count="1"><bk><extLst>
<ext uri="{{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}}">
<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>
<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>"""


class Raw(str):
    """The attributes and children of a cell, as XML."""


def _stored(value):
    if isinstance(value, bool):
        return ' t="b"', f"<v>{value:d}</v>"
    if isinstance(value, str):
        return f' t="{"e" if value.startswith("#") else "str"}"', f"<v>{escape(value)}</v>"
    return "", "" if value is None else f"<v>{value!r}</v>"


def formula(text, saved=None, cell="", **attributes):
    kind, value = _stored(saved)
    listed = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return Raw(f"{cell}{kind}><f{listed}>{escape(text)}</f>{value}")


def dynamic(text, ref, saved=0):
    return formula(text, saved, ' cm="1"', t="array", ref=ref)


def block(corner, rows):
    """Give the cells of a rectangle by address."""
    top, left = coordinate_to_tuple(corner)
    return {
        f"{openpyxl.utils.get_column_letter(left + j)}{top + i}": value
        for i, row in enumerate(rows)
        for j, value in enumerate(row)
        if value is not None
    }


def _rows(cells, element="c"):
    """Text that starts with "=" is a formula with no saved value, as a script writes it."""
    rows = {}
    for address in sorted(cells, key=coordinate_to_tuple):
        body = cells[address]
        if not isinstance(body, Raw):
            scripted = isinstance(body, str) and body.startswith("=")
            body = formula(body[1:]) if scripted else ">".join(_stored(body))
        row = rows.setdefault(coordinate_to_tuple(address)[0], [])
        row.append(f'<{element} r="{address}"{body}</{element}>')
    return "".join(f'<row r="{number}">{"".join(row)}</row>' for number, row in rows.items())


def _relations(targets):
    listed = "".join(
        f'<Relationship Id="{key}" Type="{OFFICE}/{kind}" Target={quoteattr(target)}'
        + (' TargetMode="External"/>' if kind.endswith("Path") else "/>")
        for key, kind, target in targets
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{listed}</Relationships>'


def write(path, cells, *, sheets=None, names=(), links=(), after=""):
    """Write a workbook whose first sheet is S. A link is a target and its saved cells on S."""
    sheets = {"S": cells} | (sheets or {})
    spaces = f'xmlns="{MAIN}" xmlns:r="{OFFICE}"'
    owned, parts = [], {}
    for i, content in enumerate(sheets.values(), 1):
        owned.append((f"s{i}", "worksheet", f"worksheets/sheet{i}.xml"))
        parts[f"xl/{owned[-1][2]}"] = (
            f"<worksheet {spaces}><sheetData>{_rows(content)}</sheetData>{after}</worksheet>"
        )
    for i, (target, saved) in enumerate(links, 1):
        owned.append((f"l{i}", "externalLink", f"externalLinks/link{i}.xml"))
        parts[f"xl/externalLinks/_rels/link{i}.xml.rels"] = _relations(
            [("b", "externalLinkPath", target)]
        )
        parts[f"xl/{owned[-1][2]}"] = (
            f'<externalLink {spaces}><externalBook r:id="b"><sheetNames><sheetName val="S"/>'
            f'</sheetNames><sheetDataSet><sheetData sheetId="0">{_rows(saved, "cell")}</sheetData>'
            "</sheetDataSet></externalBook></externalLink>"
        )
    if any('cm="1"' in text for text in parts.values()):
        owned.append(("m", "sheetMetadata", "metadata.xml"))
        parts["xl/metadata.xml"] = DYNAMIC_RECORD

    sections = {
        "sheets": [
            f'<sheet name={quoteattr(name)} sheetId="{i}" r:id="s{i}"/>'
            for i, name in enumerate(sheets, 1)
        ],
        "externalReferences": [f'<externalReference r:id="l{i + 1}"/>' for i in range(len(links))],
        "definedNames": [
            f'<definedName name="{name}">{escape(text)}</definedName>'
            for name, text in dict(names).items()
        ],
    }
    body = "".join(f"<{key}>{''.join(items)}</{key}>" for key, items in sections.items() if items)
    types = "".join(
        f'<Override PartName="/xl/{target}" ContentType='
        f'"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for _, kind, target in [("", "sheet.main", "workbook.xml"), *owned]
    )
    return pack(
        path,
        {
            "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">'
            '<Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f"{types}</Types>",
            "_rels/.rels": _relations([("w", "officeDocument", "xl/workbook.xml")]),
            "xl/workbook.xml": f"<workbook {spaces}>{body}</workbook>",
            "xl/_rels/workbook.xml.rels": _relations(owned),
            **parts,
        },
    )


def pack(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return path


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edit(path, old, new):
    """Replace some text that stands once in a workbook's XML."""
    contents, old, new = parts(path), old.encode(), new.encode()
    assert sum(data.count(old) for data in contents.values()) == 1
    return pack(path, {name: data.replace(old, new) for name, data in contents.items()})


def values(path, reference, sheet=None):
    """Give the saved value of a cell, or the rows of a range. openpyxl reads "" as None."""
    book = openpyxl.load_workbook(path, data_only=True)
    cells = (book[sheet] if sheet else book.worksheets[0])[reference]
    return [[cell.value for cell in row] for row in cells] if ":" in reference else cells.value


def stored_formula(path, address):
    """Give a formula's text, and its range if it is an array formula."""
    stored = openpyxl.load_workbook(path).worksheets[0][address].value
    return (stored, None) if isinstance(stored, str) else (stored.text, stored.ref)
