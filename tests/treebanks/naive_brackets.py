"""Well-formed brackets, read by recursive descent."""

import re

from treebase import Tree


def read_trees(text):
    tokens = re.findall(r"[()]|(?:\\[()]|[^()\s])+", text, re.ASCII)[::-1]

    def word():
        return re.sub(r"\\([()])", r"\1", tokens.pop())

    def tree():
        if tokens[-1] != "(":
            return Tree(word())
        tokens.pop()
        label = "" if tokens[-1] in ("(", ")") else word()
        children = []
        while tokens[-1] != ")":
            children.append(tree())
        tokens.pop()
        return Tree(label, children)

    trees = []
    while tokens:
        trees.append(tree())
    return trees
