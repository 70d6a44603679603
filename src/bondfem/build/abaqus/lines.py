"""A deck's lines, with its included files in place and the origin of each line."""

import re
from bisect import bisect_right
from pathlib import Path

from bondfem.build.readers.grouped import MAX_BYTES
from bondfem.case.text import read_text
from bondfem.errors import InputError
from bondfem.notices import Notice

MAX_INCLUDES = 1000  # guards against files that include one another many times over
MAX_DEPTH = 20  # guards against a chain of includes that would exhaust the stack

_INPUT = re.compile(r',\s*input\s*=\s*("[^"]*"|[^,]*)', re.IGNORECASE)
_INCLUDE = re.compile(r"\s*\*\s*include\s*(,|$)", re.IGNORECASE)
_FLAGS = ("generate", "unsorted", "internal", "nlgeom", "direct", "perturbation")  # parameters that need no value
_COMMENT = "**"


class Lines:
    """A keyword line that goes on to the next is joined to it, and `input=` is replaced by the file's lines."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        self.text: list[str] = []
        self.warnings: list[Notice] = []
        self._folder = path.parent
        # For each run of lines from one file: where it starts in `text`, and its file and first line number.
        self._starts: list[int] = []
        self._origins: list[tuple[str, int]] = []
        self._bytes_left = MAX_BYTES
        self._includes_left = MAX_INCLUDES
        self._read(path, ())

    def where(self, index: int) -> str:
        """The file and line number that `text[index]` came from."""
        run = bisect_right(self._starts, index) - 1
        name, first = self._origins[run]
        return f"{name}, line {first + index - self._starts[run]}"

    def _read(self, path: Path, parents: tuple[Path, ...]) -> None:
        text = read_text(path, self._bytes_left)
        self._bytes_left -= len(text)
        lines = text.replace("\xa0", " ").split("\n")
        keyword_rows = [index for index, line in enumerate(lines) if "*" in line and is_keyword(line)]
        kept = 0
        for index in keyword_rows:
            _join_continuation(lines, index)
            is_include = _INCLUDE.match(lines[index])
            input_option = _INPUT.search(lines[index])
            if not (is_include or input_option):
                continue
            where = f"{path.name}, line {index + 1}"
            if input_option is None:
                raise InputError(f"{where}: *Include needs input=FILE")
            lines[index] = _COMMENT if is_include else _INPUT.sub("", lines[index])
            self._keep(path, lines, kept, index + 1)
            kept = index + 1
            included = self._included_file(input_option[1], path, parents, where)
            self._read(included, (*parents, path.resolve()))
        self._keep(path, lines, kept, len(lines))

    def _keep(self, path: Path, lines: list[str], start: int, end: int) -> None:
        self._starts.append(len(self.text))
        self._origins.append((path.name, start + 1))
        self.text += lines[start:end]

    def _included_file(self, written: str, path: Path, parents: tuple[Path, ...], where: str) -> Path:
        """The file is looked for beside the deck, and then beside the file that includes it."""
        name = written.strip().strip('"').replace("\\", "/")
        candidates = (self._folder / name, path.parent / name)
        try:
            file = next(filter(Path.is_file, candidates), None)
        except OSError:
            file = None
        if file is None:
            raise InputError(f"{where}: there is no file {name[:200]!r} to include; put it beside the deck")
        if file.resolve() in (*parents, path.resolve()):
            chain = " -> ".join(link.name for link in (*parents, path, file))
            raise InputError(f"{where}: the includes form a loop ({chain}); remove this *Include")
        self._includes_left -= 1
        if self._includes_left < 0 or len(parents) >= MAX_DEPTH:
            raise InputError(f"{where}: over the limit of {MAX_INCLUDES} includes, {MAX_DEPTH} deep; join some files")
        return file


def is_keyword(line: str) -> bool:
    text = line.lstrip()
    return text.startswith("*") and not text.startswith(_COMMENT)


def _join_continuation(lines: list[str], index: int) -> None:
    """Join a keyword's further lines to its first. They become comments, so that the line numbers still hold."""
    for following in range(index + 1, len(lines)):
        if not lines[index].rstrip().endswith(","):
            return
        if lines[following].lstrip().startswith(_COMMENT):
            continue
        if not _continues(lines[index], lines[following]):
            return
        lines[index] = lines[index].rstrip() + lines[following]
        lines[following] = _COMMENT


def _continues(keyword: str, line: str) -> bool:
    """People leave a comma after the last parameter too, so the next line must look like more of them."""
    takes_text = keyword.replace(" ", "").lower().startswith(("*heading", "*parameter"))
    if takes_text or is_keyword(line):
        return False
    first_field = line.split(",")[0].strip().lower()
    return "=" in line or first_field in _FLAGS
