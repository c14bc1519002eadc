"""Further flags for a command line, drawn from those that its command declares."""

from functools import cache

from treelogic.cli.commands import all_parsers

_NUMBERS = [
    "0",
    "1",
    "1",
    "2",
    "3",
    "40",
    "0.5",
    "1e-320",
    "1e308",
    *("9" * n for n in (10, 18, 30)),
]
_NAMES = ["", "x", "a", "h", "label", "word", "x.word", "a.lemma,h.start", "Y.words", ".", "\udcff"]
# Nothing here names a file to write, starts other processes or reaches a network.
_VALUES = {
    **dict.fromkeys(["N", "K", "P", "WIDTH"], _NUMBERS),
    **dict.fromkeys(["KEY", "NAME", "LABEL", "A,B", "SENTENCE"], _NAMES),
    "VIEW": ["words", "tree", "label", "code", "kwic", "drawing", "svg", "latex"],
}
_LEFT_OUT = {"--help", "--jobs", "--scheduler"}


def more_flags(rng, words):
    """One to three flags with their values, which need not suit each other or the input."""
    actions = [
        action
        for action in _actions(words)
        if _LEFT_OUT.isdisjoint(action.option_strings)
        if action.nargs == 0 or action.choices or action.metavar in _VALUES
    ]
    added = []
    for action in rng.choices(actions, k=rng.choice([1, 1, 1, 2, 3])) if actions else []:
        flag = rng.choice(action.option_strings)
        values = action.choices or _VALUES.get(action.metavar)
        added += [flag] if action.nargs == 0 else [flag, str(rng.choice(sorted(values)))]
    return added


def output_flags(words):
    """What sends the command's result to a file, if anything does."""
    flags = {flag for action in _actions(words) for flag in action.option_strings}
    return [word for flag in flags & {"--output", "--html"} for word in (flag, f"out.{flag[2:]}")]


def _actions(words):
    parser = _parsers().get(" ".join(words[:2]), _parsers()[words[0]])
    return [action for action in parser._actions if action.option_strings]


@cache
def _parsers():
    return {parser.prog.removeprefix("treelogic "): parser for parser in all_parsers()}
