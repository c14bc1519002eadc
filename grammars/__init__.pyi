from .cfg import CFG as CFG
from .cfg import Rule as Rule
from .cfg import Word as Word
from .cfg_reader import parse_grammar as parse_grammar
from .cfg_reader import read_grammar as read_grammar
from .cfg_writer import write_grammar as write_grammar
