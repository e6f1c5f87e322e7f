"""Tables whose rows or columns could be taken for something that they are not."""

import re

import pytest

import lamodel as la

GROUND = [(0, 7.5), (40, 9), (125, 8)]


@pytest.fixture
def read(tmp_path):
    def saved(text, **options):
        (tmp_path / "a.csv").write_text(text, "utf-8")
        return la.read_points(tmp_path / "a.csv", **options)

    return saved


@pytest.mark.parametrize(
    "text",
    [
        "Section 7 2031\nP 0 7.5\nQ 40 9\nR 125 8",
        "Survey,7,2031\n0,7.5\n40,9\n125,8",
        "7 2031 survey\n0 7.5\n40 9\n125 8",
        "Job,7,2031\nx,y\n0,7.5\n40,9\n125,8",
        "Section,12\n0,7.5\n40,9\n125,8",
        "3\n0,7.5\n40,9\n125,8",
        "2031 survey of the quay\n0,7.5\n40,9\n125,8",
        "Ground profile\n0 7.5\n40 9\n125 8",
        "Water table\n0 7.5\n40 9\n125 8",
        "Ground surface\n0 7.5\n40 9\n125 8",
        "Points of the ground surface\n0 7.5\n40 9\n125 8",
        "Section chainage Ground\n0 7.5\n40 9\n125 8",
        "Section X\n0 7.5\n40 9\n125 8",
        "Ground,section X\n0,7.5\n40,9\n125,8",
        "Water level at the quay\n0 7.5\n40 9\n125 8",
        "Survey point,Across,Upward\n1,0,7.5\n2,40,9\n3,125,8",
        "Section,Chainage,Ground\n4,0,7.5\n4,40,9\n4,125,8",
        "Toe 0 7.5\nCrest 40 9\nFence 125 8",
        "Section start,0,7.5\nSection middle,40,9\nSection end,125,8",
        "x,y\nm,m AOD\n0,7.5\n40,9\n125,8",
        "x,y\n---,---\n0,7.5\n40,9\n125,8",
        "x,y\n[m],[m NGF69]\n0,7.5\n40,9\n125,8",
        "No.,Station,Elev.\n1,0+00,7.5\n2,0+40.00,9\n3,1+25,8",
        "PK;Cote\nPK 0+000;7,5\nPK 0+040,0;9\nPK 0+125;8",
        "0+00 7.5\n0+40 9\n1+25 8",
        "Point,Across,Upward\n1,0,7.5\n2,40,9\n3,125,8",
        "#,x,y\n1,0,7.5\n2,40,9\n3,125,8",
        ",x,y\n0,0,7.5\n1,40,9\n2,125,8",
        "Station,Distance,Level\nA,0,7.5\nB,40,9\nC,125,8",
        "Quota;Progressiva\n7,5;0\n9;40\n8;125",
        "Höhe;Abstand\n7,5;0\n9;40\n8;125",
        "z,y\n7.5,0\n9,40\n8,125",
        "Northing,Easting\n7.5,0\n9,40\n8,125",
        "Level at chainage,Chainage\n7.5,0\n9,40\n8,125",
        "Ground level (m) Chainage (m)\n7.5 0\n9 40\n8 125",
        "Chainage,Depth,Level\n0,2.5,7.5\n40,1,9\n125,2,8",
        "Partial distance,Chainage,Level\n0,0,7.5\n40,40,9\n85,125,8",
        "x,0,40,125\ny,7.5,9,8",
        "x,y\n0,7.5\n\n40,9\n\n125,8",
        "x,y\n0,7.5\n40,9\n\nx,y\n125,8",
    ],
)
def test_the_points_are_found_among_all_else(read, text):
    assert read(text) == GROUND


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n0m,7.5m\n40,9\n125,8", "Line 2 has '0m'"),
        ("x,y\nm,m\n0 ft,7 ft\n40,9", "Line 3 has '0 ft'"),
        ("0 m,7.5 m\n40,9\n125,8", "Line 1 has '0 m'"),
        ("x,y\nn/a,n/a\n40,9\n125,8", "Line 2 has 'n/a'"),
        ("x,y\n#REF!,#REF!\n40,9\n125,8", "Line 2 has '#REF!'"),
        ("x,y\nO.0,7.S\n40,9\n125,8", "Line 2 has 'O.0'"),
        ("0;\n40;9\n125;8", "Line 1 has nothing"),
        (",7.5\n40,9\n125,8", "Line 1 has nothing"),
        ("0,\n20,\n40,9\n125,8", "Line 1 has nothing"),
        ("0;7.5\n40,9\n125,8\n130,8", "Line 1"),
        ("Foo,Bar\n0,\n40,9\n125,8", "Line 2 has nothing"),
        ("A,0,\nB,40,9\nC,125,8", "Line 1 has nothing"),
        ("Quay 70 2031\nP 0 7.5\nQ 40 9\nR 125 8", "Line 1 could be a title"),
        ("Quay 7 2031\n0 7.5\n40 9", "Line 1 could be a title"),
        ("3,1\n0,7.5\n40,9\n125,8", "Line 1 could be a title"),
        ("-7,2031\n0,7.5\n40,9\n125,8", "Line 1 could be a title"),
        ("Survey point,Level\n1,7.5\n2,9\n3,8", "open"),
        ("Point no Level\n1 7.5\n2 9\n3 8", "open"),
        ("Along section,Depth\n0,1\n40,2", "is a depth"),
        ("Horizontal position Depth\n0 1\n40 2", "open"),
        ("Point,Level\n1,7.5\n2,9\n3,8", "which are x and the height is open"),
        ("1,0,0\n2,40,0\n3,125,0", r"columns=\(1, 2\)"),
        ("1,0+00,7.5\n2,0+40,9\n3,1+25,8", r"columns=\(1, 2\)"),
        ("Point,Chainage,Level\n1,0 m,7.5\n2,40 m,9", "Line 2 has '0 m'"),
        ("Point,Station,Level\n1,0+0,7.5\n2,0+4,9", r"Line 2 has '0\+0'"),
        ("Point,Station,Level\n1,zero,7.5\n2,forty,9", "open"),
        ("Station,Level\n0+50,1\n1+050,2", "100 or 1000"),
        ("Chainage,Depth (m)\n0,1\n40,2", "is a depth"),
        ("Distance;Profondeur\n0;1\n40;2", "is a depth"),
        ("x,Water level (m bgl)\n0,1\n40,2", "is a depth"),
        ("dx,Level\n0,1\n40,2", "differences"),
        ("Chainage (km),Level (m)\n0,1\n0.04,2", "km and its height in m"),
        ("x,y\nmm,m\n0,1\n40000,2", "mm and its height in m"),
        ("7.5,0\n9,40\n8,125", r"swapped.*columns=\(1, 0\)"),
        ("Rock outcrop\n0 7.5\n40 9", r"'Rock'.*swapped"),
        ("Korkeus;Paalu\n7,5;0\n9;40", r"swapped.*columns=\('Paalu', 'Korkeus'\)"),
        ("Ground level,Water level\n7,5\n9,6", "open"),
        ("Chainage,Offset\n0,5\n40,6", "open"),
        ("Chainage,Ground,Water level\n0,7,5\n40,9,6", r"columns=\('Chainage', 'Ground'\)"),
        ("Chainage,Bed level,Water level\n0,-7,0\n40,-9,0", r"columns=\('Chainage', 'Bed level'\)"),
        ("Easting,Northing,Level\n0,7,5\n40,9,6", "open"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, cause):
    with pytest.raises(la.ModelError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n0,7.5\n40,9\n125,8\n\nx,y\n0,3\n125,4",
        "0,7.5\n40,9\n125,8\n\n0,3\n125,4",
        "0,7.5\n40,9\n125,8\n0,3\n125,4",
        "# ground\n0,7.5\n40,9\n125,8\n# water\n0,3\n125,4",
        "Ground\nx,y\n0,7.5\n40,9\n125,8\nWater\nx,y\n0,3\n125,4",
        "Ground\n0,7.5\n40,9\n125,8\nWater\n0,3\n125,4",
        "x,y\n0,7.5\n40,9\n125,8\n\nWater\nHead,Chainage\n3,0\n4,125",
        "what,x,y\nground,0,7.5\nground,40,9\nground,125,8\nwater,0,3\nwater,125,4",
    ],
)
def test_one_of_two_tables_must_be_picked(read, text):
    with pytest.raises(la.ModelError, match=r"two tables.*table=0"):
        read(text)
    assert read(text, table=0) == GROUND
    assert read(text, table=1) == [(0, 3), (125, 4)]
    assert read(text, table="all") == [*GROUND, (0, 3), (125, 4)]
    with pytest.raises(la.ModelError, match="no table 2"):
        read(text, table=2)


def test_a_vertical_step_does_not_hide_a_second_table(read):
    with pytest.raises(la.ModelError, match="two tables"):
        read("0,2\n10,2\n10,6\n30,6\n0,1\n30,4")


def test_a_second_table_may_run_backwards_or_hold_one_point(read):
    for second in ("125,4\n0,3", "60,3"):
        with pytest.raises(la.ModelError, match="two tables"):
            read(f"x,y\n0,7.5\n40,9\n125,8\nx,y\n{second}")


@pytest.mark.parametrize(
    "outline",
    [
        [(0, 0), (9, 0), (9, 4), (0, 4), (0, 0)],
        [(0, 0), (9, 0), (9, 1), (5, 1), (5, 8), (9, 8), (9, 9), (0, 9)],
        [(0, 0), (10, 0), (9, 5), (20, 6)],
        [(0, 0), (12, 0), (12, 2), (8, 2), (8, 5), (20, 5)],
        [(0, 30), (1, 0)],
        [(0, 12), (0.3, 0), (1, 0)],
        [(30, 2), (20, 5), (0, 5)],
        [(5, 0), (5, 3), (4, 6), (0, 7)],
    ],
)
def test_an_outline_that_turns_back_is_one_table(read, outline):
    assert read("\n".join(f"{x},{y}" for x, y in outline)) == outline


def test_each_remedy_works(read):
    assert read("Chainage,Depth\n0,2.5\n40,1\n125,2", datum=10) == GROUND
    assert read("0,2.5\n40,1\n125,2", datum=10) == GROUND
    assert read("x,Level,Depth\n0,0,2.5\n40,1,1\n125,3,2", datum=10) == GROUND
    assert read("Chainage,Depth\n0,7.5\n40,9\n125,8", columns=("Chainage", "Depth")) == GROUND
    assert read("7.5,0\n9,40\n8,125", columns=(1, 0)) == GROUND
    assert read("#Quay 70 2031\nP 0 7.5\nQ 40 9\nR 125 8") == GROUND
    assert read(",0,1\n0,0,7.5\n1,40,9\n2,125,8", columns=(1, 2)) == GROUND
    assert read("Profile,Foo,Bar\n4,0,7.5\n4,40,9\n4,125,8", columns=("Foo", "Bar")) == GROUND
    assert read("Station,Level\n-0+50,1\n0+00,2") == [(-50, 1), (0, 2)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": ("x", "y")}, "2 columns headed 'x'"),
        ({"columns": (1, 1)}, "one column twice"),
        ({"columns": (0, 1), "table": "first"}, "`table`"),
        ({"columns": (0, 1), "datum": "ground"}, "datum"),
    ],
)
def test_options_that_settle_nothing_are_refused(read, options, cause):
    with pytest.raises(la.ModelError, match=re.escape(cause)):
        read("x,y,x,y\n0,1,0,2\n5,1,5,2", **options)


def test_a_level_is_not_taken_for_a_depth(read):
    with pytest.raises(la.ModelError, match="is a height"):
        read("Chainage,Level\n0,1\n5,2", datum=10)
