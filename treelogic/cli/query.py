"""Find the nodes of a treebank where a formula or a Tregex pattern holds.

Each match is a line: file:tree:node, then the sentence with the match as [[LABEL words]].
An MSO formula has a match for each tuple of values of its free variables, and the line shows
them all; one without free variables matches whole trees.
The exit status is 0 if anything matches, 1 if nothing does, and 2 for bad input.

examples:
  treelogic query --pdl 'NP & <down>PP' examples/sample.ptb
  treelogic query --pdl '@NP & [down^+]!/^NN/' --count examples/sample.ptb
  treelogic query --mso 'NP(x) & PP(y) & x down y' --csv examples/sample.ptb
  treelogic query --tregex 'NP < PP' --show drawing examples/sample.ptb
  treelogic query --tregex 'NP < PP' --html matches.html examples/sample.ptb
  treelogic query --tregex 'PP < IN=p' --by p.word examples/sample.ptb
  treelogic query --tregex 'NP < PP' --tregex 'VP < PP' --table examples/sample.ptb
  treelogic query --pdl 'DT & <next>JJ' --json - < examples/sample.ptb
"""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice

from logic.heads import head_table
from logic.syntax import Formula
from logic.tregex.syntax import Tregex
from treebanks.corpus import Corpus
from treebase.counts import format_count
from treebase.errors import InputError, printable
from treebase.text import STANDARD_INPUT
from treelogic.cli.options import (
    add_formula_options,
    add_treebank_options,
    constraints_from,
    formula_from,
    positive_integer,
)
from treelogic.cli.picture_options import (
    add_html_option,
    add_picture_option,
    new_page,
    picture,
    write_page,
)
from treelogic.cli.reading import add_form_options, treebank_chunks
from treelogic.results.absent import watching_labels
from treelogic.results.counting import counts_by_file, frequencies
from treelogic.results.fields import Cell, cells, parse_fields, record_fields
from treelogic.results.json_lines import json_lines
from treelogic.results.matches import Matches, at_names, first_matches, variable_index
from treelogic.results.tables import table_lines
from treelogic.results.views import VIEWS, Style
from treelogic.search import Search

_LINES_A_WRITE = 64
_LISTING = ("show", "pretty", "where", "node", "column")
# For each flag, those that would have no meaning beside it.
_CLASHES = {
    "count": _LISTING,
    "by": (*_LISTING, "table", "limit"),
    "table": (*_LISTING, "limit"),
    "per_file": (*_LISTING, "limit"),
    "picture": ("count", "by", "table", "per_file", "where", "pretty", "html"),
    "html": ("by", "table", "per_file", "show", "where", "pretty"),
    "trees": ("node", "bindings"),
    "invert": ("node", "bindings"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_formula_options(parser)
    add_treebank_options(parser, required=False)
    parser.add_argument(
        "--explain", action="store_true", help="print the formula that is run, and read no trees"
    )
    add = parser.add_argument_group("what is a match (default: each distinct node)").add_argument
    add("--bindings", action="store_true", help="each way in which a Tregex pattern fits")
    add("--trees", action="store_true", help="each tree that has a match, once")
    add("--invert", action="store_true", help="each tree that has no match")
    add("--limit", metavar="N", type=positive_integer, help="stop reading after N matches")

    group = parser.add_argument_group("output")
    forms = group.add_mutually_exclusive_group()
    forms.add_argument(
        "--show", metavar="VIEW", choices=VIEWS, help=f"{', '.join(VIEWS)} (default: sentence)"
    )
    add_form_options(forms)
    add_picture_option(forms)
    add_html_option(group)
    add = group.add_argument
    add("--pretty", action="store_true", help="indent the brackets of subtree (implied) or tree")
    add("--where", action="store_true", help="give file:tree:node in every view")
    add("--node", metavar="NAME", action="append", help="show this named node; may be repeated")
    add("--column", metavar="KEY", action="append", help="one more column in CSV, TSV or JSON")

    add = parser.add_argument_group("counts").add_argument
    add("--count", action="store_true", help="print the number of matches")
    add("--per-file", action="store_true", help="count in each file")
    add("--table", action="store_true", help="the same for each formula, or named entry of a file")
    add(
        "--by",
        metavar="KEY",
        action="append",
        help="a frequency table by label, category, word, text or an attribute such as lemma; "
        "NAME.KEY is that of a named node; may be repeated",
    )


def run(arguments: argparse.Namespace) -> bool:
    _refuse_clashes(arguments)
    # A search applies head rules itself, far quicker than their definition in PDL would.
    arguments.heads = head_table(arguments.head_rules, arguments.encoding)
    arguments.head_rules = None
    formulas = _formulas(arguments)
    if arguments.explain:
        return _explain(formulas)
    if ("-f", STANDARD_INPUT) in arguments.formulas and STANDARD_INPUT in arguments.paths:
        raise InputError("the formulas and the trees cannot both come from standard input")
    if arguments.table or len(formulas) > 1 or (arguments.per_file and not arguments.by):
        return _print_table(arguments, formulas)
    (formula,) = formulas.values()
    if arguments.html is not None:
        return _write_page(arguments, formula)
    if arguments.by:
        return _print_frequencies(arguments, formula)
    return (_print_count if arguments.count else _print_matches)(arguments, formula)


def _refuse_clashes(arguments: argparse.Namespace) -> None:
    for flag, others in _CLASHES.items():
        for other in others:
            if getattr(arguments, flag) and getattr(arguments, other):
                raise InputError(f"--{flag.replace('_', '-')} and --{other} do not go together")
    if arguments.pretty and (
        arguments.form != "text" or arguments.show not in (None, "subtree", "tree")
    ):
        raise InputError("--pretty goes with --show subtree or --show tree")
    if arguments.html is not None and arguments.form != "text":
        raise InputError(f"--html and --{arguments.form} do not go together")
    if arguments.column and arguments.form == "text":
        raise InputError("--column goes with --csv, --tsv or --json")
    if len(arguments.formulas) > 1 and not arguments.explain:
        is_count = arguments.count or arguments.per_file or arguments.table
        if not is_count or arguments.by or arguments.limit or arguments.html:
            raise InputError(
                "this takes one formula, unless it is for a whole --table; join the parts with &"
            )


def _formulas(arguments: argparse.Namespace) -> dict[str, Formula]:
    """The formulas to run, by the names that a table gives them."""
    if len(arguments.formulas) <= 1 and not arguments.table:
        formula = formula_from(arguments)
        return {" ".join(arguments.formulas[0][1].split()): formula}
    formulas: dict[str, Formula] = {}
    for entry in constraints_from(arguments):
        if formulas.setdefault(entry.name, entry.formula) is not entry.formula:
            raise InputError(f"two formulas are named '{entry.name}'", entry.place)
    return formulas


def _explain(formulas: dict[str, Formula]) -> bool:
    from logic.tregex.translate import explain

    for name, formula in formulas.items():
        text = explain(formula) if isinstance(formula, Tregex) else str(formula)
        heading = [f"# {name}"] if len(formulas) > 1 else []
        print(*map(printable, [*heading, *text.split("\n")]), sep="\n")
    return True


def _search(arguments: argparse.Namespace, formula: Formula) -> Search:
    return Search(formula, bindings=arguments.bindings, heads=arguments.heads)


def _matches(arguments: argparse.Namespace, search: Search, chunk: Corpus) -> Matches:
    matches = search(chunk)
    return matches.trees(invert=arguments.invert) if _by_tree(arguments) else matches


def _by_tree(arguments: argparse.Namespace) -> bool:
    return bool(arguments.trees or arguments.invert)


@contextmanager
def _chunks(
    arguments: argparse.Namespace, formulas: Iterable[Formula], *, streaming: bool = False
) -> Iterator[Iterator[Corpus]]:
    with treebank_chunks(arguments, streaming=streaming) as chunks:
        yield watching_labels(formulas, chunks)


def _explain_nothing(arguments: argparse.Namespace, search: Search) -> None:
    """Say so if the query found nothing because it never could."""
    if not arguments.invert:
        from treelogic.reasoning.impossibility import warn_if_impossible

        warn_if_impossible(
            search.formula, search.heads, in_dependency_trees=search.met_dependency_trees
        )


def _print_count(arguments: argparse.Namespace, formula: Formula) -> bool:
    search, total = _search(arguments, formula), 0
    with _chunks(arguments, [formula]) as chunks:
        for chunk in chunks:
            total += _matches(arguments, search, chunk).count()
            if arguments.limit and total >= arguments.limit:
                total = arguments.limit
                break
    print(format_count(total))
    if not total:
        _explain_nothing(arguments, search)
    return total > 0


def _print_table(arguments: argparse.Namespace, formulas: dict[str, Formula]) -> bool:
    searches = [_search(arguments, formula) for formula in formulas.values()]
    with _chunks(arguments, formulas.values()) as chunks:
        table = counts_by_file([partial(_matches, arguments, s) for s in searches], chunks)
    units = ["trees" if _by_tree(arguments) else search.unit for search in searches]
    totals = [sum(column) for column in zip(*table.values(), strict=True)]
    for search, total in zip(searches, totals, strict=False):
        if not total:
            _explain_nothing(arguments, search)
    rows: list[tuple[Cell, ...]]
    if arguments.form == "json":
        titles = ["file", "formula", "unit", "count"]
        rows = [
            (file, *entry)
            for file, counts in table.items()
            for entry in zip(formulas, units, counts, strict=True)
        ]
    else:
        titles = ["file", *(f"{name} ({unit})" for name, unit in zip(formulas, units, strict=True))]
        rows = [(file, *counts) for file, counts in table.items()]
        if arguments.form == "text" and len(rows) > 1:
            rows.append(("total", *totals))
    sys.stdout.writelines(table_lines(titles, rows, arguments.form))
    return any(totals)


def _print_frequencies(arguments: argparse.Namespace, formula: Formula) -> bool:
    search = _search(arguments, formula)
    texts = ["file", *arguments.by] if arguments.per_file else arguments.by
    keys = parse_fields(texts, () if arguments.invert else search.variables)
    find = partial(_matches, arguments, search) if arguments.invert else search
    with _chunks(arguments, [formula]) as chunks:
        table = frequencies(map(find, chunks), keys, trees=arguments.trees)
    titles = [*(key.title for key in keys), "trees" if _by_tree(arguments) else search.unit]
    sys.stdout.writelines(
        table_lines(titles, [(*values, count) for values, count in table], arguments.form)
    )
    if not table:
        _explain_nothing(arguments, search)
    return bool(table)


def _print_matches(arguments: argparse.Namespace, formula: Formula) -> bool:
    search, found = _search(arguments, formula), False
    for name in arguments.node or ():
        variable_index(name, search.variables)
    lines = _renderer(arguments, () if _by_tree(arguments) else search.variables)

    def results(chunks: Iterator[Corpus]) -> Iterator[Matches]:
        nonlocal found
        every = (_matches(arguments, search, chunk) for chunk in chunks)
        for matches in first_matches(every, arguments.limit) if arguments.limit else every:
            found = found or bool(matches)
            yield at_names(matches, arguments.node) if arguments.node else matches

    with _chunks(arguments, [formula], streaming=True) as chunks:
        sys.stdout.writelines(lines(results(chunks)))
    if not found:
        _explain_nothing(arguments, search)
    return found


def _write_page(arguments: argparse.Namespace, formula: Formula) -> bool:
    from treelogic.pictures.page import blocks
    from treelogic.pictures.subjects import match_figures

    search, page, trees = _search(arguments, formula), new_page(arguments, "query"), 0
    for name in arguments.node or ():
        variable_index(name, search.variables)
    with _chunks(arguments, [formula]) as chunks:
        every = (_matches(arguments, search, chunk) for chunk in chunks)
        for matches in first_matches(every, arguments.limit) if arguments.limit else every:
            page.sources |= dict.fromkeys(matches.corpus.files)
            trees += len(matches.corpus)
            shown = at_names(matches, arguments.node) if arguments.node else matches
            page.add(blocks(match_figures(shown)))
    page.unit, page.group_kind = "trees" if _by_tree(arguments) else search.unit, "label"
    page.count(page.rows, page.unit, "found")
    page.count(trees, "trees", "read")
    page.count(len(page.sources), "files")
    write_page(arguments, page)
    print(page.rows if arguments.count else f"{page.facts[0][0]} {page.facts[0][1]}")
    if not page.rows:
        _explain_nothing(arguments, search)
    return page.rows > 0


def _renderer(
    arguments: argparse.Namespace, variables: tuple[str, ...]
) -> Callable[[Iterator[Matches]], Iterator[str]]:
    if arguments.picture:
        from treelogic.pictures.subjects import match_figures

        return lambda results: picture(arguments, chain.from_iterable(map(match_figures, results)))
    if arguments.form == "json":
        more = parse_fields(arguments.column or (), variables)
        return lambda results: _batched(json_lines(m, more) for m in results)
    if arguments.form != "text":
        fields = record_fields(variables, arguments.column or ())
        return lambda results: table_lines(
            [field.title for field in fields],
            chain.from_iterable(cells(m, fields) for m in results),
            arguments.form,
        )
    view = VIEWS[arguments.show or ("subtree" if arguments.pretty else "sentence")]
    style = _style(arguments)
    return lambda results: _batched(view(m, style) for m in results)


def _batched(parts: Iterable[Iterator[str]]) -> Iterator[str]:
    """Fewer and longer writes. None waits for the next part, which may be slow or malformed."""
    for lines in parts:
        while batch := "".join(islice(lines, _LINES_A_WRITE)):
            yield batch


def _style(arguments: argparse.Namespace) -> Style:
    style = partial(Style, pretty=arguments.pretty, where=arguments.where)
    if not sys.stdout.isatty():
        return style()
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return style(colour=colour, width=os.get_terminal_size(sys.stdout.fileno()).columns or 80)
