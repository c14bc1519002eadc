from .alphabet import Alphabet as Alphabet
from .automaton import Automaton as Automaton
from .automaton import Deterministic as Deterministic
from .twoway.automaton import TwoWayAutomaton as TwoWayAutomaton
