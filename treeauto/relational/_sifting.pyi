from collections.abc import Iterable

from treeauto._diagrams import Diagrams

def sift(store: Diagrams, roots: Iterable[int], blocks: int, block_size: int) -> list[int]: ...
