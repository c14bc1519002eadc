"""From expressions, lexicons and rules to one transducer."""

from collections.abc import Iterable
from functools import reduce
from itertools import count

from morphology import algebra
from morphology.algebra import EDGE, EMPTY, Algebra, Machine, Step, contents, one_of, tidy
from morphology.descriptions import END_OF_WORD, Description, Entry, Rule
from morphology.expressions import CONCATENATION, Expression, Token
from morphology.library import within_budget
from morphology.rewriting import rewriting_machine
from morphology.transducers import Transducer
from treebase.budget import checkpoint
from treebase.errors import InputError, Place, Unsupported

_ON_LANGUAGES = {":": algebra.cross, "&": algebra.intersection, "\\": algebra.difference}


def compile_expression(expression: Expression) -> Transducer:
    compiler = _Compiler([expression])
    return within_budget(lambda: compiler.algebra.export(tidy(compiler.value(expression))))


def compile_description(description: Description) -> Transducer:
    """The lexicons, or else all strings, composed with each rule in turn."""
    compiler = _Compiler(description.expressions())
    return within_budget(lambda: compiler.algebra.export(compiler.description(description)))


def compose_transducers(first: Transducer, second: Transducer) -> Transducer:
    both = Algebra(first.alphabet | second.alphabet)
    return within_budget(lambda: both.export(algebra.compose(both.load(first), both.load(second))))


class _Compiler:
    def __init__(self, expressions: Iterable[Expression]) -> None:
        self.algebra = Algebra(s for e in expressions for token in e for s in token.symbols)
        self.defined: dict[str, Machine] = {}

    def description(self, description: Description) -> Machine:
        for name, expression in description.definitions.items():
            self.defined[name] = tidy(self.value(expression))
        rules = [self.rule(rule) for rule in description.rules]
        machine = self.lexicon(description.lexicons) if description.lexicons else rules.pop(0)
        return reduce(algebra.compose, rules, machine)

    def value(self, expression: Expression) -> Machine:
        stack: list[Machine] = []
        for token in expression:
            checkpoint()
            try:
                stack.append(self.apply(token, stack))
            except Unsupported as error:
                raise Unsupported(error.cause, token.place) from None
        return stack.pop()

    def apply(self, token: Token, stack: list[Machine]) -> Machine:
        """The token's value. Its operands are taken off the stack, and may be changed."""
        match token.kind:
            case "string" | "weight":
                return self.algebra.string(token.symbols, token.cost)
            case "name":
                if token.name not in self.defined:
                    raise InputError(f"no earlier %define gives <{token.name}>", token.place)
                return self.defined[token.name].copy()
            case ".":
                return one_of(self.algebra.letters)
            case "#":
                return one_of([EDGE])
            case "*":
                return stack.pop().closure()
            case "+":
                return stack.pop().closure(1)
            case "?":
                return stack.pop().union(self.algebra.string(()))
            case "^-1":
                return stack.pop().invert()
        second, first = stack.pop(), stack.pop()
        if token.kind == CONCATENATION:
            return first.concat(second)
        if token.kind == "|":
            return first.union(second)
        if token.kind == "@":
            return algebra.compose(first, second)
        if not (algebra.is_language(first) and algebra.is_language(second)):
            raise InputError(f"'{token.kind}' takes two languages, not relations", token.place)
        return _ON_LANGUAGES[token.kind](first, second)

    def lexicon(self, lexicons: dict[str, list[Entry]]) -> Machine:
        """One state for each lexicon, with its entries as paths to their continuations."""
        starts = {name: number for number, name in enumerate([*lexicons, END_OF_WORD])}
        fresh = count(len(starts))
        steps: list[Step] = []
        for name, entries in lexicons.items():
            for expression, continuations in entries:
                inner, ends = self.entry(expression)
                used = sorted({0, *ends, *(state for step in inner for state in step[:2])})
                at = {state: next(fresh) for state in used}
                steps.append((starts[name], at[0], EMPTY, EMPTY, 0.0))
                steps += [(at[s], at[t], a, b, cost) for s, t, a, b, cost in inner]
                for end, cost in ends.items():
                    steps += [(at[end], starts[c.name], EMPTY, EMPTY, cost) for c in continuations]
        return tidy(algebra.build(steps, {starts[END_OF_WORD]: 0.0}))

    def entry(self, expression: Expression) -> tuple[list[Step], dict[int, float]]:
        if any(token.kind not in ("string", "weight", CONCATENATION) for token in expression):
            return contents(tidy(self.value(expression)))
        # Most entries are one string, which is not worth a call to the library.
        labels = [self.algebra.labels[s] for token in expression for s in token.symbols]
        cost = sum(token.cost for token in expression)
        return [(i, i + 1, a, a, 0.0) for i, a in enumerate(labels)], {len(labels): cost}

    def rule(self, rule: Rule) -> Machine:
        target, left, right = (self.pattern(e) for e in (rule.target, rule.left, rule.right))
        steps, finals = contents(target)
        if 0 in finals and steps:
            cause = "this target may be empty or not: write the insertion as a rule of its own"
            raise InputError(cause, _start(rule.target))
        inside, edge = one_of(self.algebra.letters).closure(), one_of([EDGE]).closure(0, 1)
        for part, machine, possible in (
            (rule.target, target, inside),
            (rule.left, left, edge + inside),
            (rule.right, right, inside + edge),
        ):
            if not algebra.intersection(machine, possible).num_states():
                hint = ": # is the word's edge, and a comment starts with !"
                edged = any(token.kind == "#" for token in part)
                raise InputError("this can never match" + hint * edged, _start(part))
        replacement = self.language(rule.replacement)
        if not contents(replacement)[1]:
            raise InputError("this replacement denotes no string", _start(rule.replacement))
        try:
            algebra.cross(target, replacement)
        except Unsupported as error:
            raise Unsupported(error.cause, _start(rule.replacement)) from None
        letters = self.algebra.letters
        return rewriting_machine(target, replacement, left, right, letters, optional=rule.optional)

    def language(self, expression: Expression) -> Machine:
        machine = tidy(self.value(expression))
        if not algebra.is_language(machine):
            raise InputError("a rule's parts are languages, not relations", _start(expression))
        return machine

    def pattern(self, expression: Expression) -> Machine:
        if algebra.is_weighted(machine := self.language(expression)):
            raise InputError("only a rule's replacement can have weights", _start(expression))
        return machine


def _start(expression: Expression) -> Place:
    return min(expression, key=lambda token: token.column).place
