"""What all kinds of picture share: the look of guide lines, and of the user's text."""

from typing import Any

from matplotlib.font_manager import fontManager

GUIDE: dict[str, Any] = {"color": "0.45", "linewidth": 0.8, "zorder": 1.5}
_WINDOWS_FONTS = (
    *("Segoe UI", "Segoe UI Symbol", "Microsoft YaHei", "Microsoft JhengHei", "Yu Gothic"),
    *("MS Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI", "Ebrima"),
)


def plain_text() -> dict[str, Any]:
    """Give the style of the user's text: never read as TeX, and in a font that has its script."""
    installed = {font.name for font in fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _WINDOWS_FONTS if name in installed)]
    return {"parse_math": False, "usetex": False, "fontfamily": fonts}
