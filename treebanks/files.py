"""Finds the treebank files among the paths that a user gives."""

import os
import re
from collections.abc import Iterable, Iterator

from treebase.errors import InputError, Place, warn
from treebase.text import STANDARD_INPUT, PathLike, marked_encoding, read_bytes

_TREEBANK_SUFFIXES = (".mrg", ".ptb", ".psd", ".prd", ".penn", ".tree", ".trees", ".parse")
# These may quote a tree or look like one.
_OTHER_NAME = re.compile(
    r"^\.|^readme|^licen[cs]e|~$|\.(bak|orig|md|rst|py|json|pdl|mso|tregex|p?cfg|cftg|tag)$"
)
_REMARK = re.compile(r"/\*.*?\*/|<[^>\n]*>|^[ \t]*(?:[#%;]|//|\*x\*)[^\n]*", re.S | re.M)
_TREE_AFTER_TITLE = re.compile(r"\s*(?:\S[^\n]*\n\s*){0,3}?\(\s*[^\s()]*\s*\(|\s*\(")


def treebank_files(paths: Iterable[PathLike], encoding: str | None) -> list[PathLike]:
    """The files that were named, and the treebanks under the folders, in order of name.

    Any other file in a folder is skipped with a warning.
    """
    files: list[PathLike] = []
    for path in paths:
        if path != STANDARD_INPUT and os.path.isdir(path):
            verdicts = [(name, _is_treebank(name, encoding)) for name in _walk(os.fspath(path))]
            if not any(wanted for _, wanted in verdicts):
                raise InputError("this folder holds no bracketed trees", Place(os.fspath(path)))
            for name, wanted in verdicts:
                if wanted:
                    files.append(name)
                else:
                    warn("skipped: not a bracketed treebank", Place(name))
        else:
            try:
                if path != STANDARD_INPUT:
                    os.stat(path)  # A slip in the last path should not wait for all the others.
            except OSError as error:
                raise _unreadable(error) from None
            files.append(path)
    return files


def _unreadable(error: OSError) -> InputError:
    return InputError(f"cannot be read: {error.strerror}", Place(os.fspath(error.filename)))


def _walk(folder: str) -> Iterator[str]:
    """Everything under the folder. Hidden folders, and links back, are listed but not entered."""
    pending, entered = [folder], set()
    while pending:
        path = pending.pop()
        hidden = path != folder and os.path.basename(path).startswith(".")
        if hidden or not os.path.isdir(path) or os.path.realpath(path) in entered:
            yield path
            continue
        entered.add(os.path.realpath(path))
        try:
            pending += [os.path.join(path, name) for name in sorted(os.listdir(path), reverse=True)]
        except OSError as error:
            raise _unreadable(error) from None


def _is_treebank(path: str, encoding: str | None) -> bool:
    name = os.path.basename(path).lower().removesuffix(".gz")
    if not os.path.isfile(path) or os.path.getsize(path) == 0 or name.startswith("."):
        return False
    if name.endswith(_TREEBANK_SUFFIXES):
        return True
    if _OTHER_NAME.search(name):
        return False
    start = next(read_bytes(path), b"")[: 1 << 15]
    try:
        text = start.decode(encoding or marked_encoding(start) or "utf-8", "replace")
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding '{encoding}'") from None
    text = _REMARK.sub("", text.lstrip("\ufeff").replace("\r", "\n"))
    return "\0" not in text and _TREE_AFTER_TITLE.match(text) is not None
