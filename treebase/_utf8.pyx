"""Recognises bytes that need no decoding."""

from libc.stdint cimport uint8_t


def is_clean(bytes data):
    """Whether the bytes are surely UTF-8 in NFC, with no NUL, carriage return or byte-order mark.

    False only means that a closer look is needed: just the commonest scripts are known here.
    """
    cdef const uint8_t* text = data
    cdef Py_ssize_t size = len(data), at = 0, i
    cdef unsigned code
    cdef uint8_t unwanted = 0
    for i in range(size):
        unwanted |= (text[i] == 0) | (text[i] == 13)
    if unwanted:
        return False
    # Bytes end in a NUL, which stops each look ahead.
    while True:
        while <signed char>text[at] > 0:
            at += 1
        if at == size:
            return True
        if text[at + 1] & 0xC0 != 0x80:
            return False
        if 0xC2 <= text[at] <= 0xCB or 0xD0 <= text[at] <= 0xD1:  # Latin and Cyrillic letters.
            at += 2
        elif text[at] & 0xF0 == 0xE0 and text[at + 2] & 0xC0 == 0x80:
            code = (text[at] & 15) << 12 | (text[at + 1] & 63) << 6 | text[at + 2] & 63
            if not (0x2010 <= code <= 0x20BF or 0x4E00 <= code <= 0x9FFF):  # Punctuation, Han.
                return False
            at += 3
        else:
            return False


def count_lines(bytes data, Py_ssize_t start, Py_ssize_t stop):
    """The number of line ends in `data[start:stop]`, several times sooner than `bytes.count`."""
    cdef const uint8_t* text = data
    cdef Py_ssize_t i, lines = 0
    cdef uint8_t some
    start, stop = max(start, 0), min(stop, len(data))
    while start < stop:
        some = 0
        for i in range(start, min(start + 240, stop)):
            some += text[i] == 10
        lines += some
        start += 240
    return lines
