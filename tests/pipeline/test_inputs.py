import hashlib
import os

import pytest

from genevote.pipeline import inputs


@pytest.fixture
def reads(tmp_path, monkeypatch):
    """The files that are read, each call being as in a new process."""
    (tmp_path / ".genevote").mkdir()
    read, checksum = [], inputs.checksum
    monkeypatch.setattr(inputs, "checksum", lambda file: read.append(file) or checksum(file))
    monkeypatch.setattr(inputs, "_read_once", inputs._read_once.__wrapped__)
    return read


@pytest.mark.parametrize(("tick", "expected"), [(-1, 1), (3600, 2)])
def test_an_unchanged_file_is_read_once_unless_it_is_brand_new(
    tmp_path, reads, monkeypatch, tick, expected
):
    monkeypatch.setattr(inputs, "_CLOCK_TICK", tick)
    path = tmp_path / "m.tsv"
    path.write_bytes(b"1")
    for _ in range(2):
        assert inputs.remembered_checksum(path, tmp_path) == hashlib.sha256(b"1").hexdigest()
    assert len(reads) == expected

    before = path.stat()
    path.write_bytes(b"2")
    while path.stat().st_ctime_ns == before.st_ctime_ns:
        path.touch()
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert inputs.remembered_checksum(path, tmp_path) == hashlib.sha256(b"2").hexdigest()


def test_per_sample_files_are_declared_and_followed_with_their_names(tmp_path):
    folder = tmp_path / "counts"
    folder.mkdir()
    for name in ("a.txt", "b.txt", "{c}.txt"):
        (folder / name).write_text(name)
    plain = [str(folder / "a.txt"), str(folder / "b.txt")]
    assert inputs.declared(f"{folder}/*.txt") == plain
    assert inputs.declared(str(folder)) == [str(folder), *plain]

    before = inputs.remembered_checksum(folder, tmp_path)
    assert inputs.remembered_checksum(folder / "*.txt", tmp_path) == before
    (folder / "{c}.txt").rename(folder / "{d}.txt")
    assert inputs.remembered_checksum(folder, tmp_path) not in (before, None)
