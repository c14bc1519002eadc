"""MSO by the book: a quantifier tries every node, or every set of nodes."""

from functools import cache
from itertools import combinations, product

from logic.mso import syntax as mso
from logic.syntax import And, Constant, Iff, Implies, Not, Or
from tests.logic import naive_pdl


class Model(naive_pdl.Model):
    def __init__(self, tree):
        super().__init__(tree)
        self.where, self.pairs, self._holds = map(cache, (self.where, self.pairs, self._holds))

    def domain(self, variable):
        nodes = sorted(self.nodes)
        if not mso.is_set(variable):
            return nodes
        return [frozenset(c) for size in range(len(nodes) + 1) for c in combinations(nodes, size)]

    def holds(self, formula, values):
        return self._holds(formula, *(values[v] for v in mso.free_variables(formula)))

    def _holds(self, formula, *chosen):
        values = dict(zip(mso.free_variables(formula), chosen, strict=True))
        match formula:
            case mso.Mso(body):
                return self.holds(body, values)
            case Constant(value):
                return value
            case Not(operand):
                return not self.holds(operand, values)
            case And(parts):
                return all(self.holds(part, values) for part in parts)
            case Or(parts):
                return any(self.holds(part, values) for part in parts)
            case Implies(premise, conclusion):
                return not self.holds(premise, values) or self.holds(conclusion, values)
            case Iff(left, right):
                return self.holds(left, values) == self.holds(right, values)
            case mso.At(inner, x):
                return values[x] in self.where(inner)
            case mso.Member(x, nodes):
                return values[x] in values[nodes]
            case mso.Equal(x, y):
                return values[x] == values[y]
            case mso.Related(x, path, y):
                return (values[x], values[y]) in self.pairs(path)
            case mso.Closure(x, u, v, step, y):
                pairs = product(self.nodes, repeat=2)
                steps = {(a, b) for a, b in pairs if self.holds(step, values | {u: a, v: b})}
                ends = values[x], values[y]
                return ends[0] == ends[1] or ends in naive_pdl.transitive_closure(steps)
            case mso.Exists(variable, body) | mso.Forall(variable, body):
                answers = (self.holds(body, values | {variable: v}) for v in self.domain(variable))
                return any(answers) if isinstance(formula, mso.Exists) else all(answers)
        raise TypeError(formula)

    def tuples(self, formula):
        """Every satisfying tuple of values for the free variables, in their order of first use."""
        variables = mso.free_variables(formula)
        return [
            values
            for values in product(*map(self.domain, variables))
            if self.holds(formula, dict(zip(variables, values, strict=True)))
        ]


def satisfies(tree, formula):
    """Whether some values of the free variables satisfy the formula."""
    return bool(Model(tree).tuples(formula))
