from .brackets import load as load
from .corpus import Corpus as Corpus
