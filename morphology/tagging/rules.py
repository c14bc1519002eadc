"""Brill's rules: those that guess at a new word, and those that correct a tag by its context."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from morphology.tagging.sentences import BOUNDARY
from treebase.errors import InputError

MATCHES = ("every", "leftmost")
_AFFIX = 4
TESTS = {
    "any": "",
    "suffix": " if it ends in '{}'",
    "prefix": " if it starts with '{}'",
    "contains": " if it contains '{}'",
    "capital": " if it starts with a capital",
    "capitals": " if it is all capitals",
    "digit": " if it has a digit",
    "lower": " if in lower case it is a known {}",
    "stem": " if it is {}",
}
"""What an unknown-word rule can ask, and how that reads."""


class ContextRule(NamedTuple):
    """`old` becomes `new` between the tags `left` and `right`. An empty tag is an edge."""

    old: str
    new: str
    left: tuple[str, ...] = ()
    right: tuple[str, ...] = ()

    @property
    def pattern(self) -> tuple[str, ...]:
        return (*self.left, self.old, *self.right)

    def apply(self, tags: Sequence[str], *, match: str = "every") -> list[str]:
        """The tags after the rule has rewritten its `leftmost` match, or `every` match at once."""
        result, pattern, before = list(tags), self.pattern, len(self.left)
        for position in range(before, len(tags)):
            start = position - before
            if tags[position] == self.old and tuple(tags[start : start + len(pattern)]) == pattern:
                result[position] = self.new
                if match == "leftmost":
                    break
        return result

    def __str__(self) -> str:
        left = ["<s>" if tag == BOUNDARY else tag for tag in self.left]
        right = ["</s>" if tag == BOUNDARY else tag for tag in self.right]
        return " ".join([self.old, "->", self.new, "/", *left, "_", *right])


class WordRule(NamedTuple):
    """A new word's tag `old` becomes `new` if the word passes one of `TESTS`."""

    old: str
    new: str
    test: str
    value: str

    def __str__(self) -> str:
        return f"{self.old} -> {self.new}{TESTS[self.test].format(self.value)}"


def check_match(match: str) -> None:
    if match not in MATCHES:
        raise InputError(f"the match must be every or leftmost, not '{match}'")


def tests_passed(word: str, lexicon: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each test that the word passes, with its value. `lexicon` has the tags of known words."""
    yield "any", ""
    lower = word.lower()
    for length in range(1, min(_AFFIX + 1, len(lower))):
        yield "suffix", lower[-length:]
        yield "prefix", lower[:length]
        if len(lower) > length + 2 and (tag := lexicon.get(word[:-length])):
            yield "stem", f"a known {tag} plus '{lower[-length:]}'"
    yield from (("contains", char) for char in sorted(set(word)) if not char.isalnum())
    if word[:1].isupper():
        yield "capital", ""
    if word.isupper():
        yield "capitals", ""
    if any(map(str.isdigit, word)):
        yield "digit", ""
    if lower != word and lower in lexicon:
        yield "lower", lexicon[lower]
