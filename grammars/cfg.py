"""Context-free grammars, with or without weights."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeAlias

from treebase.errors import InputError


class Word(NamedTuple):
    """A terminal. It differs from a nonterminal that is spelt the same."""

    text: str


Symbol: TypeAlias = str | Word
"""A plain string is a nonterminal."""


class Rule(NamedTuple):
    """`lhs -> rhs`. An empty rule gives a node with the single leaf `ε`."""

    lhs: str
    rhs: tuple[Symbol, ...]
    weight: Fraction | None = None


@dataclass(frozen=True, init=False, repr=False)
class CFG:
    """A start symbol and distinct rules, of which all or none have a weight.

    A rule that is given twice is kept once, with the sum of its weights, so that a tree has one
    derivation. A nonterminal without rules derives nothing. `str` gives text that loads back.
    """

    start: str
    rules: tuple[Rule, ...]

    def __init__(self, start: str, rules: Iterable[Rule]) -> None:
        distinct: dict[tuple[str, tuple[Symbol, ...]], Rule] = {}
        weighted = set()
        for rule in rules:
            key = rule.lhs, rule.rhs
            weighted.add(rule.weight is not None)
            if rule.weight is not None:
                if rule.weight < 0:
                    raise InputError(f"a rule for {rule.lhs} has a negative weight")
                earlier = distinct.get(key)
                rule = Rule(*key, Fraction(rule.weight) + ((earlier and earlier.weight) or 0))
            distinct[key] = rule
        if len(weighted) > 1:
            raise InputError("either all rules have a weight or none has")
        if not any(lhs == start for lhs, _ in distinct):
            raise InputError(f"the start symbol {start} has no rules")
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "rules", tuple(distinct.values()))

    @cached_property
    def words(self) -> frozenset[str]:
        """The terminals."""
        return frozenset(s.text for rule in self.rules for s in rule.rhs if isinstance(s, Word))

    def covers(self, word: str) -> bool:
        """Whether some terminal matches the word."""
        return word in self.words

    def reachable(self) -> set[str]:
        """The nonterminals that occur in some sentential form."""
        below: dict[str, list[str]] = {}
        for lhs, rhs, _ in self.rules:
            below.setdefault(lhs, []).extend(s for s in rhs if isinstance(s, str))
        found, pending = set(), [self.start]
        while pending:
            symbol = pending.pop()
            found.add(symbol)
            pending += below.pop(symbol, ())
        return found

    def __hash__(self) -> int:
        # Grammars key caches, so hashing must not cost a pass over the rules.
        return hash((self.start, len(self.rules), self.rules[0], self.rules[-1]))

    def __str__(self) -> str:
        from grammars.cfg_writer import format_grammar  # The writer imports this module.

        return format_grammar(self)

    def __repr__(self) -> str:
        return f"<CFG of {len(self.rules)} rules, starting at {self.start}>"
