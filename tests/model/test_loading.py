"""Model files as people save them, and their mistakes."""

import pickle
import subprocess
import sys

import pytest

import lamodel as la
from lamodel.model.loading import ModelFile

BLOCK = """\
import lamodel as la


def build(c=1.0, rough=False, name="Bloc d'été"):
    model = la.Model(name, "plane_strain")
    clay = model.body("clay", la.rectangle((0, 0), (1, 1)), la.Tresca(c))
    (model.fix if rough else model.roller)(clay.at(y=0))
    model.load("p", la.Pressure(clay.at(y=1), 1))
    return model
"""


@pytest.fixture
def saved(tmp_path):
    def save(text=BLOCK, encoding="utf-8"):
        (tmp_path / "my block.py").write_bytes(text.encode(encoding))
        return tmp_path / "my block.py"

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(saved, encoding, ending):
    assert la.load(saved(BLOCK.replace("\n", ending), encoding)).name == "Bloc d'été"


def test_a_coding_line_is_obeyed(saved):
    assert (
        la.load(saved("# coding: cp1251\n" + BLOCK.replace("Bloc d'été", "Глина"), "cp1251")).name == "Глина"
    )


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("la.Tresca(c)", "la.Tresca(-c)", 6, "0 or more"),
        ("la.Tresca(c)", "la.Treska(c)", 6, "Did you mean 'Tresca'"),
        ("la.Tresca(c)", "la.Tresca(c / 0)", 6, "ZeroDivisionError"),
        ("name=", "name= =", 4, "not valid Python"),
        ("import lamodel as la", "", 5, "import lamodel as la"),
        ("return model", "raise SystemExit", 9, "exits"),
        ("clay.at(y=1)", "clay.at(y=2)", 8, "selects nothing"),
    ],
)
def test_a_mistake_points_at_its_line(saved, old, new, line, words):
    path = saved(BLOCK.replace(old, new))
    with pytest.raises(la.ModelError, match=words) as caught:
        la.mesh(la.load(path))
    assert caught.value.where == f"{path}:{line}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "defines neither"),
        ("model = 3", "must be a la.Model"),
        ("def build(): pass", "return model"),
        ("def build(phi): pass", "'phi' of build.. has no default"),
        ("PK\x03\x04\x00\x00", "not text"),
    ],
)
def test_a_file_without_a_model_is_refused(saved, text, words):
    with pytest.raises(la.ModelError, match=words):
        la.load(saved(text))


def test_parameters_are_read_by_the_kind_of_their_default(saved):
    model = ModelFile.read(saved()).with_assignments("c = 2.5e1", "rough=TRUE", "name=007")()
    assert (model.bodies[0].criterion.c, model.supports[0].kind, model.name) == (25, "fix", "007")


@pytest.mark.parametrize("assignment", ["c=2,5", "c=two", "c=true", "c", "c=", "rough=maybe", "phi=30"])
def test_a_doubtful_parameter_is_refused(saved, assignment):
    with pytest.raises(la.ModelError, match="parameter"):
        ModelFile.read(saved()).with_assignments(assignment)


def test_a_file_imports_its_neighbours_and_skips_its_main_block(saved, tmp_path):
    (tmp_path / "site_data.py").write_text("C = 7.0")
    path = saved(
        f"from site_data import C\n{BLOCK}".replace("c=1.0", "c=C") + "assert __name__ != '__main__'"
    )
    before = list(sys.path)
    assert la.load(path).bodies[0].criterion.c == 7
    assert sys.path == before


def test_loading_again_reads_changed_data_again(saved, tmp_path):
    path = saved(f"{BLOCK}model = build(float(open(__file__ + '.c').read()))\ndel build")
    for c in (1, 2):
        (tmp_path / "my block.py.c").write_text(str(c))
        assert la.load(path).bodies[0].criterion.c == c


def test_another_process_builds_the_model_without_the_file(saved):
    path = saved()
    sent = pickle.dumps(ModelFile.read(path).with_assignments("name=far"))
    path.unlink()
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)(c=2).name)"
    assert subprocess.check_output([sys.executable, "-c", code], input=sent).strip() == b"far"


def test_an_example_stands_in_only_for_a_bare_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert la.load("vertical_cut").name == "Vertical cut"
    with pytest.raises(la.ModelError, match="no file"):
        la.load("vertical_cut.py")
    (tmp_path / "vertical_cut.py").write_text(BLOCK, encoding="utf-8")
    assert la.load("vertical_cut").name == "Bloc d'été"
