"""Symbolic alphabets: letters are described by the choices that make them, never listed."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Protocol

from treebase.tree import Letter


class LabelTest(Protocol):
    """A hashable test on labels. It holds at a node if one of the node's labels matches.

    A test that just one label passes may give that as `_only_label`, which spares a search.
    """

    def matches(self, label: str) -> bool: ...


def passes(test: LabelTest, letter: Letter) -> bool:
    """Whether the test holds at a node with this letter."""
    return any(map(test.matches, letter))


@dataclass(frozen=True)
class Alphabet:
    """A letter takes one option from each choice. The option None adds no label.

    A choice is encoded as its option's number in binary; codes past the last option stand for
    the last. Where any option would do, a witness gets the first.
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

    @cached_property
    def bits(self) -> list[range]:
        """For each choice, the numbers of the bits that encode it, the highest bit first."""
        widths = ((len(options) - 1).bit_length() for options in self.choices)
        return [range(*ends) for ends in pairwise(accumulate(widths, initial=0))]

    def passing(self, test: LabelTest) -> dict[int, list[int]]:
        """For each choice that can make the test hold, the codes that do."""
        codes: dict[int, list[int]] = {}
        only = getattr(test, "_only_label", None)
        candidates = self._codes if only is None else self._codes.keys() & {only}
        for label in filter(test.matches, candidates):
            choice, code = self._codes[label]
            is_last = code == len(self.choices[choice]) - 1
            end = 1 << len(self.bits[choice]) if is_last else code + 1
            codes.setdefault(choice, []).extend(range(code, end))
        return codes

    def spelling(self, choice: int, code: int) -> dict[int, bool]:
        """The value that a code gives each bit of its choice."""
        return {bit: bool(code >> n & 1) for n, bit in enumerate(reversed(self.bits[choice]))}

    def encode(self, letter: Letter) -> set[int]:
        """The bits that are true for a letter. Labels that are not options are passed over."""
        spellings = (self.spelling(*self._codes[label]) for label in letter if label in self._codes)
        return {bit for spelling in spellings for bit, value in spelling.items() if value}

    def decode(self, true_bits: Container[int]) -> Letter:
        """The letter that these bits spell."""
        labels = []
        for options, bits in zip(self.choices, self.bits, strict=True):
            code = sum(1 << n for n, bit in enumerate(reversed(bits)) if bit in true_bits)
            labels.append(options[min(code, len(options) - 1)])
        return tuple(sorted(label for label in labels if label is not None))

    @cached_property
    def _codes(self) -> dict[str, tuple[int, int]]:
        return {
            label: (choice, code)
            for choice, options in enumerate(self.choices)
            for code, label in enumerate(options)
            if label is not None
        }

    def __hash__(self) -> int:
        return len(self.choices)  # Alphabets are large, and few meet in one table.
