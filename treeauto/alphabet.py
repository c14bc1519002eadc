"""Symbolic alphabets: letters are described by the choices that make them, never listed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from treebase.tree import Letter


class LabelTest(Protocol):
    """A hashable test on labels. It holds at a node if one of the node's labels matches."""

    def matches(self, label: str) -> bool: ...


def passes(test: LabelTest, letter: Letter) -> bool:
    """Whether the test holds at a node with this letter."""
    return any(map(test.matches, letter))


@dataclass(frozen=True)
class Alphabet:
    """A letter takes one option from each choice. The option None adds no label.

    Where any option would do, a witness gets the first.
    """

    choices: tuple[tuple[str | None, ...], ...]

    @classmethod
    def one_of(cls, labels: Iterable[str]) -> "Alphabet":
        """Each node has exactly one of the labels."""
        return cls((tuple(labels),))

    @classmethod
    def sets_of(cls, labels: Iterable[str]) -> "Alphabet":
        """Each node has any set of the labels."""
        return cls(tuple((None, label) for label in labels))

    def width(self, choice: int) -> int:
        """How many bits encode the choice. Codes past the last option stand for the last."""
        return (len(self.choices[choice]) - 1).bit_length()

    def passing(self, test: LabelTest) -> dict[int, list[int]]:
        """For each choice that can make the test hold, the codes that do."""
        codes: dict[int, list[int]] = {}
        for choice, options in enumerate(self.choices):
            for code, label in enumerate(options):
                if label is not None and test.matches(label):
                    end = 1 << self.width(choice) if code == len(options) - 1 else code + 1
                    codes.setdefault(choice, []).extend(range(code, end))
        return codes

    def letter(self, codes: Sequence[int]) -> Letter:
        """The letter that one code per choice stands for."""
        chosen = (
            options[min(code, len(options) - 1)]
            for options, code in zip(self.choices, codes, strict=True)
        )
        return tuple(sorted({label for label in chosen if label is not None}))
