from .parser import parse_pdl as parse_pdl
from .pdl.closure import fischer_ladner_closure as fischer_ladner_closure
from .pdl.normal_form import normal_form as normal_form
from .syntax import Formula as Formula
from .decide import Verdict as Verdict
from .pdl.automaton import two_way_automaton as two_way_automaton
