import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import pytest

from genevote.readers import limits

TABLE = b"gene,a,b\n" + b"".join(b"g%d,%d,2\n" % (i, i) for i in range(2000))


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def peak_memory(function, *arguments):
    tracemalloc.start()
    try:
        return function(*arguments), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("start", "filler"),
    [(TABLE, b"g," + b"1" * 60 + b",2\n"), (TABLE, b"1"), (b"A\n3\n", b"1\n")],
    ids=["rows", "one line", "R"],
)
def test_a_small_file_that_expands_without_end(refusal, start, filler):
    bomb = gzip.compress(start) + gzip.compress(filler * (4_000_000 // len(filler))) * 1000
    message, peak = peak_memory(refusal, bomb)
    assert "expands to over" in message or "limit" in message
    assert peak < 3 * limits.FREE_EXPANSION


def test_an_r_vector_is_refused_by_its_declared_length(refusal):
    words = [2, 0x40200, 0x20300, 14, -1, 1 << 10, 0]
    assert "GB of memory" in refusal(b"X\n" + np.array(words, ">i4").tobytes())


@pytest.mark.parametrize(
    ("limit", "cause"),
    [("MOST_NAMES", "lines"), ("MOST_VALUES", "too large"), ("LONGEST_LINE", "characters")],
)
def test_each_limit_holds(refusal, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 1000)
    assert cause in refusal(TABLE + b"g" * 1001 + b",1,2")


@pytest.mark.parametrize("separator", [b",", b" "])
def test_too_many_columns_are_refused_before_the_line_is_split(refusal, separator):
    line = b"g" + (separator + b"12") * (limits.MOST_NAMES + 1) + b"\n"
    message, peak = peak_memory(refusal, line)
    assert "5,000,000 columns" in message
    assert peak < 4 * len(line)


def test_a_table_is_read_in_little_more_memory_than_its_matrix(read, save):
    row = ",".join(map(str, np.random.default_rng(0).normal(size=100).round(5)))
    header = ",".join(f"s{i}" for i in range(100))
    path = save("tall", f"gene,{header}\n" + "".join(f"g{i},{row}\n" for i in range(5000)))
    adata, peak = peak_memory(read, path)
    assert adata.shape == (100, 5000)
    assert peak < 2 * adata.X.nbytes


def test_a_zip_of_one_table(read):
    assert read(zipped(table=TABLE, **{"__MACOSX/._table": b"\0"})).shape == (2, 2000)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(TABLE)[:-500], "cut short"),
        (gzip.compress(TABLE)[:-8] + bytes(8), "damaged"),
        (zipped(table=TABLE)[:-50], "cut short"),
        (TABLE.decode().encode("utf-16")[:-1], "cut short"),
        (TABLE + bytes(4096), "NUL bytes"),
        (zipped(a=TABLE, b=TABLE), "archive of 2 files"),
        (zipped(**{"[Content_Types].xml": b"", "word/document.xml": b""}), "not a workbook"),
        (b"%PDF-1.7\n", "PDF"),
        (b"<!DOCTYPE html>\n<html>Not found</html>", "web page"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "Git LFS"),
        (gzip.compress(b"@read1\nACGT\n+\nIIII\n"), "reads"),
        (np.random.default_rng(0).bytes(5000), "no format"),
        (b"3 2 1\n# x y\n0 1 1\n", "Give it as --samples"),
        (b"sample,group\na,x\nb,y\n", "no columns of numbers"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_damaged_or_wrong_kind_of_file_gets_its_cause(refusal, content, cause):
    message = refusal(content)
    assert cause in message
    assert "matrix.txt" in message


def test_a_path_that_is_not_a_file(refusal, tmp_path):
    assert "No such file" in refusal(tmp_path / "absent.csv")
    assert "a folder" in refusal(tmp_path)
