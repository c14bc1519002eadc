"""Parsing sentences with a grammar, a formula or both."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from grammars.cfg import CFG
from grammars.cfg_reader import parse_grammar
from logic.atoms import Label, atoms_of
from logic.syntax import Formula
from parsing.forest import Forest
from parsing.languages import free_forest, language_forest
from parsing.yields import yield_automaton
from treeauto.automaton import Deterministic
from treebase.counts import format_count
from treebase.errors import InputError, warn
from treebase.text import PathLike, normalise, read_text, source_name
from treebase.tree import EPSILON

_WORDS_NAMED = 8


def parse(
    sentence: str | Iterable[str],
    *,
    grammar: CFG | PathLike | None = None,
    formula: Formula | str | None = None,
    categories: str | Iterable[str] | None = None,
) -> Forest:
    """The trees of a sentence that the grammar derives and whose root satisfies the formula.

    A string is split at white space. Without a grammar, an inner node has any one label from
    `categories`: by default, the formula's plain labels that are not words of the sentence.
    Every leaf is then a word, so a tree with an empty leaf is found only with a grammar.
    Recent grammars and formulas stay compiled, so a loop over sentences pays for them once.
    """
    if grammar is not None and not isinstance(grammar, CFG):
        grammar = _grammar_in(read_text(grammar), source_name(grammar))
    if isinstance(formula, str):
        formula = _formula_in(formula)
    parser = SentenceParser(grammar, formula, categories)
    words = words_of(sentence)
    if unknown := parser.unknown_words(words):
        warn(unknown)
    return parser.forest(words)


def words_of(sentence: str | Iterable[str]) -> list[str]:
    """The words, in the form in which they are compared."""
    return list(map(normalise, sentence.split() if isinstance(sentence, str) else sentence))


def labels_in(text: str) -> list[str]:
    """Labels between spaces or commas. A comma that stands alone is a label."""
    fields = normalise(text).split()
    return [label for f in fields for label in ([f] if f == "," else f.split(",")) if label]


class SentenceParser:
    """What stays the same from one sentence to the next."""

    def __init__(
        self, grammar: CFG | None, formula: Formula | None, categories: str | Iterable[str] | None
    ) -> None:
        if grammar is None and formula is None and categories is None:
            raise InputError("there is nothing to parse with: give a grammar, a formula or both")
        if grammar is not None and categories is not None:
            raise InputError("categories are for parsing without a grammar, which has its own")
        if isinstance(categories, str):
            categories = labels_in(categories) if categories.strip(", ") else []
        self.grammar = grammar
        self.categories = None if categories is None else words_of(categories)
        if self.categories == []:
            raise InputError("the list of categories is empty")
        self.automaton = None if formula is None else _automaton_of(formula)
        atoms = [] if formula is None else atoms_of(formula)
        self.labels = [atom.text for atom in atoms if isinstance(atom, Label)]

    def forest(self, words: Sequence[str]) -> Forest:
        """The parses of the words."""
        forest = self._unconstrained(words)
        return forest if self.automaton is None else forest.intersect(self.automaton)

    def unknown_words(self, words: Sequence[str]) -> str | None:
        """A message that names the words which the grammar lacks, if there are any."""
        if self.grammar is None:
            return None
        unknown = [word for word in dict.fromkeys(words) if word not in self.grammar.words]
        if not unknown:
            return None
        return f"the grammar lacks the word{'s' * (len(unknown) > 1)} {_some(unknown, 'and')}"

    def foreign_labels(self) -> str | None:
        """A message that names the formula's labels which the grammar lacks, if there are any."""
        if self.grammar is None or not self.labels:
            return None
        known = {EPSILON, *self.grammar.words, *(rule.lhs for rule in self.grammar.rules)}
        foreign = [label for label in self.labels if label not in known]
        return f"no node in this grammar is labelled {_some(foreign, 'or')}" if foreign else None

    def why_no_parse(self, words: Sequence[str]) -> str:
        """The reason that the forest of these words is empty."""
        if unknown := self.unknown_words(words):
            return unknown
        if candidates := self._unconstrained(words):
            count = candidates.count()
            if isinstance(count, float):
                return "the formula holds in none of the infinitely many trees with these words"
            removed = "the only parse" if count == 1 else f"all {format_count(count)} parses"
            return f"the formula removed {removed}"
        if self.grammar is None:
            return "there are no categories for inner nodes" if words else "there are no words"
        language = language_forest(self.grammar)
        if not language:
            return "the grammar derives no sentence at all"
        length, expected = language.longest_prefix(words)
        wanted = _some(expected, "or") if expected else "the end of the sentence"
        if length == len(words):
            return f"the sentence ends too soon; expected {wanted}"
        return f"stopped at word {length + 1}, '{words[length]}'; expected {wanted}"

    def _unconstrained(self, words: Sequence[str]) -> Forest:
        if self.grammar is not None:
            language = language_forest(self.grammar)
        else:
            categories = self.categories or [label for label in self.labels if label not in words]
            language = free_forest(categories, words)
        return language.with_yield(yield_automaton(words))


def _some(words: Sequence[str], conjunction: str) -> str:
    named = [f"'{word}'" for word in words[:_WORDS_NAMED]]
    if len(words) > _WORDS_NAMED:
        named.append(f"{len(words) - _WORDS_NAMED} more")
    return f"{', '.join(named[:-1])} {conjunction} {named[-1]}" if len(named) > 1 else named[0]


@lru_cache(maxsize=4)
def _grammar_in(text: str, source: str) -> CFG:
    return parse_grammar(text, source=source)


@lru_cache(maxsize=16)
def _formula_in(text: str) -> Formula:
    from logic.parser import parse_pdl  # Slow to import, and not needed with a grammar alone.

    return parse_pdl(text)


@lru_cache(maxsize=16)
def _automaton_of(formula: Formula) -> Deterministic[int]:
    from logic.compile import automaton_of

    return automaton_of(formula)
