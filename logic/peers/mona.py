"""A satisfiability problem as input for MONA, in WS2S over the binary encoding."""

from logic.atoms import label_test
from logic.mso import syntax as mso
from logic.mso.core import core_form
from logic.pdl.syntax import DOWN, RIGHT, Path, Star
from logic.syntax import And, Constant, Formula, Iff, Not
from treeauto.alphabet import Alphabet
from treebase.recursion import Steps, each, recurse

_PRELUDE = """\
ws2s;
# Nodes is the tree. Successor 0 is the first child, and successor 1 the next sibling.
var2 Nodes where root in Nodes & root.1 notin Nodes
  & (all1 a: a notin Nodes => (a.0 notin Nodes & a.1 notin Nodes));
pred after(var1 a, var1 b) = a <= b & ~(ex1 c: a <= c & c.0 <= b);
pred parent(var1 a, var1 b) = ex1 c: c = a.0 & after(c, b);
pred before(var1 a, var1 b) = a.1 = b;
pred over(var1 a, var1 b) = a = b | a.0 <= b;"""

_PREDICATES: dict[Path, str] = {
    DOWN: "parent",
    RIGHT: "before",
    Star(DOWN): "over",
    Star(RIGHT): "after",
}


def mona_program(sentence: Formula, alphabet: Alphabet) -> str:
    """A program that MONA finds satisfiable just if some tree satisfies the MSO sentence.

    The sets `Bit0`, `Bit1`, … spell each node's letter.
    """
    writer = _Writer(alphabet)
    goal = recurse(writer.text, core_form(sentence, narrow_scopes=False))
    bits = [f"var2 Bit{bit};" for choice in alphabet.bits for bit in choice]
    return "\n".join([_PRELUDE, *bits, *writer.definitions, f"root in Nodes & {goal};", ""])


class _Writer:
    def __init__(self, alphabet: Alphabet) -> None:
        self.definitions: list[str] = []
        self._alphabet = alphabet
        self._names: dict[str, str] = {}

    def _name(self, variable: str) -> str:
        # A user's name might be one of MONA's keywords, or not be ASCII.
        return self._names.setdefault(variable, f"v{len(self._names)}")

    def text(self, formula: Formula) -> Steps[Formula, str]:
        name = self._name
        match formula:
            case Constant(value):
                return "true" if value else "false"
            case Not(operand):
                return f"~{(yield operand)}"
            case mso.At(atom, x):
                return self._labelled(atom, name(x))
            case mso.Member(x, nodes):
                return f"({name(x)} in {name(nodes)})"
            case mso.Equal(x, y):
                return f"({name(x)} = {name(y)})"
            case mso.Related(x, path, y):
                return f"{_PREDICATES[path]}({name(x)}, {name(y)})"
            case And(parts):
                body = " & ".join((yield from each(parts)))
            case Iff(left, right):
                body = f"{(yield left)} <=> {(yield right)}"
            case mso.Exists(variable, scope) if mso.is_set(variable):
                body = f"ex2 {name(variable)}: {(yield scope)}"
            case mso.Exists(variable, scope):
                body = f"ex1 {name(variable)}: {name(variable)} in Nodes & {(yield scope)}"
        return self._defined(body, mso.free_variables(formula))

    def _defined(self, body: str, variables: tuple[str, ...]) -> str:
        """A call of a new predicate, so that a shared subformula is written once."""
        predicate = f"part{len(self.definitions)}"
        declared = ", ".join(f"var{1 + mso.is_set(v)} {self._name(v)}" for v in variables)
        self.definitions.append(f"pred {predicate}({declared}) = {body};")
        return f"{predicate}({', '.join(map(self._name, variables))})"

    def _labelled(self, atom: Formula, node: str) -> str:
        cases = [
            " & ".join(
                f"{node} {'in' if value else 'notin'} Bit{bit}"
                for bit, value in self._alphabet.spelling(choice, code).items()
            )
            or "true"
            for choice, codes in self._alphabet.passing(label_test(atom)).items()
            for code in codes
        ]
        return f"({' | '.join(cases) or 'false'})"
