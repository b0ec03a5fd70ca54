"""The record that makes Excel see an array formula as dynamic rather than Ctrl+Shift+Enter."""

from lxml import etree

from ss2tf_excel.workbook.xlsx.package import Element, Package, tag

_NAME = "XLDAPR"
_DYNAMIC = "http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray"
_EXTENSION = "{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}"
_BEHAVIOURS = (
    "copy pasteAll pasteValues merge splitFirst rowColShift clearFormats clearComments assign "
    "coerce cellMeta"
)
# The order that the schema demands.
_SECTIONS = (
    "metadataTypes",
    "metadataStrings",
    "mdxMetadata",
    "futureMetadata",
    "cellMetadata",
    "valueMetadata",
    "extLst",
)


def dynamic_mark(package: Package, main: str) -> str:
    """Give the `cm` attribute for a dynamic array's first cell, adding its record if need be."""
    empty = f'<metadata xmlns="{etree.QName(package.xml(main)).namespace}"/>'.encode()
    part = next(iter(package.related(main, "sheetMetadata")), None) or package.add(
        main, "metadata.xml", "sheetMetadata", empty
    )
    root = package.xml(part)

    types = _section(root, "metadataTypes")
    if all(kind.get("name") != _NAME for kind in types):
        _append(
            types,
            "metadataType",
            name=_NAME,
            minSupportedVersion="120000",
            **dict.fromkeys(_BEHAVIOURS.split(), "1"),
        )
    kind = str(1 + [kind.get("name") for kind in types].index(_NAME))

    future, cells = _section(root, "futureMetadata", name=_NAME), _section(root, "cellMetadata")
    for number, block in enumerate(cells, 1):
        for record in block.iterfind(f"{{*}}rc[@t='{kind}']"):
            found = future.find(
                f"{{*}}bk[{int(record.get('v', '0')) + 1}]//{{*}}dynamicArrayProperties"
            )
            if (
                found is not None
                and found.get("fDynamic") == "1"
                and found.get("fCollapsed") != "1"
            ):
                return str(number)

    extensions = etree.SubElement(_append(future, "bk"), tag(root, "extLst"))
    etree.SubElement(
        etree.SubElement(extensions, tag(root, "ext"), uri=_EXTENSION),
        f"{{{_DYNAMIC}}}dynamicArrayProperties",
        {"fDynamic": "1", "fCollapsed": "0"},
        nsmap={"xda": _DYNAMIC},
    )
    etree.SubElement(_append(cells, "bk"), tag(root, "rc"), t=kind, v=str(len(future) - 1))
    package.touch(part)
    return str(len(cells))


def _section(root: Element, kind: str, /, **attributes: str) -> Element:
    for section in root.iterchildren("{*}" + kind):
        if all(section.get(key) == value for key, value in attributes.items()):
            return section
    earlier = _SECTIONS[: _SECTIONS.index(kind) + 1]
    place = len(list(root.iterchildren(*("{*}" + name for name in earlier))))
    section = etree.Element(tag(root, kind), attributes)
    root.insert(place, section)
    return section


def _append(section: Element, kind: str, /, **attributes: str) -> Element:
    child = etree.SubElement(section, tag(section, kind), attributes)
    section.set("count", str(len(section)))
    return child
