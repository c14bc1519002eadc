"""A table as a relational automaton, so that its trees can be listed."""

from functools import cache

from treeauto._bdd import Bdds
from treeauto.alphabet import Alphabet
from treeauto.relational.automaton import COPIES, Place, Relational
from treeauto.symbolic._table import Table
from treeauto.symbolic.algebra import FIRST_LETTER_BIT, SINK
from treebase.budget import checkpoint


def relational_form(table: Table, alphabet: Alphabet) -> Relational:
    """The automaton of a table without tracks, with the state's number in binary."""
    bdds, bits = Bdds(), [bit for choice in alphabet.bits for bit in choice]
    state_slots = [COPIES * (1 + n) for n in range(table.states.bit_length())]
    letter_slots = {bit: COPIES * (1 + len(state_slots) + bit) for bit in bits}
    not_nil, states = 0, range(1, table.states)

    @cache
    def in_state(state: int, copy: Place) -> int:
        code = {slot + copy: bool(state >> n & 1) for n, slot in enumerate(state_slots)}
        is_nil = int(state == table.nil)
        return bdds.choose(bdds.variable(not_nil + copy), bdds.cube(code), is_nil)

    @cache
    def target(diagram: int) -> int:
        match table.node(diagram):
            case variable, low, high:
                bit = bdds.variable(letter_slots[variable - FIRST_LETTER_BIT])
                return bdds.choose(bit, target(high), target(low))
            case state:
                return 0 if state == SINK else in_state(state, Place.ROOT)

    rows = []
    for children in states:
        checkpoint()
        row = bdds.any(
            bdds.both(in_state(siblings, Place.SIBLINGS), target(table.cell(children, siblings)))
            for siblings in states
        )
        rows.append(bdds.both(in_state(children, Place.CHILDREN), row))
    steps = bdds.any(rows)
    final = bdds.any(in_state(state, Place.ROOT) for state in states if table.is_final(state))
    alone = bdds.cube({not_nil + Place.SIBLINGS: False})
    constraints = {place: [steps] for place in Place} | {Place.ROOT: [final, alone, steps]}
    return Relational(
        bdds, alphabet, constraints, not_nil, letter_slots, dict.fromkeys(state_slots, False)
    )
