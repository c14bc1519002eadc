"""Taggers on disk: JSON with a format's name and version, and one entry a line."""

import json
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from morphology.tagging.brill import BrillTagger
from morphology.tagging.hmm_tagger import HMMTagger
from morphology.tagging.ngrams import NGrams
from morphology.tagging.rules import TESTS, ContextRule, WordRule
from morphology.tagging.sentences import BOUNDARY, COLUMNS
from treebase.errors import InputError, Place
from treebase.files import atomic_write
from treebase.text import PathLike, read_text, source_name

Tagger: TypeAlias = HMMTagger | BrillTagger

_FORMAT = "treelogic tagger"
_VERSION = 1
_FOREIGN = "this is not a tagger's model; `treelogic tagger train` makes one"


def write_tagger(tagger: Tagger, path: PathLike) -> None:
    """Save the tagger, whole or not at all."""
    with atomic_write(path) as file:
        file.writelines(format_tagger(tagger))


def format_tagger(tagger: Tagger) -> Iterator[str]:
    """The pieces of the file's text. An HMM is stored as its counts."""
    fields: dict[str, object] = {"format": _FORMAT, "version": _VERSION, "column": tagger.column}
    tables: dict[str, list[Any]]
    if isinstance(tagger, HMMTagger):
        fields |= {"method": "hmm", "smoothing": tagger._ngrams.smoothing}
        tables = {"ngrams": sorted(tagger._ngrams.counts.items())}
    else:
        fields |= {"method": "brill", "match": tagger._match, "default": tagger._default}
        tables = {"word_rules": [*tagger.word_rules], "rules": [*tagger.rules]}
    tables["lexicon"] = list(tagger._lexicon.items())
    yield json.dumps(fields, ensure_ascii=False).removesuffix("}")
    for name, rows in tables.items():
        lines = ",\n".join(json.dumps(row, ensure_ascii=False) for row in rows)
        yield f',\n"{name}": [\n{lines}\n]'
    yield "}\n"


def read_tagger(path: PathLike) -> Tagger:
    """The tagger in a file. One that is cut short, foreign or newer raises `InputError`."""
    place = Place(source_name(path))
    text = read_text(path)
    try:
        model = json.loads(text)
    except (ValueError, RecursionError) as error:
        if _FORMAT not in text[:100]:
            raise InputError(_FOREIGN, place) from None
        place = Place(place.source, getattr(error, "lineno", None))
        raise InputError("this model is cut short or damaged; train it again", place) from None
    if not isinstance(model, dict) or model.get("format") != _FORMAT:
        raise InputError(_FOREIGN, place)
    version = model.get("version")
    if type(version) is int and version > _VERSION:
        cause = f"this model has version {version}, and needs a newer treelogic to read it"
        raise InputError(cause, place)
    try:
        _require(version == _VERSION, "version")
        _require(model.get("column") in (None, *COLUMNS), "column")
        _require(model.get("method") in ("hmm", "brill"), "method")
        return _hmm(model) if model["method"] == "hmm" else _brill(model)
    except InputError as error:
        raise InputError(f"this model is damaged: {error.cause}", place) from None


def _hmm(model: dict[str, Any]) -> HMMTagger:
    counts = {tuple(gram): n for gram, n in _table(model, "ngrams", _are_tags, _is_count)}
    lexicon = dict(_table(model, "lexicon", _is_name, _are_counts))
    _require(len({len(gram) for gram in counts}) == 1 and () not in counts, "ngrams")
    tags = {tag for seen in lexicon.values() for tag in seen}
    _require(bool(tags) and tags == {gram[-1] for gram in counts} - {BOUNDARY}, "lexicon")
    _require(all(tag in tags or tag == BOUNDARY for gram in counts for tag in gram), "ngrams")
    return HMMTagger(NGrams(counts, model.get("smoothing", "")), lexicon, model.get("column"))


def _brill(model: dict[str, Any]) -> BrillTagger:
    _require(_is_name(model.get("default")), "default")
    word_rules = _table(model, "word_rules", _is_name, _is_name, [*TESTS].__contains__, _is_text)
    rules = _table(model, "rules", _is_name, _is_name, _are_tags, _are_tags)
    return BrillTagger(
        dict(_table(model, "lexicon", _is_name, _is_name)),
        model["default"],
        tuple(WordRule(*row) for row in word_rules),
        tuple(ContextRule(old, new, tuple(left), tuple(right)) for old, new, left, right in rules),
        model.get("match", ""),
        model.get("column"),
    )


def _table(model: dict[str, Any], name: str, *checks: Callable[[object], bool]) -> list[Any]:
    """The rows of a table, whose fields pass these checks."""
    _require(isinstance(model.get(name), list), name)
    for number, row in enumerate(model[name], 1):
        fits = isinstance(row, list) and len(row) == len(checks)
        if not (fits and all(check(field) for check, field in zip(checks, row, strict=True))):
            raise InputError(f"entry {number} of '{name}' is wrong")
    return list(model[name])


def _require(holds: bool, name: str) -> None:
    if not holds:
        raise InputError(f"its '{name}' is missing or wrong")


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _is_name(value: object) -> bool:
    return isinstance(value, str) and value != ""


def _is_count(value: object) -> bool:
    return type(value) is int and 0 < value < 1 << 53


def _are_tags(value: object) -> bool:
    return isinstance(value, list) and all(map(_is_text, value))


def _are_counts(value: object) -> bool:
    return isinstance(value, dict) and bool(value) and all(map(_is_count, value.values()))
