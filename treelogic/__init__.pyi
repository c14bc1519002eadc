from treebase import Budget as Budget
from treebase import BudgetExceeded as BudgetExceeded
from treebase import InputError as InputError
from treebase import Tree as Tree
from treebase import TreelogicError as TreelogicError
from treebase import TreelogicWarning as TreelogicWarning
from treebase import Unsupported as Unsupported
