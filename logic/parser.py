"""From text to formulas."""

import re
import warnings
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from logic.atoms import Attribute, Category, Label, Regex
from logic.concrete import Phrase, Source
from logic.mso import syntax as mso
from logic.pdl import syntax as pdl
from logic.printer import AXIS_KEYWORDS, NODE_KEYWORDS, RESERVED
from logic.syntax import FALSE, TRUE, And, Formula, Iff, Implies, Not, Or
from treebase.recursion import Steps, each, recurse
from treebase.text import normalise

if TYPE_CHECKING:
    from lark import Token

_NODES = NODE_KEYWORDS | {"⊤": TRUE, "⊥": FALSE}
_AXES = AXIS_KEYWORDS | {"↓": pdl.DOWN, "↑": pdl.UP, "→": pdl.RIGHT, "←": pdl.LEFT}
_WRONG_SORT = {
    True: "is a node, but a set is needed here; a set's name starts with a capital",
    False: "is a set, since it starts with a capital, but a node is needed here",
}


def parse_pdl(text: str, source: str = "<formula>") -> Formula:
    """The PDL formula that the text spells. Errors name `source` as the place of the text."""
    return _Reader(Source(normalise(text), source)).formula("pdl")


def parse_mso(text: str, source: str = "<formula>", *, closed: bool = False) -> Formula:
    """The MSO formula that the text spells. If `closed`, a free variable is an error."""
    reader = _Reader(Source(normalise(text), source))
    formula = mso.Mso(reader.formula("mso"))
    if closed and reader.free_uses:
        variable = reader.free_uses[0]
        cause = f"the variable '{variable}' is unbound; bind it with 'exists' or 'forall'"
        raise reader.source.error(cause, variable)
    return formula


def _flat(kind: type[And] | type[Or]) -> Callable[..., Formula]:
    # Unlike `conjunction` this drops nothing, so every label that was typed is in the formula.
    return lambda *parts: kind(
        tuple(p for part in parts for p in (part.parts if isinstance(part, kind) else (part,)))
    )


# The rules whose phrases are built from their operands alone.
_OPERATORS: dict[str, Callable[..., Any]] = {
    "iff": Iff,
    "implies": Implies,
    "any": _flat(Or),
    "all": _flat(And),
    "not": Not,
    "diamond": pdl.Diamond,
    "box": pdl.Box,
    "within": pdl.Within,
    "choice": lambda *parts: pdl.choice(parts),
    "sequence": lambda *parts: pdl.sequence(parts),
    "star": pdl.Star,
    "plus": pdl.Plus,
    "converse": pdl.Converse,
    "test": pdl.Test,
}


class _Reader:
    """Gives each phrase its meaning, and reports what the grammar alone cannot refuse."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.free_uses: list[Token] = []
        self._bound: Counter[str] = Counter()

    def formula(self, start: str) -> Formula:
        formula = recurse(self.read, self.source.parse(start))
        assert isinstance(formula, Formula)
        return formula

    def read(self, phrase: Phrase) -> Steps[Phrase, Any]:
        if phrase.data in _OPERATORS:
            return _OPERATORS[phrase.data](*(yield from each(phrase.children)))
        match phrase.data, phrase.children:
            case "constant" | "node_keyword", [keyword]:
                return _NODES[keyword]
            case "axis", [keyword]:
                return _AXES[keyword]
            case "attribute", [name, value]:
                return Attribute(_word(name), self._atom(value))
            case "word", [token] if token in _AXES:
                cause = f"'{token}' is a path, not a formula; write \"{token}\" for the label"
                raise self.source.error(cause, token)
            case "word" | "category" | "regex", _:
                return self._atom(phrase)
        return (yield from self._claim(phrase))

    def _claim(self, phrase: Phrase) -> Steps[Phrase, Any]:
        node = self._node_variable
        match phrase.data, phrase.children:
            case "at", [predicate, x]:
                return mso.At((yield predicate), node(x))
            case "equal" | "differ", [x, y]:
                equal = mso.Equal(node(x), node(y))
                return equal if phrase.data == "equal" else Not(equal)
            case "member" | "not_member", [x, nodes]:
                member = mso.Member(node(x), self._use(self._variable(nodes, is_set=True)))
                return member if phrase.data == "member" else Not(member)
            case "related", [x, path, y]:
                return mso.Related(node(x), (yield path), node(y))
            case "closure", [x, u, v, step, y]:
                source = node(x)
                before, after = self._variable(u, is_set=False), self._variable(v, is_set=False)
                if before == after:
                    raise self.source.error("'tc' needs two different variables", after)
                body = yield from self._scope([before, after], step)
                return mso.Closure(source, str(before), str(after), body, node(y))
        variables, scope = phrase.children
        names = [self._variable(word) for word in variables.children]
        body = yield from self._scope(names, scope)
        for name in reversed(names):
            body = (mso.Exists if phrase.data == "exists" else mso.Forall)(str(name), body)
        return body

    def _scope(self, variables: list["Token"], body: Phrase) -> Steps[Phrase, Any]:
        self._bound.update(variables)
        formula = yield body
        self._bound.subtract(variables)
        return formula

    def _node_variable(self, word: Phrase) -> str:
        return self._use(self._variable(word, is_set=False))

    def _use(self, variable: "Token") -> str:
        if not self._bound[variable]:
            self.free_uses.append(variable)
        return str(variable)

    def _variable(self, word: Phrase, is_set: bool | None = None) -> "Token":
        token: Token = word.children[0]
        if not token[0].isalpha() or token in RESERVED:
            raise self.source.error(f"expected a variable, not '{token}'", token)
        if is_set is not None and mso.is_set(token) != is_set:
            raise self.source.error(f"'{token}' {_WRONG_SORT[is_set]}", token)
        return token

    def _atom(self, phrase: Phrase) -> Label | Category | Regex:
        match phrase.data, phrase.children:
            case "category", [word]:
                return Category(_word(word))
            case "regex", [token]:
                return self._regex(token)
        return Label(_word(phrase))

    def _regex(self, token: "Token") -> Regex:
        body, _, flags = token[1:].rpartition("/")
        regex = Regex(re.sub(r"\\.", lambda m: "/" if m[0] == r"\/" else m[0], body), bool(flags))
        try:
            with warnings.catch_warnings():
                # Python warns of `[[:alpha:]]` and `[a&&b]`, and then reads them as plain text.
                warnings.simplefilter("error", FutureWarning)
                regex.matches("")
        except (re.error, FutureWarning, OverflowError, RecursionError) as error:
            cause = f"bad regex: {getattr(error, 'msg', error)}"
            raise self.source.error(cause, token) from None
        return regex


def _word(phrase: Phrase) -> str:
    (token,) = phrase.children
    if token.type == "QUOTED":
        return re.sub(rf"\\([\\{token[0]}])", r"\1", token[1:-1])
    return str(token)
