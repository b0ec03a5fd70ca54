"""A matrix pasted as text: source code or a display of MATLAB, Octave, NumPy or Mathematica.

It is split into the texts of its entries, and never evaluated. What cannot be read for certain is
a ValueError whose message completes a sentence that starts with the argument's name.
"""

import re
from itertools import dropwhile

from ss2tf_excel.cells import text
from ss2tf_excel.cells.text import labels

Entries = list[list[str]]

_NAMED = re.compile(rf"(?:>>>?\s*)?{labels.NAME}\s*")
_ARRAY = re.compile(
    r"(?:(?:np|numpy)\.)?(?:array|asarray|matrix|asmatrix|mat)\s*\((.*?)"
    r"(?:,\s*(?:dtype\s*=\s*)?['\"]?(?:np\.|numpy\.)?(float|double|int)[0-9]*['\"]?)?[\s,]*\)",
    re.DOTALL,
)
_DIAGONAL = re.compile(r"(?:(?:np|numpy)\.)?diag\s*\((.*)\)", re.DOTALL)
_IDENTITY = re.compile(
    r"(?:(\S+?)\s*\*\s*)?(?:(?:np|numpy)\.)?(?:eye|identity)\s*\(\s*([1-9][0-9]{0,2})\s*\)"
)
_FILLED = re.compile(
    r"(?:(?P<scale>\S+?)\s*\*\s*)?(?P<numpy>(?:np|numpy)\.)?(?P<name>zeros|ones)\s*\(\s*[(\[]?\s*"
    r"(?P<rows>[1-9][0-9]{0,2})\s*(?:[, ]\s*(?P<columns>[1-9][0-9]{0,2})\s*)?[)\]]?\s*\)"
)
_TRANSPOSED = re.compile(r"(?:\.?'|\.T|\.transpose\(\))\Z")
_COMMENT = re.compile(
    r"(?m)^ *%\{ *$(?s:(?!%\{).)*?^ *%\} *$|\(\*(?s:(?!\(\*).)*?\*\)|(?<![\w.])[%#].*"
)
_NO_COMMENT = re.compile(r"[0-9.] *% *(?:$|[-0-9,;\]])|#(?:N/A|[A-Z/0]+[!?])", re.MULTILINE)
_CONTINUATION = re.compile(r"\.\.\.(?!\.) *(?:[A-Za-z].{0,200})?\n")
_COLUMNS = re.compile(r"Columns? ([0-9]+)(?: (?:through|and) ([0-9]+))?:?")
# Lines of a display that say nothing of the values.
_CAPTION = re.compile(
    rf">>.*|Diagonal Matrix|{labels.NAME}|(?:{labels.NAME} )?"
    r"[0-9]+[x×][0-9]+(?: double| single)?(?: matrix| (?:row|column) vector)?"
)
# The spaces that separate nothing: in MATLAB, [a - b] is one entry and [a -b] is two.
_WITHIN_AN_ENTRY = re.compile(r"(?<=[-+*/^(]) +|(?<! ) +(?=[*/^)]|[-+] )")
_LONGEST_DIAGONAL = 1000
_NUMPY_LINE = 50  # NumPy breaks the lines of a long vector after more characters than this.


def split(cell: str, *, symbols: bool = False) -> Entries | None:
    """Split text into rows of entries, with any labels and common factor. None: not a matrix.

    With `symbols`, entries of source code may be any text, which the caller must then parse.

    >>> split("[0 1; -2 -3]") == split("A = np.array([[0, -2], [1, -3]]).T")
    True
    """
    plain = re.sub(r"\r\n?", "\n", text.in_ascii(cell))
    if text.is_number(plain) or not re.search(r"[0-9\[{]", plain):
        return None
    code = _without_comments(plain.replace("\t", " ")).strip()
    if named := _NAMED.match(code):
        code = code[named.end() :]
    code = re.sub(r"//\s*MatrixForm\Z", "", code.removesuffix(";").rstrip()).rstrip()
    if identity := _IDENTITY.fullmatch(code):
        code = f"diag([{' '.join([identity[1] or '1'] * int(identity[2]))}])"
    if filled := _FILLED.fullmatch(code):
        return _filled(filled) if symbols else _numbers(_filled(filled))
    if diagonal := _DIAGONAL.fullmatch(code):
        return _diagonal(split(diagonal[1], symbols=symbols) if "diag" not in diagonal[1] else None)
    if code.startswith(("[", "{")) or _ARRAY.match(code):
        return _source(_WITHIN_AN_ENTRY.sub("", code)) if symbols else _numbers(_source(code))
    if named:
        return _tabbed(plain) if "\t" in plain.strip() else _display(code)
    if "\t" in plain.strip():
        return _tabbed(plain)
    # Outside source code, a % or a # starts no comment.
    return _display(plain.strip()) if text.holds_several(plain) else None


def _filled(call: re.Match[str]) -> Entries:
    """Write out zeros(m,n) or ones(m,n). One size is a square in MATLAB, and a vector in NumPy."""
    rows, columns = int(call["rows"]), int(call["columns"] or call["rows"])
    if call["numpy"] and not call["columns"]:
        rows = 1
    entry = (call["scale"] or "1") if call["name"] == "ones" else "0"
    return [[entry] * columns for _ in range(rows)]


def _diagonal(vector: Entries | None) -> Entries:
    """Put the entries of a row or a column on the diagonal of a matrix."""
    entries = [entry for row in vector or [] for entry in row]
    if not vector or (vector[1:] and vector[0][1:]) or len(entries) > _LONGEST_DIAGONAL:
        raise ValueError("is text in which diag needs one row of entries, as in diag([4 1])")
    return [[x if i == j else "0" for j in range(len(entries))] for i, x in enumerate(entries)]


def _without_comments(code: str) -> str:
    if _NO_COMMENT.search(code):
        return code  # The mark will be refused along with its entry.
    for comment in _COMMENT.findall(code):
        labels.check(comment.removeprefix("(*").removesuffix("*)").strip("%# "))
    return _COMMENT.sub("", code)


def _source(code: str) -> Entries:
    flips = 0
    while mark := _TRANSPOSED.search(code[-20:]):
        code, flips = code.removesuffix(mark[0]), flips + 1
    code = code.replace("\\\n", " ")
    if array := _ARRAY.fullmatch(code):
        rows, is_vector = _numpy(array[1].strip(), whole=array[2] == "int")
        if is_vector:  # NumPy's .T leaves a vector as it is.
            flips = 0
    elif code[0] + code[-1] not in ("[]", "{}"):
        raise _expression()
    elif re.match(r"\{\s*\{", code):
        rows = _nested(_from_mathematica(code), spaces=False)
    elif re.match(r"\[\s*\[", code):
        rows = _nested(_continued(code) if ";" in code else code, spaces=True)
    else:
        rows = _flat(_continued(code)[1:-1].replace("*^", "e" if code[0] == "{" else "*^"))
    rows = _rectangle(rows)
    return [list(column) for column in zip(*rows, strict=True)] if flips % 2 else rows


def _expression() -> ValueError:
    return ValueError(
        "is text that holds an expression, or more than one matrix. Text is never evaluated: "
        "paste just the numbers"
    )


def _shortened() -> ValueError:
    return ValueError('is a matrix as text with entries left out at "...". Print it in full')


def _continued(code: str) -> str:
    """Join the lines that MATLAB's `...` continues."""
    if re.fullmatch(
        r"\[(?=.{40})(?: *[^ .]*\.[^ .]* +){3}\.\.\.\n(?: +[^ .]*\.[^ .]*){3} *\]", code
    ):
        raise _shortened()  # NumPy shows three entries on each side of the dots.
    for remark in _CONTINUATION.findall(code):
        labels.check(remark[3:])
    return _CONTINUATION.sub(" ", code)


def _from_mathematica(code: str) -> str:
    code = re.sub(r"(?<=[0-9.])`+[0-9.]*", "", code)  # marks of precision
    code = re.sub(r"(?<=[0-9.])\*(?:10)?\^(?=[+-]?[0-9]+\s*[,}])", "e", code)
    return code.translate(str.maketrans("{}[]", "[]()"))


def _numpy(argument: str, *, whole: bool) -> tuple[Entries, bool]:
    """Read what stands inside `np.array(...)`, and tell whether it has one dimension."""
    argument = argument.replace("(", "[").replace(")", "]")
    if quoted := re.fullmatch(r"(['\"])\[?([^\[\]]*)\]?\1", argument):  # np.matrix("0 1; 2 3")
        rows, is_vector = _flat(quoted[2].replace("\n", " ")), False
    elif re.match(r"\[\s*\[", argument):
        rows, is_vector = _nested(argument, spaces=False), False
    else:
        one_row = f"[{argument}]" if argument[:1] == "[" else f"[[{argument}]]"
        rows, is_vector = _nested(one_row, spaces=False), True
    if whole and not all(re.fullmatch(r"[+-]?[0-9]+", entry) for row in rows for entry in row):
        raise ValueError("is an array of integers with other numbers in it. Leave the dtype out")
    return rows, is_vector


def _nested(code: str, *, spaces: bool) -> Entries:
    """Read a list of rows. A line break means nothing here, as long rows are wrapped."""
    if "..." in code:
        raise _shortened()
    code = re.sub(r"np\.(?:float|int)64\(([^()]*)\)", r"\1", code)
    body = code[1:-1].strip().rstrip(",;").rstrip()
    lines = re.split(r"\]\s*(?:[,;]\s*)?\[", body[1:-1])
    if body[-1:] != "]" or code[-1] != "]" or any(re.search(r"[\[\];]", line) for line in lines):
        raise _expression()
    # Between commas, a space would be a product in Mathematica, and "1 -2" a sum in Python.
    return [_between_commas(line) if "," in line or not spaces else line.split() for line in lines]


def _between_commas(line: str) -> list[str]:
    return [entry.strip() for entry in line.strip().removesuffix(",").split(",")]


def _flat(body: str, *, bare: bool = False) -> Entries:
    """Read MATLAB's notation: spaces or commas between entries, ; or line breaks between rows."""
    if "..." in body:
        raise _shortened()
    if re.search(r"[\[\]{}]", body):
        raise _expression()
    lines = [line.strip() for line in re.split(r"[;\n]", body) if line.strip()]
    rows = [re.split(r"\s*,\s*|\s+", line.removesuffix(",").rstrip()) for line in lines]

    with_decimal_commas = [re.split(r",?\s+", line.removesuffix(",")) for line in lines]
    if (
        with_decimal_commas != rows
        and len(set(map(len, with_decimal_commas))) == 1
        and all(text.is_number(entry) for row in with_decimal_commas for entry in row)
        and (bare or len(with_decimal_commas[0]) > 1)
    ):
        raise ValueError(
            "is a matrix as text whose commas may mark decimals or separate entries. "
            "Use points for decimals, and one kind of separator"
        )
    # Rows that could be no matrix may be one of Python's vectors, wrapped.
    wrapped = all(line.endswith(",") or len(line) > _NUMPY_LINE for line in lines[:-1])
    if wrapped and not bare and ";" not in body and rows and len(rows[-1]) < len(rows[0]):
        return [[entry for row in rows for entry in row]]
    return rows


def _rectangle(rows: Entries) -> Entries:
    if any(not row or "" in row or len(row) != len(rows[0]) for row in rows):
        raise ValueError("is a matrix as text with an entry missing. Give each row the same length")
    return rows


def _numbers(rows: Entries) -> Entries:
    for i, row in enumerate(rows, 1):
        for j, entry in enumerate(row, 1):
            with text.blaming(f"is a matrix as text whose row {i}, entry {j}", ValueError):
                text.parse_number(entry)
    return rows


def _tabbed(table: str) -> Entries:
    """Read cells copied from a sheet or a variable editor. They may be blank, or labels."""
    rows = [line.split("\t") for line in table.strip("\n").split("\n")]
    if named := _NAMED.match(rows[0][0].lstrip()):
        rows[0][0] = rows[0][0].lstrip()[named.end() :]
        if not rows[0][0] and len(rows[0]) == max(map(len, rows[1:]), default=0) + 1:
            del rows[0][0]
    rows = [row for row in rows if len(row) > 1 or row[0].strip()]
    width = max(map(len, rows))
    if any(len(row) < width and any(map(text.is_number, row)) for row in rows):
        raise ValueError("is a matrix as text with an entry missing. Give each row the same length")
    return [row + [""] * (width - len(row)) for row in rows]


def _display(shown: str) -> Entries:
    """Read numbers without brackets, as MATLAB and Octave print them."""
    lines = [" ".join(line.split()) for line in shown.split("\n")]
    lines = list(dropwhile(_CAPTION.fullmatch, filter(None, lines)))
    factor = lines.pop(0) if lines and labels.common_factor(lines[0]) is not None else None

    pieces: list[list[str]] = [[]]
    ends: list[int] = []  # of the pieces that a wide matrix is printed in
    for line in lines:
        if columns := _COLUMNS.fullmatch(line):
            if int(columns[1]) != (ends[-1] if ends else 0) + 1:
                raise ValueError(f"is a matrix as text with columns missing before {columns[1]}")
            ends.append(int(columns[2] or columns[1]))
            pieces.append([])
        else:
            pieces[-1].append(line)
    blocks = [_piece(piece) for piece in pieces if piece]
    rows = [[entry for row in parts for entry in row] for parts in zip(*blocks, strict=False)]
    if (
        not rows
        or any(len(b) != len(rows) for b in blocks)
        or ends[-1:] not in ([], [len(rows[0])])
    ):
        raise ValueError("is a matrix as text with entries missing. Paste the whole of it")
    return [[factor] + [""] * (len(rows[0]) - 1), *rows] if factor else rows


def _piece(lines: list[str]) -> Entries:
    """Read lines of numbers, perhaps with a name for every row and column as `ss` prints them."""
    header, *rest = (line.split() for line in lines)
    names = [*header, *(row[0] for row in rest)]
    if (
        rest
        and all(len(row) == len(header) + 1 for row in rest)
        and all(map(labels.is_label, names))
    ):
        for name in lines[0], *names:
            labels.check(name)
        lines = [" ".join(row[1:]) for row in rest]
    for line in lines:
        if labels.is_label(line) or "^" in line:
            labels.check(line)
    if len(lines) == 1 and re.fullmatch(
        r"[+-]?[1-9]\d{0,2}(?: \d{3})+(?:\.\d+)?|\S+ \d+/\d+", lines[0]
    ):
        raise ValueError(
            f"holds {text.quote(lines[0])}, which may be one number or several. "
            "Enter it as a number, or put brackets round it"
        )
    return _numbers(_rectangle(_flat("\n".join(lines), bare=True)))
