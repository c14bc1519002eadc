from .forest import Forest as Forest
from .forest import Parse as Parse
from .languages import language_forest as language_forest
