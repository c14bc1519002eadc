"""What the logics share: formulas, and the Boolean connectives."""

from collections.abc import Iterable

from treebase.terms import Term


class Expression(Term):
    """A formula or a path. `str` gives text that parses back to the same expression."""

    def __str__(self) -> str:
        from logic.printer import show  # The printer imports every kind of expression.

        return show(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"


class Formula(Expression):
    """A formula. Formulas are immutable, and equal formulas are one object."""


class Constant(Formula):
    value: bool


class Not(Formula):
    operand: Formula


class And(Formula):
    """Two or more parts, none of them an `And`. Build it with `conjunction`."""

    parts: tuple[Formula, ...]


class Or(Formula):
    """Two or more parts, none of them an `Or`. Build it with `disjunction`."""

    parts: tuple[Formula, ...]


class Implies(Formula):
    premise: Formula
    conclusion: Formula


class Iff(Formula):
    left: Formula
    right: Formula


TRUE = Constant(True)
FALSE = Constant(False)


def negation(formula: Formula) -> Formula:
    """`!formula`, without a double negation or a negated constant."""
    match formula:
        case Constant(value):
            return Constant(not value)
        case Not(operand):
            return operand
    return Not(formula)


def conjunction(parts: Iterable[Formula]) -> Formula:
    """The flat conjunction, without repeated parts or constants."""
    return _junction(And, parts, neutral=TRUE, absorbing=FALSE)


def disjunction(parts: Iterable[Formula]) -> Formula:
    """The flat disjunction, without repeated parts or constants."""
    return _junction(Or, parts, neutral=FALSE, absorbing=TRUE)


def _junction(
    kind: type[And] | type[Or], parts: Iterable[Formula], neutral: Formula, absorbing: Formula
) -> Formula:
    flat: dict[Formula, None] = {}
    for part in parts:
        if part is absorbing:
            return absorbing
        if isinstance(part, kind):
            flat.update(dict.fromkeys(part.parts))
        elif part is not neutral:
            flat[part] = None
    return kind(tuple(flat)) if len(flat) > 1 else next(iter(flat), neutral)
