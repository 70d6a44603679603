"""A deck's lines, with its included files in place and the origin of each line."""

import re
from bisect import bisect_right
from pathlib import Path

from bondfem.build.readers.grouped import MAX_BYTES
from bondfem.case.text import read_text
from bondfem.errors import InputError

MAX_INCLUDES, MAX_DEPTH = 1000, 20

_INPUT = re.compile(r',\s*input\s*=\s*("[^"]*"|[^,]*)', re.IGNORECASE)
_INCLUDE = re.compile(r"\s*\*\s*include\s*(,|$)", re.IGNORECASE)


class Lines:
    """A keyword line that goes on to the next is joined to it, and `input=` is replaced by the file's lines."""

    def __init__(self, path: Path) -> None:
        self.name, self.text, self._folder = path.name, list[str](), path.parent
        self._starts, self._origins = list[int](), list[tuple[str, int]]()
        self._bytes_left, self._includes_left = MAX_BYTES, MAX_INCLUDES
        self.warnings: list[str] = []
        self._read(path, ())

    def where(self, index: int) -> str:
        run = bisect_right(self._starts, index) - 1
        name, first = self._origins[run]
        return f"{name}, line {first + index - self._starts[run]}"

    def _read(self, path: Path, parents: tuple[Path, ...]) -> None:
        text = read_text(path, self._bytes_left)
        self._bytes_left -= len(text)
        lines, done = text.replace("\xa0", " ").split("\n"), 0
        for index in [index for index, line in enumerate(lines) if "*" in line and is_keyword(line)]:
            following = index + 1
            while lines[index].rstrip().endswith(",") and following < len(lines):
                if not lines[following].lstrip().startswith("**"):
                    if not _continues(lines[index], lines[following]):
                        break
                    lines[index], lines[following] = lines[index].rstrip() + lines[following], "**"
                following += 1
            including, found = _INCLUDE.match(lines[index]), _INPUT.search(lines[index])
            if including or found:
                where = f"{path.name}, line {index + 1}"
                if found is None:
                    raise InputError(f"{where}: *Include needs input=FILE")
                lines[index] = "**" if including else _INPUT.sub("", lines[index])
                self._keep(path, lines, done, done := index + 1)
                self._read(self._found(found[1], path, parents, where), (*parents, path.resolve()))
        self._keep(path, lines, done, len(lines))

    def _keep(self, path: Path, lines: list[str], start: int, end: int) -> None:
        self._starts.append(len(self.text))
        self._origins.append((path.name, start + 1))
        self.text += lines[start:end]

    def _found(self, written: str, path: Path, parents: tuple[Path, ...], where: str) -> Path:
        name = written.strip().strip('"').replace("\\", "/")
        try:
            file = next((folder / name for folder in (self._folder, path.parent) if (folder / name).is_file()), None)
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
    return line.lstrip()[:1] == "*" and line.lstrip()[:2] != "**"


def _continues(keyword: str, line: str) -> bool:
    """People leave a comma after the last parameter too, so the next line must look like more of them."""
    takes_text = keyword.replace(" ", "").lower().startswith(("*heading", "*parameter"))
    flag = line.split(",")[0].strip().lower() in (
        "generate",
        "unsorted",
        "internal",
        "nlgeom",
        "direct",
        "perturbation",
    )
    return not takes_text and not is_keyword(line) and ("=" in line or flag)
