"""Damage that knows no format: to tokens, to lines, to bytes, and to the encoding."""

import gzip
import re

_TOKEN = re.compile(rb"[\w\x80-\xff]+|[ \t]+|.", re.DOTALL)
_NUMBER = re.compile(rb"\d+(?:\.\d+)?")

_PLAIN_NUMBERS = """0 1 2 3 -1 -0 00 007 31 32 33 63 64 65 255 256 65536 2147483647 2147483648
    4294967296 9223372036854775807 18446744073709551616 0.0 1.0 1.5 .5 1. 1/0 0/0 1e308 1e-308
    1e-320 1e400 1e-400 -1e308 1e999999999 1e-999999999 inf -inf nan NaN Infinity 0x10 1_0 ² ٣ ½"""
_NUMBERS = [*_PLAIN_NUMBERS.split(), "9" * 400, "9" * 5000, "0." + "0" * 5000 + "1"]
_MARKS = r"""'' "" -> => /* */ // \u{0} \u{} \u{d800} \u{110000} \ud800 \n <eps> null {} [] ()"""
_ODD = [
    *"()[]{}<>|&!?*+-=@#%$^~\\/'\"`.,:;_ \t\n\r\0\x0b\x0c\x1b\x1c\x7f\x85\xa0",
    *"ε∅→↓◇éßİ中😀\u0301\u2028\u200b\ufeff\ufffe\U0010ffff",
    *_MARKS.split(),
    "x" * 300,
]
_ENCODINGS = ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-8-sig", "cp1252", "utf-7", "gbk"]


def mutate(rng, data, donor):
    """The data after one or a few changes. Pieces of `donor` may be spliced in."""
    for _ in range(rng.choice([1, 1, 1, 1, 2, 2, 3, 6])):
        change = rng.choice([_tokens] * 4 + [_lines, _lines, _number, _number, _odd, _odd, _bytes])
        data = change(rng, data, donor)[:200_000]
    return data


def repack(rng, data):
    """The same text in another encoding or in gzip members, either of which may be damaged."""
    if rng.random() < 0.6:
        text = data.decode(errors="replace").replace("\n", rng.choice(["\n", "\r\n", "\r"]))
        data = text.encode(rng.choice(_ENCODINGS), errors="replace")
    if rng.random() < 0.6:
        cut = rng.randint(0, len(data))
        members = (gzip.compress(part, mtime=0) for part in (data[:cut], data[cut:]))
        data = bytes(rng.choice([0, 0, 5])).join(members)
    return _bytes(rng, data, data) if rng.random() < 0.4 else data


def _rearranged(rng, pieces, spare):
    start = rng.randint(0, len(pieces))
    stop = start + rng.choice([1, 1, 1, 2, 3, 8])
    taken, elsewhere = pieces[start:stop], rng.randint(0, len(spare))
    borrowed = spare[elsewhere : elsewhere + rng.choice([1, 1, 2, 6])]
    repeated = taken * rng.choice([2, 2, 2, 3, 40, 70, 1500])
    pieces[start:stop] = rng.choice([[], repeated, borrowed, borrowed + taken, taken[::-1]])
    return b"".join(pieces)


def _tokens(rng, data, donor):
    tokens = _TOKEN.findall(data)
    words = [at for at, token in enumerate(tokens) if token.isalnum()]
    if words and rng.random() < 0.5:
        # One name for another mostly keeps the syntax, and so reaches what lies behind the reader.
        tokens[rng.choice(words)] = tokens[rng.choice(words)]
        return b"".join(tokens)
    return _rearranged(rng, tokens, _TOKEN.findall(donor))


def _lines(rng, data, donor):
    return _rearranged(rng, data.splitlines(True), donor.splitlines(True))


def _number(rng, data, donor):
    if not (numbers := list(_NUMBER.finditer(data))):
        return _tokens(rng, data, donor)
    found = rng.choice(numbers)
    return data[: found.start()] + rng.choice(_NUMBERS).encode() + data[found.end() :]


def _odd(rng, data, _donor):
    tokens = _TOKEN.findall(data)
    at, odd = rng.randint(0, len(tokens)), rng.choice(_ODD).encode()
    if at < len(tokens) and rng.random() < 0.25:
        return b"".join(odd if token == tokens[at] else token for token in tokens)
    tokens[at : at + rng.randint(0, 1)] = [odd]
    return b"".join(tokens)


def _bytes(rng, data, _donor):
    at = rng.randint(0, len(data))
    return data[:at] + rng.choice([b"", data[at + 1 :], rng.randbytes(1) + data[at + 1 :]])
