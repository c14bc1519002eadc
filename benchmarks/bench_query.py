"""Queries: on a loaded corpus against nltk.tgrep, and as a command against wc and Tregex."""

import os
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import treelogic
from benchmarks.harness import SHARED, TREELOGIC, best_time, duration, gold, report, run_command
from logic.label_tables import forget_tables
from logic.syntax import Formula

GUM, ICEPAHC = SHARED / "data" / "gum", SHARED / "data" / "icepahc"

# The same questions in PDL and in the pattern syntax that tgrep and Tregex share.
GUM_QUESTIONS = {"NP & <down>PP": "NP < PP", "NP & [down^+]!/^NN/": "NP !<< /^NN/"}
COMMAND_QUESTION = ("@NP & <down>/^N/ & [down]!/^D/", "@NP < /^N/ !< /^D/")
ICEPAHC_QUESTIONS = [
    "/^IP-MAT/ & <down>(/^VB[PD]/ & <right>/^NP-SBJ/)",
    "/^IP-SUB/ & <down>(/^NP-OB1/ & <right^+>/^VB$/) & <down>/^MD/",
    "@PP & <down>(P & <right>(@NP & <down>/-D$/))",
    "NEG & <prev>/^VB/",
    "@IP & <(down; @CONJP?)*; down>@IP",
    "/^IP-MAT/ & [down^+]!/^CP/",
    "@NP & within(<down*>(/^ADJ/ & <next>/^N/))",
]


def count(formula: Formula, corpus: treelogic.Corpus) -> int:
    """A whole query: no atom is known from an earlier one, though the label index is."""
    forget_tables(corpus.vocabulary)
    return len(treelogic.query(formula, corpus))


def against_tgrep() -> None:
    from nltk.tgrep import tgrep_compile, tgrep_positions
    from nltk.tree import ParentedTree

    corpus = treelogic.load(GUM)
    trees = [ParentedTree.fromstring(str(tree)) for tree in corpus]
    for text, pattern in GUM_QUESTIONS.items():
        formula, compiled, theirs = treelogic.parse_pdl(text), tgrep_compile(pattern), []
        seconds = best_time(
            lambda c=compiled, t=theirs: t.append(sum(map(len, tgrep_positions(c, trees)))), 1
        )
        assert theirs == [count(formula, corpus)]
        report(
            f"gum: {text}", best_time(partial(count, formula, corpus), 20), "nltk.tgrep", seconds
        )


def scaling() -> None:
    texts = [row["query"] for row in gold("queries", corpus="icepahc", language="pdl")]
    formulas = [treelogic.parse_pdl(text) for text in texts + ICEPAHC_QUESTIONS]
    for copies in (1, 10):
        corpus = treelogic.load(*[ICEPAHC] * copies)
        first = best_time(partial(count, formulas[0], corpus), 1)
        # Copies share one vocabulary, so only the sweeps can show how time grows.
        sweeps = [best_time(partial(treelogic.query, formula, corpus)) for formula in formulas]
        whole = [best_time(partial(count, formula, corpus), 3) for formula in formulas]
        print(
            f"icepahc x{copies}, {len(formulas)} queries: geometric mean "
            f"{duration(geometric_mean(whole))}, slowest {duration(max(whole))}; sweeps "
            f"{geometric_mean(sweeps) / len(corpus.labels) * 1e9:.2f} ns a node; "
            f"first query, with the label index, {duration(first)}"
        )


def whole_command() -> None:
    files = sorted(ICEPAHC.iterdir())
    text, pattern = COMMAND_QUESTION
    words = [TREELOGIC, "query", "--tregex", pattern]
    # The two take turns, so that a busy spell on the machine slows both.
    turns = [
        (run_command([*words, "--count", ICEPAHC], 1), run_command(["wc", "-w", *files], 1))
        for _ in range(10)
    ]
    ours, wc = (min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
    assert int(ours.output) == gold("queries", query=text)[0]["count"]
    report(
        "query --count on icepahc", ours.seconds, "wc -w", wc.seconds, f"{ours.megabytes:.0f} MB"
    )
    if classpath := os.environ.get("TREGEX_CLASSPATH"):
        main = "edu.stanford.nlp.trees.tregex.TregexPattern"
        tregex = run_command(["java", "-cp", classpath, main, "-C", "-o", pattern, *files], 2)
        note = f"(Tregex: {tregex.megabytes:.0f} MB)"
        report("query --count on icepahc", ours.seconds, "Tregex", tregex.seconds, note)
    for job, more, peer in (
        ("query --count on ten times icepahc", ["--count", *[ICEPAHC] * 10], "once"),
        (f"query, printing {int(ours.output):,} matches", [ICEPAHC], "--count"),
    ):
        other = run_command([*words, *more], 2)
        report(job, other.seconds, peer, ours.seconds, f"{other.megabytes:.0f} MB")


def from_index() -> None:
    text, pattern = COMMAND_QUESTION
    with TemporaryDirectory() as folder:
        index = Path(folder, "icepahc.index")
        treelogic.write_index(ICEPAHC, output=index)
        commands = (
            [TREELOGIC, "query", "--tregex", pattern, "--count", index],
            ["wc", "-w", *ICEPAHC.iterdir()],
        )
        turns = [[run_command(command, 1) for command in commands] for _ in range(10)]
    ours, wc = (min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
    assert int(ours.output) == gold("queries", query=text)[0]["count"]
    report(
        "query --count on icepahc's index",
        ours.seconds,
        "wc -w",
        wc.seconds,
        f"{ours.megabytes:.0f} MB",
    )


def run() -> None:
    from_index()
    whole_command()
    against_tgrep()
    scaling()
