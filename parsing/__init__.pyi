from .deduction import recognises as recognises
from .deduction import trace_lines as trace_lines
from .forest import Forest as Forest
from .forest import Parse as Parse
from .languages import language_forest as language_forest
from .mps.search import most_probable_strings as most_probable_strings
