"""Where a link leads. Only local files are ever looked at."""

import ctypes
import os
import re
import sys
from pathlib import Path
from urllib.parse import unquote

_REMOTE_DRIVE = 4  # GetDriveType's answer for a mapped network drive


def plain(target: str) -> str:
    """Turn a link as a file stores it into a path with forward slashes, or leave a web address."""
    text = unquote(target).replace("\\", "/")
    text = re.sub(r"^file:(//(localhost)?(?=/))?", "", text, flags=re.IGNORECASE)
    return re.sub(r"^/(?=[A-Za-z]:)", "", text)


def is_remote(path: str, linking: Path) -> bool:
    """Tell a web address or a network share from a local path, without touching it."""
    if path.startswith(("//", "/??/")) or re.match(r"[A-Za-z][A-Za-z0-9+.-]+:", path):
        return True
    # The drive that the workbook itself lies on is trusted, however its name was given.
    elsewhere = path[1:2] == ":" and path[:2].lower() != linking.absolute().drive.lower()
    return elsewhere and _is_mapped(path[:2])


def _is_mapped(drive: str) -> bool:
    if sys.platform == "win32":
        return bool(ctypes.windll.kernel32.GetDriveTypeW(drive + "\\") == _REMOTE_DRIVE)
    return False


def find(path: str, linking: Path) -> Path | None:
    """Look where a local path says, then for a full path beside the linking file."""
    folder, full = linking.parent, bool(re.match(r"[A-Za-z]:|/", path))
    candidates = [folder / path] if sys.platform == "win32" or path[1:2] != ":" else []
    if full:
        candidates.append(folder / path.split("/")[-1])
    return next(filter(None, map(_in_any_case, candidates)), None)


def _in_any_case(path: Path) -> Path | None:
    """Find a file as Windows would, whatever the letter case of its name."""
    try:
        if path.is_file():
            return path
        alike = (p for p in sorted(path.parent.iterdir()) if p.name.lower() == path.name.lower())
        return next((p for p in alike if p.is_file()), None)
    except (OSError, ValueError):
        return None


def identity(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))
