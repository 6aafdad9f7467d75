"""Read a file's text, and a ``.m`` file's case, saying on which line a fault lies."""

import codecs
from functools import cache
from pathlib import Path
from typing import Any

from ..errors import CaseError
from ..network import Network
from ..network.network import replaced
from . import limits
from .convert import fault_fields, to_network
from .interpreter import Interpreter
from .limits import Refusal
from .stock import stock_file
from .syntax import without_block_comments

_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_GUESSED = "some lines are not Unicode, and were read as Windows-1252; check the bus names"


def read_bytes(path: Path) -> bytes:
    if path.stat().st_size > limits.FILE_BYTES:
        raise Refusal(f"the file is larger than the limit of {limits.FILE_BYTES // 10**6} MB")
    return path.read_bytes()


def read_text(path: Path) -> tuple[str, bool]:
    """A file's text with plain line ends, and whether its encoding had to be guessed."""
    data, guessed = read_bytes(path), False
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise Refusal(f"the file is not text, or is damaged {encoding.upper()}") from None
        text, guessed = "".join(map(_legacy_line, data.splitlines(keepends=True))), True
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise Refusal("the file is not text")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guessed


def _legacy_line(line: bytes) -> str:
    """Line by line, because one pasted comment should not spoil the UTF-8 names in the rest."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def with_encoding_note(network: Network, guessed: bool) -> Network:
    """Only names depend on the encoding."""
    if not guessed or "".join(network.buses["name"]).isascii():
        return network
    return replaced(network, notes=(*network.notes, _GUESSED))


def read_m(path: Path) -> Network:
    text, guessed = read_text(path)

    @cache
    def base_case(name: str) -> dict[str, Any] | None:
        stock = stock_file(name)
        if stock and stock != path.with_name(stock.name) and path.with_name(stock.name).exists():
            raise Refusal(f"{name} could be the stock case or the {stock.name} beside this file")
        return Interpreter().case(without_block_comments(read_text(stock)[0])) if stock else None

    interpreter = Interpreter(base_case)
    try:
        text = without_block_comments(text)
        network = with_encoding_note(to_network(interpreter.case(text), path.stem), guessed)
    except Refusal as refusal:
        raise _located(path, text, [] if refusal.at is None else [refusal.at], refusal) from None
    except CaseError as error:
        raise _located(path, text, interpreter.offsets(error.table or "", error.row), error) from None
    places = {
        message: _place(path, text, interpreter.offsets(field, row))
        for message, field, row in fault_fields(network)
    }
    return replaced(network, _places=places)


def _located(path: Path, text: str, offsets: list[int], error: Exception) -> CaseError:
    message = f"{_place(path, text, offsets)}: {error}"
    return CaseError(message, getattr(error, "table", None), getattr(error, "row", None))


def _place(path: Path, text: str, offsets: list[int]) -> str:
    lines = dict.fromkeys(text.count("\n", 0, int(offset)) + 1 for offset in offsets)
    forms = [", line {}", " (edited on line {})"]
    return str(path) + "".join(form.format(line) for form, line in zip(forms, lines, strict=False))
