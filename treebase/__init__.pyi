from .budget import Budget as Budget
from .errors import BudgetExceeded as BudgetExceeded
from .errors import InputError as InputError
from .errors import TreelogicError as TreelogicError
from .errors import TreelogicWarning as TreelogicWarning
from .errors import Unsupported as Unsupported
from .tree import Tree as Tree
