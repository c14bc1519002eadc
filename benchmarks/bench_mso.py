"""MSO queries against their PDL equivalents, with and without folding into PDL."""

from functools import partial

import treelogic
from benchmarks.harness import SHARED, TREELOGIC, best_time, gold, report, run_command
from logic.label_tables import forget_tables
from logic.mso.evaluate import MsoEvaluator
from logic.syntax import Formula

ICEPAHC = SHARED / "data" / "icepahc"

# The same questions in MSO and in PDL.
QUESTIONS = {
    "noun, no determiner": (
        "@NP(x) & (exists y. x down y & /^N/(y)) & forall y. x down y => !/^D/(y)",
        "@NP & <down>/^N/ & [down]!/^D/",
    ),
    "verb before subject": (
        "/^IP-MAT/(x) & exists y, z. x down y & y right z & /^VB[PD]/(y) & /^NP-SBJ/(z)",
        "/^IP-MAT/ & <down>(/^VB[PD]/ & <right>/^NP-SBJ/)",
    ),
    "conjoined clauses": (
        "@IP(x) & exists y, z. x [tc u, v. u down v & @CONJP(v)] y & y down z & @IP(z)",
        "@IP & <(down; @CONJP?)*; down>@IP",
    ),
}
TUPLES = {
    "pairs": "@NP(x) & @PP(y) & x down* y",
    "ten variables": " & ".join(f"x{n} down x{n + 1}" for n in range(9)),
    "sets": "@NP(x) & forall y. y in Y => x down* y",
}

# A whole query each: no atom, state or transition is known from an earlier one.


def count(formula: Formula, corpus: treelogic.Corpus) -> int:
    forget_tables(corpus.vocabulary)
    return treelogic.query(formula, corpus).count()


def count_unfolded(formula: Formula, corpus: treelogic.Corpus) -> int:
    forget_tables(corpus.vocabulary)
    return len(MsoEvaluator(formula, fold=False).select(corpus))


def loaded() -> None:
    corpus = treelogic.load(ICEPAHC)
    for name, (mso, pdl) in QUESTIONS.items():
        ways = [
            partial(count, treelogic.parse_pdl(pdl), corpus),
            partial(count, treelogic.parse_mso(mso), corpus),
            partial(count_unfolded, treelogic.parse_mso(mso), corpus),
        ]
        assert len({way() for way in ways}) == 1
        # They take turns, so that a busy spell on the machine slows all.
        turns = [[best_time(way, 1) for way in ways] for _ in range(7)]
        peer, folded, unfolded = map(min, zip(*turns, strict=True))
        report(f"icepahc, MSO: {name}", folded, "PDL", peer)
        report(f"icepahc, MSO unfolded: {name}", unfolded, "PDL", peer)


def whole_command() -> None:
    mso, pdl = QUESTIONS["noun, no determiner"]
    words = [TREELOGIC, "query", "--count", ICEPAHC]
    peer = run_command([*words, "--pdl", pdl], 3)
    assert int(peer.output) == gold("queries", query=mso)[0]["count"]
    for name, text in {"one variable": mso, **TUPLES}.items():
        ours = run_command([*words, "--mso", text], 2)
        note = f"{ours.megabytes:.0f} MB"
        report(f"query --mso --count: {name}", ours.seconds, "--pdl", peer.seconds, note)


def run() -> None:
    loaded()
    whole_command()
