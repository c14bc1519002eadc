from morphology.analysis import analysis_lattice as analysis_lattice
from morphology.formats import parse_transducer as parse_transducer
from morphology.formats import read_transducer as read_transducer
from morphology.formats import write_transducer as write_transducer
from morphology.transducers import Transducer as Transducer
