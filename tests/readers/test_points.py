"""Tables of surveyed points."""

import pytest

import lamodel as la

PROFILE = [(0, -1.5), (12.25, 3), (1040.5, 7)]


@pytest.fixture
def read(tmp_path):
    def saved(text, saved_as="utf-8", **options):
        (tmp_path / "a.csv").write_bytes(text.encode(saved_as))
        return la.read_points(tmp_path / "a.csv", **options)

    return saved


@pytest.mark.parametrize(
    "text",
    [
        "0,-1.5\n12.25,3\n1040.5,7",
        "x,y\r\n0, -1.5\r\n\r\n,\r\n12.25, 3,\r\n1.0405E3, +7\r\n",
        "Coupe n° 4, relevé 2024\n\nAbscisse (m);Cote (m)\n0;-1,5\n12,25;3\n1 040,5;7\n;;\n",
        "sep=;\nX;Y\n0;-1,5\n12,25;3\n1.040,5;7",
        '"x","y"\n"0","-1.5"\n"12.25","3"\n"1,040.5","7"',
        '"0","-1,5"\n"12,25","3"\n"1040,5","7"',
        "# level chainage\n-1.5   0\n3  12.25\n# a bench\n 7 1040.5",
        "0 -1,5\n12,25 3\n1040,5 7,0",
        "Origin\t500\t300\nPoint\tElevation\tStation\tCode\n\tm\tm\n1\t-1.5\t0\ttoe\n2\t3\t12.25\n3\t7\t1040.5\tcrest",
        'x,y,note\n0,-1.5,"toe of\nthe slope"\n12.25,3,12" pipe\n1040.5,7,"crest"',
        "P1,0,-1.5\nP2,12.25,3\nP3,1040.5,7",
        "x,y,z\n0,0,-1.5\n12.25,0,3\nx,y,z\n1040.5,0,7",
        "Section 12\n0,-1.5,0\n12.25,3,0\n1040.5,7,0",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_table_as_people_save_it(read, text, encoding):
    assert read(text, encoding) == PROFILE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n0,1\n2,n/a\n3,4", "Line 3 has 'n/a'"),
        ("x,y\n#DIV/0!,1\n2,1\n3,4", "Line 2 has '#DIV/0!'"),
        ("point,x,y\nA,0,1\nB,2,1\nTotal,2,2", "Line 4 sums up"),
        ("x,y\n0,\n2,1\n3,4", "Line 2 has nothing"),
        ("0,l.5\n2,1\n3,4", "Line 1 has 'l.5'"),
        ("x,y\n0,1\n2,1\n3", "Line 4 has nothing"),
        ("x,y\n0,1\n2,5,1\n3,4", "Line 3 has 3 cells"),
        ("0,5,1,5\n2,5,3,5", "4 columns"),
        ("x,y,z\n0,1,2\n3,4,5", r"columns=\('x', 'y'\)"),
        ("0;1.250\n5;2.500", "thousands"),
        ("0;1,5\n2.5;3", "decimal mark"),
        ("0,1\n2,1e999", "finite"),
        ("x,y\n", "no row of two numbers"),
    ],
)
def test_what_is_broken_or_unclear_is_refused(read, text, cause):
    with pytest.raises(la.ModelError, match=cause):
        read(text)


def test_options_settle_what_the_file_leaves_open(read):
    assert (
        read("x,y,z\n0,1,2\n3,4,5", columns=("X", "z"))
        == read("0,1,2\n3,4,5", columns=(0, 2))
        == [(0, 2), (3, 5)]
    )
    assert read("0;1.250\n5;\u22122.500", decimal=".") == [(0, 1.25), (5, -2.5)]
    assert read("0;1.250\n5;2.500", decimal=",") == [(0, 1250), (5, 2500)]
    with pytest.raises(la.ModelError, match="no column 'h'"):
        read("x,y\n0,1", columns=("x", "h"))
