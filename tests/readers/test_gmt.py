import gzip

import pytest

from genevote import GenevoteError
from genevote.readers.expression import Remarks
from genevote.readers.gmt import read_gmt

SETS = {"first, of two": ["A", "B"], "β": ["C"]}


@pytest.mark.parametrize(
    "content",
    [
        "first, of two\tna\tA\tB\nβ\t\tC".encode(),
        gzip.compress("# made by hand\n\nfirst, of two\t\tA\t\tB \t\nβ\tx\tC\nβ\ty\tC\n".encode()),
        '"first, of two"\tna\tA\tB\r\nβ\tna\tC\t\r\n\t\t\t\r\n'.encode("utf-16"),
        "first, of two\t\tA,1.0\tB,0.25\nβ\t\tC,1.0\t\n".encode(),
    ],
    ids=["plain", "untidy", "from Excel", "with weights"],
)
def test_sets_are_read_as_programs_write_them(content, tmp_path):
    (tmp_path / "sets.gmt").write_bytes(content)
    assert read_gmt(tmp_path / "sets.gmt", Remarks()) == SETS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,na,A,B\n", "Line 1 .* is not a gene set"),
        ("a\tna\tA\na\tna\tB\n", "Line 2 .* again"),
        ("a\tA\nb\tB\n", "lists no genes"),
        ("", "lists no genes"),
    ],
)
def test_other_layouts_are_refused(text, cause, tmp_path):
    (tmp_path / "sets.gmt").write_text(text)
    with pytest.raises(GenevoteError, match=cause):
        read_gmt(tmp_path / "sets.gmt", Remarks())
