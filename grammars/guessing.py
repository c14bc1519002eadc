"""Tells the kind of a grammar from its text, where no extension does."""

import re

from grammars.rule_lines import marked_extension

_COMMENT = re.compile(r"/\*.*?\*/|^[ \t]*(?:#(?!include\b)|//)[^\n]*", re.DOTALL | re.MULTILINE)
_ARROW = re.compile(r"^[ \t]*\S+?[ \t]*(?:->|→)", re.MULTILINE)
_TAG_LINE = re.compile(
    r"^[ \t]*(?:[^\s:]+[ \t]*:[ \t]*\(|(?:tree|family|word|lemma)\s[^\n:]+:|#include\b)",
    re.MULTILINE,
)
_WITH_PARAMETERS = re.compile(r"^[ \t]*[^\s(#]+\([^()\n]*\)[ \t]*(?:->|→)", re.MULTILINE)
_WITH_CHILDREN = re.compile(r"^[^#\n'\"]*(?:->|→)[^#\n'\"]*[^\s(#'\"]\(", re.MULTILINE)
_QUOTED_WORD = re.compile(r"""(?:^|[\s>→|])(['"])\S+\1(?![,)])""")


def extension_for(text: str) -> str:
    """Brackets may be part of a CFG's labels, but then its words are in quotes."""
    if marked := marked_extension(text):
        return marked
    if "(" in text and (_WITH_PARAMETERS.search(text) or _WITH_CHILDREN.search(text)):
        return ".cfg" if _QUOTED_WORD.search(text) else ".cftg"
    bare = _COMMENT.sub("", text)
    return ".tag" if not _ARROW.search(bare) and _TAG_LINE.search(bare) else ".cfg"
