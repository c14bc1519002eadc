"""Scans CoNLL-U sentences, in clean UTF-8, into columns in preorder."""

cimport cython
from cpython.array cimport array, clone
from libc.string cimport memchr, memcpy
from libcpp.string cimport string
from libcpp.vector cimport vector

from treebanks._vocabulary cimport Vocabulary

cdef enum:
    ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC, FIELDS

cdef enum:
    # The columns by node, those by tree, and their number. `VALUES` starts five attributes.
    LABELS, PARENTS, ENDS, POSITIONS, VALUES, ROOTS = 9, FILES, NUMBERS, TEXT_ENDS, COLUMNS

cdef int[5] VALUE_FIELDS = [FORM, LEMMA, XPOS, DEPREL, FEATS]

cdef struct Word:
    int label, head, line
    int values[5]


class Fault(Exception):
    """A cause, and the line at fault, counted from 0 within its sentence."""


cdef int number_in(const char* start, const char* stop) noexcept:
    """The value of these digits, or -1."""
    cdef int value = 0
    if not 0 < stop - start < 10:
        return -1
    while start < stop:
        if not c"0" <= start[0] <= c"9":
            return -1
        value = 10 * value + start[0] - 48
        start += 1
    return value


cdef bint is_range_or_empty_node(const char* start, const char* stop) noexcept:
    cdef const char* mark = start
    while mark < stop and mark[0] != c"-" and mark[0] != c".":
        mark += 1
    return mark < stop and number_in(start, mark) >= 0 and number_in(mark + 1, stop) >= 0


@cython.final
cdef class Scanner:
    """Collects sentences until `take` hands them over."""

    cdef Vocabulary vocabulary
    cdef list values
    cdef vector[vector[int]] columns
    cdef vector[Word] words
    cdef vector[int] first_child, next_sibling, node_of
    cdef string text

    def __cinit__(self, Vocabulary vocabulary not None, list values not None):
        if len(values) != 5:
            raise ValueError("five vocabularies are needed")
        self.vocabulary, self.values = vocabulary, [<Vocabulary?>each for each in values]
        self.columns.resize(COLUMNS)

    def __len__(self):
        return self.columns[LABELS].size()

    def take(self):
        """The columns, and the sentences as they were read."""
        cdef array column
        cdef list columns = []
        cdef int i
        for i in range(COLUMNS):
            column = clone(array("i"), self.columns[i].size(), False)
            if not self.columns[i].empty():
                memcpy(column.data.as_ints, self.columns[i].data(), len(column) * sizeof(int))
            self.columns[i].clear()
            columns.append(column)
        text = <bytes>self.text
        self.text.clear()
        return columns, text

    def add(self, bytes sentence not None, int file, int number):
        """Add one sentence's lines, or raise `Fault`. False if they are all comments."""
        if self.text.size() + len(sentence) >= (1U << 31) - 2:
            raise MemoryError
        cdef const char* at = sentence
        cdef const char* stop = at + len(sentence)
        cdef const char* end
        cdef int line = 0
        cdef bint has_tokens = False
        self.words.clear()
        while at < stop:
            end = <const char*>memchr(at, 10, stop - at)
            if end == NULL:
                end = stop
            if at[0] != c"#":
                has_tokens = True
                self.read_line(at, end, line)
            at, line = end + 1, line + 1
        if self.words.empty():
            if has_tokens:
                raise Fault("this sentence has no words", 0)
            return False
        self.columns[ROOTS].push_back(self.add_tree())
        self.columns[FILES].push_back(file)
        self.columns[NUMBERS].push_back(number)
        self.text.append(<const char*>sentence, len(sentence))
        self.text.push_back(10)
        self.columns[TEXT_ENDS].push_back(self.text.size())
        return True

    cdef int read_line(self, const char* at, const char* end, int line) except -1:
        cdef const char* starts[FIELDS]
        cdef const char* stops[FIELDS]
        cdef int count = 0, i, field
        cdef Word word
        while end > at and ((end - 1)[0] == c" " or (end - 1)[0] == c"\t"):
            end -= 1
        while at <= end:
            if count < FIELDS:
                starts[count] = at
            while at < end and at[0] != c"\t":
                at += 1
            if count < FIELDS:
                stops[count] = at
            at, count = at + 1, count + 1
        if count != FIELDS:
            raise Fault(f"CoNLL-U has 10 columns between tabs, but this line has {count}", line)
        for field in range(FIELDS):
            while field != FORM and field != LEMMA and starts[field] < stops[field]:
                if starts[field][0] == c" ":
                    starts[field] += 1
                elif (stops[field] - 1)[0] == c" ":
                    stops[field] -= 1
                else:
                    break
        if is_range_or_empty_node(starts[ID], stops[ID]):
            return 0
        if number_in(starts[ID], stops[ID]) != <int>self.words.size() + 1:
            found = starts[ID][: stops[ID] - starts[ID]].decode()
            hint = ": a blank line may be missing" if found == "1" else ""
            raise Fault(f"word {self.words.size() + 1} is due, but the ID is '{found}'{hint}", line)
        word.head, word.line = number_in(starts[HEAD], stops[HEAD]), line
        if word.head < 0:
            found = starts[HEAD][: stops[HEAD] - starts[HEAD]].decode()
            raise Fault(f"the head '{found}' is not the number of a word, nor 0", line)
        word.label = self.vocabulary.intern(starts[UPOS], stops[UPOS] - starts[UPOS])
        for i in range(5):
            field = VALUE_FIELDS[i]
            word.values[i] = (<Vocabulary>self.values[i]).intern(
                starts[field], stops[field] - starts[field]
            )
        self.words.push_back(word)
        return 0

    cdef int add_tree(self) except -1:
        """Lay the words out in preorder, and give the root. Word 0 is the top."""
        cdef int size = self.words.size(), root = self.columns[LABELS].size(), word, head, i
        self.first_child.assign(size + 1, 0)
        self.next_sibling.assign(size + 1, 0)
        self.node_of.assign(size + 1, -1)
        for word in range(size, 0, -1):
            head = self.words[word - 1].head
            if head > size:
                cause = f"the head {head} is out of range: the last word is {size}"
                raise Fault(cause, self.words[word - 1].line)
            self.next_sibling[word] = self.first_child[head]
            self.first_child[head] = word
        word = self.first_child[0]
        cdef bint has_top = self.next_sibling[word] != 0
        if has_top:
            self.node_of[0] = root
            self.add_node(self.vocabulary.intern(b"", 0), -1, -1)
            for i in range(5):
                self.columns[VALUES + i].push_back((<Vocabulary>self.values[i]).intern(b"\0", 1))
        while word:
            self.node_of[word] = self.columns[LABELS].size()
            head = self.words[word - 1].head
            self.add_node(self.words[word - 1].label, self.node_of[head], word - 1)
            for i in range(5):
                self.columns[VALUES + i].push_back(self.words[word - 1].values[i])
            if self.first_child[word]:
                word = self.first_child[word]
                continue
            while word:
                self.columns[ENDS][self.node_of[word]] = self.columns[LABELS].size()
                if self.next_sibling[word]:
                    word = self.next_sibling[word]
                    break
                word = self.words[word - 1].head
        if has_top:
            self.columns[ENDS][root] = self.columns[LABELS].size()
        for word in range(1, size + 1):
            if self.node_of[word] < 0:
                for i in range(ROOTS):
                    self.columns[i].resize(root)
                head = word
                for i in range(size):  # So many steps up must end on the cycle itself.
                    head = self.words[head - 1].head
                cause = f"the heads form a cycle through word {head}"
                raise Fault(cause, self.words[head - 1].line)
        return root

    cdef int add_node(self, int label, int parent, int position) except -1:
        self.columns[LABELS].push_back(label)
        self.columns[PARENTS].push_back(parent)
        self.columns[ENDS].push_back(0)
        self.columns[POSITIONS].push_back(position)
        return 0
