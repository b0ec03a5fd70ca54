"""The examples' charts, and the copy of their data that a file keeps."""

from pathlib import Path

from lxml import etree

from sheets.page import BLUE, ORANGE, Page
from ss2tf_excel.workbook.address import Area
from ss2tf_excel.workbook.xlsx import reader
from ss2tf_excel.workbook.xlsx.package import tag

_SIZE = {"width": 430, "height": 290}
_COLOURS = BLUE, ORANGE, "#009E73", "#CC79A7"


def _axis(name: str) -> dict[str, object]:
    return {
        "name": name,
        "name_font": {"bold": False},
        "label_position": "low",
        "num_format": "General",
        "line": {"color": "#8C8C8C"},
        "major_gridlines": {"visible": True, "line": {"color": "#E4E4E4"}},
    }


def root_locus(
    page: Page, cell: str, branches: list[tuple[str, str]], real: str, poles: str, zeros: str
) -> None:
    """Draw the branches, and mark where the closed loop is now."""
    chart = page.book.add_chart({"type": "scatter", "subtype": "straight"})
    for x, y in branches:
        chart.add_series({"categories": x, "values": y, "line": {"color": "#8FAADC", "width": 1.5}})
    for name, values, marker, colour in (
        ("poles now", poles, "square", BLUE),
        ("zeros", zeros, "circle", ORANGE),
    ):
        look = {"type": marker, "size": 6, "border": {"color": colour}, "fill": {"color": colour}}
        series = {"name": name, "categories": real, "values": values}
        chart.add_series(series | {"marker": look, "line": {"none": True}})
    chart.set_legend({"delete_series": list(range(len(branches))), "position": "right"})
    chart.set_title({"name": "Root locus, to twice the gain", "name_font": {"size": 12}})
    chart.set_x_axis(_axis("real"))
    chart.set_y_axis(_axis("imaginary"))
    chart.set_size(_SIZE)
    page.sheet.insert_chart(cell, chart)


def pole_map(page: Page, cell: str, poles: dict[str, tuple[str, ...]]) -> None:
    """Mark each named set of poles, given by the ranges of their real and imaginary parts."""
    chart = page.book.add_chart({"type": "scatter"})
    for (name, (x, y)), colour in zip(poles.items(), _COLOURS, strict=False):
        marker = {"type": "x", "size": 8, "border": {"color": colour}, "fill": {"none": True}}
        chart.add_series({"name": name, "categories": x, "values": y, "marker": marker})
    chart.set_title({"name": "Pole map", "name_font": {"size": 12}})
    chart.set_x_axis(_axis("real"))
    chart.set_y_axis(_axis("imaginary"))
    chart.set_size(_SIZE)
    page.sheet.insert_chart(cell, chart)


def curves(
    page: Page,
    cell: str,
    title: str,
    x: str,
    lines: dict[str, str],
    names: tuple[str, str],
    log: bool = False,
    dots: str = "",
    lowest: float | None = None,
) -> None:
    """Draw lines against x. The one that `dots` names is drawn as points. y starts at `lowest`."""
    chart = page.book.add_chart({"type": "scatter", "subtype": "straight"})
    for (name, y), colour in zip(lines.items(), _COLOURS, strict=False):
        paint = {"color": colour}
        look = {"line": paint | {"width": 1.75}}
        if name == dots:
            marker = {"type": "circle", "size": 2, "border": paint, "fill": paint}
            look = {"line": {"none": True}, "marker": marker}
        chart.add_series({"name": name, "categories": x, "values": y} | look)
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom", "none": len(lines) == 1})
    chart.set_x_axis(_axis(names[0]) | ({"log_base": 10} if log else {}) | {"crossing": "min"})
    chart.set_y_axis(_axis(names[1]) | {"crossing": "min", "min": lowest})
    chart.set_size(_SIZE)
    page.sheet.insert_chart(cell, chart)


def save_data(path: Path) -> None:
    """Give the charts the calculated values, which is what Protected View and previews draw."""
    file = reader.read(path)
    for number in range(1, 100):
        if not file.package.has(part := f"xl/charts/chart{number}.xml"):
            break
        for reference in list(file.package.xml(part).iter("{*}numRef", "{*}strRef")):
            sheet, cells = reference.findtext("{*}f").split("!")
            area, values = Area.parse(cells), file.book.sheets[sheet.lower()].values
            reference.tag, reference[1:] = tag(reference, "numRef"), []
            cache = etree.SubElement(reference, tag(reference, "numCache"))
            etree.SubElement(cache, tag(cache, "formatCode")).text = "General"
            etree.SubElement(cache, tag(cache, "ptCount"), val=str(area.size))
            for i, cell in enumerate(area.cells()):
                if isinstance(values.get(cell), float):
                    point = etree.SubElement(cache, tag(cache, "pt"), idx=str(i))
                    etree.SubElement(point, tag(cache, "v")).text = repr(values[cell])
        file.package.touch(part)
    file.package.save(path)
