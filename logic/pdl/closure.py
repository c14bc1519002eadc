"""The Fischer–Ladner closure: every formula that a formula's truth is defined from."""

from logic.pdl import syntax as pdl
from logic.pdl.normal_form import Normaliser
from logic.pdl.syntax import Box, Diamond
from logic.syntax import And, Formula, Not, Or, conjunction, disjunction


def fischer_ladner_closure(formula: Formula) -> dict[Formula, Formula]:
    """The closure of the formula's normal form, which comes first.

    Each member maps to an equivalent formula with one path operator less on top: `<p*>f` to
    `f | <p><p*>f`, and so on. A literal, a junction or a modality on a single axis maps to
    itself. The closure's size is linear in the formula's.
    """
    normaliser = Normaliser()
    closure: dict[Formula, Formula] = {}
    pending = [normaliser.normal(formula)]
    while pending:
        member = pending.pop()
        if member in closure:
            continue
        unfolded = closure[member] = _unfold(member, normaliser)
        match unfolded:
            case And(parts) | Or(parts):
                pending.extend(reversed(parts))
            case _ if unfolded is not member:
                pending.append(unfolded)
            case Diamond(_, body) | Box(_, body):
                pending.append(body)
    return closure


def _unfold(formula: Formula, normaliser: Normaliser) -> Formula:
    if not isinstance(formula, Diamond | Box):
        return formula
    modality, body = type(formula), formula.body
    join = disjunction if modality is Diamond else conjunction
    match formula.path:
        case pdl.Seq(parts):
            for part in reversed(parts):
                body = modality(part, body)
            return body
        case pdl.Choice(parts):
            return join(modality(part, body) for part in parts)
        case pdl.Star(path):
            return join([body, modality(path, formula)])
        case pdl.Plus(path):
            return modality(path, join([body, formula]))
        case pdl.Test(test) if modality is Diamond:
            return conjunction([test, body])
        case pdl.Test(test):
            return disjunction([normaliser.normal(Not(test)), body])
    return formula
