import errno
import os
import stat

import pytest

from jsbound.runtime import write_atomically

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows cannot open a folder")


def test_the_folder_is_synced_once_the_file_has_its_name(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(
        os, "fsync", lambda file: synced.append((os.fstat(file).st_ino, os.listdir(tmp_path)))
    )
    with write_atomically(tmp_path / "file") as stream:
        stream.write(b"new")
    assert synced[0][0] == (tmp_path / "file").stat().st_ino
    assert synced[1:] == [(tmp_path.stat().st_ino, ["file"])]


def test_a_file_system_that_cannot_sync_a_folder_still_gets_the_file(tmp_path, monkeypatch):
    def files_only(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", files_only)
    with write_atomically(tmp_path / "file") as stream:
        stream.write(b"new")
    assert (tmp_path / "file").read_bytes() == b"new"
