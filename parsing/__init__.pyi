from .forest import Forest as Forest
from .languages import language_forest as language_forest
