"""Finds the treebank files among the paths that a user gives."""

import os
import re
from collections.abc import Iterable, Iterator

from treebanks.index import is_index
from treebase.errors import InputError, Place, warn
from treebase.text import STANDARD_INPUT, PathLike, marked_encoding, read_bytes

_TREEBANK_SUFFIXES = (
    ".mrg",
    ".ptb",
    ".psd",
    ".prd",
    ".penn",
    ".tree",
    ".trees",
    ".parse",
    ".conllu",
)
# These may quote a tree or look like one.
_OTHER_NAME = re.compile(
    r"^\.|^readme|^licen[cs]e|~$|\.(bak|orig|md|rst|py|json|pdl|mso|tregex|p?cfg|cftg|tag)$"
)
_REMARK = re.compile(
    r"/\*.*?\*/|/~\*.*?\*~/|<[^>\n]*>|^[ \t]*(?:[#%;]|//|\*x\*)[^\n]*", re.S | re.M
)
_TREE_AFTER_TITLE = re.compile(r"\s*(?:\S[^\n]*\n\s*){0,3}?\(\s*[^\s()]*\s*\(|\s*\(")
_CONTENT_LINE = re.compile(rb"^[ \t]*([^#\s][^\n]*)", re.M)
_WORD_LINE = re.compile(rb"\d+(?:[-.]\d+)? *\t[^\t]*\t[^\t]*\t")
_FIRST_WORD = re.compile(r"(?:\s*#[^\n]*\n)*+\s*[01](?:[-.]\d+)?(?:\t[^\t\n]*){9}")


def is_conllu(text: bytes, name: str) -> bool | None:
    """Whether the first line that is no comment is a word's. None if there is no such line.

    The name counts only where the line is neither that nor the start of a bracketed tree.
    """
    if (line := _CONTENT_LINE.search(text)) is None:
        return None
    named = name.lower().removesuffix(".gz").endswith(".conllu")
    return bool(_WORD_LINE.match(line[1])) or (named and not line[1].startswith(b"("))


def treebank_files(
    paths: Iterable[PathLike],
    encoding: str | None,
    extension: str | None = None,
    *,
    ignored: PathLike | None = None,
) -> list[PathLike]:
    """The files that were named, and the treebanks under the folders, in order of name.

    Any other file in a folder is skipped with a warning; those without the `extension`, and
    the one that is `ignored`, are not looked at.
    """
    files: list[PathLike] = []
    for path in paths:
        if path != STANDARD_INPUT and os.path.isdir(path):
            files += _in_folder(os.fspath(path), encoding, extension, ignored)
        else:
            try:
                if path != STANDARD_INPUT:
                    os.stat(path)  # A slip in the last path should not wait for all the others.
            except OSError as error:
                raise _unreadable(error) from None
            files.append(path)
    return files


def _in_folder(
    folder: str, encoding: str | None, extension: str | None, ignored: PathLike | None
) -> list[str]:
    names = list(_walk(folder))
    if ignored is not None and is_index(ignored):
        names = [name for name in names if os.path.realpath(name) != os.path.realpath(ignored)]
    if extension is not None:
        endings = (extension, f"{extension}.gz")
        if names := [name for name in names if name.endswith(endings) and os.path.isfile(name)]:
            return names
        raise InputError(f"no file in this folder ends in '{extension}'", Place(folder))
    indexes = set(filter(is_index, names))
    # An index beside its sources would count each tree twice.
    wanted = {name for name in names if name not in indexes and _is_treebank(name, encoding)}
    if not (wanted := wanted or indexes):
        raise InputError("this folder holds no bracketed trees and no CoNLL-U", Place(folder))
    for name in names:
        if name not in wanted:
            reason = "an index beside treebanks" if name in indexes else "not a treebank"
            warn(f"skipped: {reason}", Place(name))
    return [name for name in names if name in wanted]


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
    text = text.lstrip("\ufeff").replace("\r", "\n")
    if _FIRST_WORD.match(text):
        return True
    text = _REMARK.sub("", text)
    return "\0" not in text and _TREE_AFTER_TITLE.match(text) is not None
