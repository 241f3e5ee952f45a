"""Write a table in a drawn combination of the ways that people save them, and read it back."""

import bz2
import csv
import gzip
import io
import lzma
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from genevote import GenevoteError
from genevote.readers import read_dataset
from genevote.readers.ids import unique_ids
from genevote.readers.spellings import r_name

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
NAMES = ["01005", "a-1", "ctl 3", "Müller", "s_7", "2b", "T0.5", "NA12878"]
IDS = ["TP53", "NA", "7157", "007", "HLA-A", "a b", "é", "x,y", "p;q", "5'UTR", "TRUE", "1e5"]

styles = st.fixed_dictionaries(
    {
        "separator": st.sampled_from("\t,;| "),
        "decimal": st.sampled_from(".,"),
        "encoding": st.sampled_from(ENCODINGS),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "pack": st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress]),
        "corner": st.sampled_from(["usual", "other", "empty", "absent"]),
        "gap": st.sampled_from(["", "NA", "NaN", "#N/A"]),
        "title": st.sampled_from([None, "Table", "Table S1. All data", "# made by a program"]),
        **dict.fromkeys(["padding", "empty_row", "empty_column", "last_end"], st.booleans()),
    }
)
cells = st.one_of(
    st.floats(-1e6, 1e6, allow_subnormal=False), st.integers(0, 10**6).map(float), st.just(np.nan)
)


@st.composite
def tables(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=4, max_size=6, unique=True))
    ids = draw(st.lists(st.sampled_from(IDS), min_size=3, max_size=8))
    values = np.array(
        [draw(st.lists(cells, min_size=len(names), max_size=len(names))) for _ in ids]
    )
    # As in measured data, no sample or gene is empty, and some number shows the decimal mark.
    values[0], values[:, 0] = 0.5, 12.25
    return names, ids, values


def written(header, rows, style, usual_corner):
    spaces = style["separator"] == " "

    def text(cell):
        if isinstance(cell, float):
            number = repr(cell).removesuffix(".0").replace(".", style["decimal"])
            cell = style["gap"] or "NA" * spaces if np.isnan(cell) else number
        return f" {cell} " if style["padding"] and not spaces else cell

    corners = {"usual": [usual_corner], "other": ["what"], "empty": [""] * (not spaces)}
    lines = [[*corners.get(style["corner"], []), *header], *([*map(text, row)] for row in rows)]
    if style["empty_column"] and not spaces:
        lines = [[*line, ""] for line in lines]
    if style["empty_row"]:
        lines.insert(2, [""] * len(lines[1]) * (not spaces))
    out = io.StringIO()
    if style["title"] and (not spaces or style["title"].startswith("#")):
        out.write(style["title"] + style["line_end"])
    csv.writer(
        out,
        delimiter=style["separator"],
        quoting=style["quoting"],
        lineterminator=style["line_end"],
    ).writerows(lines)
    content = out.getvalue() if style["last_end"] else out.getvalue().rstrip("\r\n")
    return style["pack"](content.encode(style["encoding"]))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@settings(max_examples=250)
@given(tables(), styles, styles, st.booleans(), st.randoms(use_true_random=False))
def test_a_matrix_and_its_sheet_come_back(folder, table, style, sheet_style, transposed, random):
    names, ids, values = table
    groups = [["no", "yes"][i % 2] for i in range(len(names))]
    ages = [20.5 + i for i in range(len(names))]
    if transposed:
        # Ids such as 7157 in the header would make a first row that could be data.
        ids = [f"g{each}" for each in ids]
        rows = [[name, *row] for name, row in zip(names, values.T.tolist(), strict=True)]
        matrix = written(ids, rows, style, "sample")
    else:
        rows = [[gene, *row] for gene, row in zip(ids, values.tolist(), strict=True)]
        matrix = written(names, rows, style, "gene")
    listed = list(zip(names, groups, ages, strict=True))
    random.shuffle(listed)
    (folder / "matrix").write_bytes(matrix)
    (folder / "sheet").write_bytes(written(["group", "age"], listed, sheet_style, "sample"))

    adata = read_dataset(folder / "matrix", folder / "sheet")

    np.testing.assert_array_equal(adata.X.T, values)
    assert list(adata.var.get("original_id", adata.var_names)) == ids
    assert list(adata.obs_names) == names
    assert adata.obs.to_dict("list") == {"group": groups, "age": ages}


RESPELLINGS = [str, r_name, str.upper, lambda name: name.lstrip("0"), "/bam/{}.sorted.bam".format]
ANNOTATION = {"symbol": ["p53", "", "a, b"], "Length": ["900", "12"], "chr": ["1", "2", "X"]}


@settings(max_examples=100)
@given(tables(), styles, st.sampled_from(RESPELLINGS), st.randoms(use_true_random=False))
def test_respelt_samples_among_annotation_come_back(folder, table, style, respelt, random):
    names, ids, values = table
    columns = dict(zip(map(respelt, names), values.T.tolist(), strict=True))
    notes = {title: [random.choice(cells) for _ in ids] for title, cells in ANNOTATION.items()}
    titles = random.sample([*columns, *notes], len(columns) + len(notes))
    rows = zip(ids, *((columns | notes)[title] for title in titles), strict=True)
    # Spaces cannot show an empty cell, and the ids need a title where annotation may come first.
    style = style | {"separator": style["separator"].replace(" ", "\t"), "corner": "usual"}
    (folder / "matrix").write_bytes(written(titles, rows, style, "gene"))
    listed = "".join(f"{position}th,{name}\n" for position, name in enumerate(names))
    (folder / "sheet").write_text(f"position,array\n{listed}", encoding="utf-8")

    adata = read_dataset(folder / "matrix", folder / "sheet")

    order = [int(position[0]) for position in adata.obs["position"]]
    assert sorted(order) == list(range(len(names)))
    np.testing.assert_array_equal(adata.X.T, values[:, order])
    assert list(adata.var["Length"].astype(str)) == notes["Length"]


@settings(max_examples=200)
@given(st.text('ab1.,;\t "#\n-', max_size=60), st.booleans())
def test_any_text_is_read_or_refused_but_never_crashes(folder, text, as_sheet):
    (folder / "any").write_text(text)
    (folder / "matrix").write_text("gene,a,b\ng1,1,2\n")
    files = (folder / "matrix", folder / "any") if as_sheet else (folder / "any",)
    with suppress(GenevoteError):
        adata = read_dataset(*files)
        assert adata.obs_names.is_unique
        assert adata.var_names.is_unique


@given(st.lists(st.sampled_from(["a", "", "a_row2", "a_row3", "row1", "row2", "b"]), max_size=8))
def test_unique_ids_change_only_repeats_and_gaps(ids):
    unique = unique_ids(ids)
    assert len(set(unique) - {""}) == len(ids)
    for row, (old, new) in enumerate(zip(ids, unique, strict=True)):
        assert new == old if old and old not in ids[:row] else f"row{row + 1}" in new
