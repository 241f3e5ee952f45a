from pathlib import Path

import pytest

from genevote import GenevoteError
from genevote.storage.sources import source_files

FILES = [
    "htseq/b.txt",
    "htseq/a.txt",
    "htseq/.DS_Store",
    "star/a_ReadsPerGene.out.tab.gz",
    "star/a_Log.out",
    "salmon/a/quant.genes.sf",
    "salmon/a/quant.sf",
    "salmon/b/quant.genes.sf",
    "salmon/b/cmd_info.json",
    "m[1].tsv",
]


@pytest.fixture
def root(tmp_path):
    root = tmp_path / "run [2]"
    for name in FILES:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    (root / "empty").mkdir()
    return root


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("m[1].tsv", ["m[1].tsv"]),
        ("htseq", ["htseq/a.txt", "htseq/b.txt"]),
        ("htseq/*", ["htseq/a.txt", "htseq/b.txt"]),
        ("htseq/**.txt", ["htseq/a.txt", "htseq/b.txt"]),
        ("star", ["star/a_ReadsPerGene.out.tab.gz"]),
        ("salmon", ["salmon/a/quant.genes.sf", "salmon/b/quant.genes.sf"]),
        ("salmon/*", ["salmon/a/quant.genes.sf", "salmon/b/quant.genes.sf"]),
        ("salmon/*/quant.sf", ["salmon/a/quant.sf"]),
    ],
)
def test_an_argument_stands_for_its_files(root, given, expected):
    assert source_files(root / given) == [root / name for name in expected]


def test_a_relative_pattern_gives_relative_paths(root, monkeypatch):
    monkeypatch.chdir(root / "htseq")
    assert source_files(Path("*.txt")) == [Path("a.txt"), Path("b.txt")]


@pytest.mark.parametrize("given", ["empty", "htseq/*.tsv", "absent.tsv"])
def test_no_files_is_an_error(root, given):
    with pytest.raises(GenevoteError, match="Check the path"):
        source_files(root / given)
