"""Compiling and running a lexicon with spelling rules, beside foma, and pynini beside pyfoma.

The stems are the words of the GUM corpus. pyfoma takes part if it is installed.
"""

import re
import shutil
import string
import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path

from benchmarks.harness import SHARED, TREELOGIC, best_time, report
from morphology import parse_transducer, write_transducer

ENDINGS = {"B": "", "D": "-ed", "G": "-ing", "S": "-s"}
# The target, the replacement, and the choices of left and of right context.
RULES = [
    ("-", "g", ["g"], ["e", "i"]),
    ("e-", "", [], ["e", "i"]),
    ("y-", "ie", [], ["s"]),
    ("-", "e", ["s", "x", "ch"], ["s"]),
    ("-", "", [], []),
]


def stems() -> list[str]:
    files = (path for path in (SHARED / "data" / "gum").rglob("*") if path.is_file())
    words = (re.findall(r" ([a-z]+)\)", p.read_text("utf-8", "replace")) for p in files)
    return sorted({word for found in words for word in found})


def description(words: list[str]) -> str:
    endings = [f"{tag}:{ending or 'ε'}" for tag, ending in ENDINGS.items()]
    rules = [f"{a} -> {b or 'ε'} / {'|'.join(x)} _ {'|'.join(y)}" for a, b, x, y in RULES]
    return "\n".join(["%lexicon Stem => End", *words, "%lexicon End", *endings, "%rules", *rules])


def foma_script(words: list[str], folder: Path) -> Path:
    def either(strings: list[str]) -> str:
        return "|".join(f"{{{text}}}" if text else "0" for text in strings)

    (folder / "stems").write_text("\n".join(words) + "\n")
    endings = "|".join(f"{tag}:{either([ending])}" for tag, ending in ENDINGS.items())
    rules = [
        f"[{either([a])} -> {either([b])}" + (f" // {either(x)} _ {either(y)}]" if x or y else "]")
        for a, b, x, y in RULES
    ]
    (script := folder / "script").write_text(
        f"read text {folder}/stems\ndefine Stem;\n"
        f"regex Stem [{endings}] .o. {' .o. '.join(rules)};\nsave stack {folder}/net\n"
    )
    return script


def with_pynini(words: list[str]) -> int:
    import pynini

    def either(strings: list[str]) -> object:
        return pynini.union(*strings) if strings else ""

    anything = pynini.union(*string.ascii_letters, "-").closure().optimize()
    machine = (pynini.string_map(words) + pynini.string_map(ENDINGS.items())).optimize()
    for a, b, left, right in RULES:
        rule = pynini.cdrewrite(pynini.cross(a, b), either(left), either(right), anything)
        machine = (machine @ rule).optimize()
    return machine.num_states()


def with_pyfoma(words: list[str]) -> int:
    from pyfoma import FST

    def either(strings: list[str]) -> str:
        spelt = [text.replace("-", "'-'") or "''" for text in strings]
        return f"({'|'.join(spelt)})" if spelt else ""

    def minimal(machine: FST) -> FST:
        return machine.epsilon_remove().determinize_as_dfa().minimize()

    endings = FST.re("|".join(f"{tag}:{either([ending])}" for tag, ending in ENDINGS.items()))
    machine = minimal(FST.from_strings(words).concatenate(endings))
    for a, b, left, right in RULES:
        context = f" / {either(left)} _ {either(right)}" if left or right else ""
        rule = FST.re(f"$^rewrite({either([a])}:{either([b])}{context})")
        machine = minimal(machine.compose(rule).trim())
    return len(machine)


def beside_foma(words: list[str], folder: Path) -> None:
    def run_on(*command: object, text: str = "") -> str:
        arguments = list(map(str, command))
        done = subprocess.run(arguments, input=text, capture_output=True, text=True, check=True)
        return done.stdout

    text, script = description(words), foma_script(words, folder)
    ours = best_time(lambda: parse_transducer(text), 3)
    theirs = best_time(lambda: run_on("foma", "-q", "-f", script), 3)
    report(f"compile {len(words):,} stems and {len(RULES)} rules", ours, "foma", theirs)

    analyser = parse_transducer(text)
    forms = [word + ending for word in words for ending in ("", "s", "ed", "ing")]
    lines = "\n".join(forms) + "\n"
    found = {f"{form}\t{reading.text}" for form in forms for reading in analyser.analyse(form)}
    printed = run_on("flookup", folder / "net", text=lines).split("\n")
    same = found == {line for line in printed if line and not line.endswith("+?")}
    flookup = best_time(lambda: run_on("flookup", folder / "net", text=lines), 3)
    report(
        f"analyse {len(forms):,} words",
        best_time(lambda: [analyser.analyse(form) for form in forms], 3),
        "flookup",
        flookup,
        "(the same analyses)" if same else "(DIFFERENT ANALYSES)",
    )
    write_transducer(analyser, folder / "net.att")
    report(
        "the same by `morph analyse`, from AT&T text",
        best_time(lambda: run_on(TREELOGIC, "morph", "analyse", folder / "net.att", text=lines), 3),
        "flookup",
        flookup,
    )


def run() -> None:
    if not find_spec("pynini"):
        print("morphology: skipped, since the extra 'morphology' is not installed")
        return
    words = stems()
    if shutil.which("foma"):
        with tempfile.TemporaryDirectory() as folder:
            beside_foma(words, Path(folder))
    if find_spec("pyfoma"):
        few = words[::4]
        ours, theirs = (
            best_time(lambda: with_pynini(few), 3),
            best_time(lambda: with_pyfoma(few), 1),
        )
        report(f"pynini alone, on {len(few):,} of those stems", ours, "pyfoma", theirs)
