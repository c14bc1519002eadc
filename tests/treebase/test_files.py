import os

import pytest

from treebase import InputError
from treebase.files import atomic_write


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write("new")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and os.listdir(tmp_path) == ["a"]


def test_links_and_permissions_are_kept(tmp_path):
    (path := tmp_path / "a").touch(0o600)
    (link := tmp_path / "link").symlink_to(path)
    with atomic_write(link, binary=True) as file:
        file.write(b"\xff")
    assert link.is_symlink() and path.read_bytes() == b"\xff"
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    with atomic_write(path) as file:
        file.write("é\n")
    assert os.read(reader, 9) == "é\n".encode() and path.is_fifo()
    os.close(reader)


@pytest.mark.parametrize(
    ("name", "cause"), [("no/a", "folder does not"), ("", "directory"), ("no/", "name of a file")]
)
def test_errors(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause), atomic_write(f"{tmp_path}/{name}"):
        pass
