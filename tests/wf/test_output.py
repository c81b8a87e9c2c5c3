"""Writing result files: all or none, and never in place of a link or a pipe."""

import errno
import os

import pytest

import wf
from wf import output

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and named pipes")


def test_nothing_is_written_if_one_path_is_bad(tmp_path):
    with pytest.raises(wf.InputError, match="cannot write"):
        output.write_all([(tmp_path / "a", b"new"), (tmp_path / "no/b", b"new")], overwrite=False)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_keeps_the_old_content(tmp_path, monkeypatch):
    def full(_: int) -> None:
        raise OSError(errno.ENOSPC, "No space left on device")

    (old := tmp_path / "a").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(wf.InputError, match="No space"):
        output.write_all([(old, b"new"), (tmp_path / "b", b"new")], overwrite=True)
    assert list(tmp_path.iterdir()) == [old] and old.read_bytes() == b"old"


def test_a_file_is_refused_before_its_new_content_is_known(tmp_path):
    (old := tmp_path / "a").write_bytes(b"old")
    output.check_output(old, overwrite=True)
    with pytest.raises(wf.InputError, match="--overwrite"):
        output.check_output(old, overwrite=False)


@posix
def test_a_link_and_a_mode_are_kept(tmp_path):
    (target := tmp_path / "a").touch(0o600)
    (link := tmp_path / "link").symlink_to(target)
    output.write(link, b"new")
    assert link.is_symlink() and target.read_bytes() == b"new"
    assert target.stat().st_mode & 0o777 == 0o600


@posix
def test_a_pipe_is_written_to(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        output.write(pipe, b"new")
        assert pipe.is_fifo() and reader.read() == b"new"
