from .cfg import CFG as CFG
from .cfg import Rule as Rule
from .cfg import Word as Word
from .cfg_reader import parse_grammar as parse_grammar
from .cfg_reader import read_grammar as read_grammar
from .cfg_writer import write_grammar as write_grammar
from .regular import derivation_automaton as derivation_automaton
from .regular import yield_grammar as yield_grammar
