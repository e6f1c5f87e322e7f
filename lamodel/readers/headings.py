"""What the headings of a table of points say that its columns hold."""

from __future__ import annotations

import re
import unicodedata

from lamodel.model.imported import fold_name

ALONG, UP, DEPTH, STEP, LABEL = "along", "up", "depth", "step", "label"

_OVERRULING = {  # these change the meaning of any other word: "water level, m bgl", "partial distance"
    DEPTH: "depth depths bgl mbgl bgs below profondeur prof tiefe teufe profundidad profundidade profondita "
    "diepte djup dybde glebokosc hloubka глубина",
    STEP: "dx dy dz delta increment incremental interval partial partielle partielles parcial parziale "
    "difference spacing thickness",
}
_PLAIN = {
    ALONG: "x chainage chain ch chg station sta stn stationing distance distances dist offset abscissa "
    "abscisse abscisa ascissa r radius easting east distancia distanza progresiva progressiva pk abstand "
    "entfernung stationierung afstand avstand odleglosc rechtswert расстояние пикет",
    UP: "y z elevation elev el level levels height altitude alt rl head cote cota quota hohe hoehe kote "
    "niveau nivel altura altezza altitud elevacion hoogte hojd rzedna wysokosc ordinate ordonnee "
    "northing north hochwert отметка высота",
}
_WEAK = {  # these count in a heading with no plainer word
    UP: "ground terrain surface water gl gwl gwt wl top base bottom rock bedrock piezo phreatic invert "
    "existing proposed design tn nappe gok h",
    LABEL: "point points pt pnt no nr num number n id index idx node vertex row punkt punto ponto "
    "numero code",
}
_SUMMARY = {"total", "totals", "totaux", "sum", "somme", "summe", "mean", "average", "moyenne"}
_TITLES = "profile profil perfil profilo section coupe schnitt seccion sezione survey job project sheet"
_LINES = {"table", "line", "surface", "level", "levels"}
_UNIT = re.compile(r"(?:[(\[_ ]|^)(mm|cm|km|m|ft|feet|yd)(?:[)\] ]|$)")


def words(text: str) -> list[str]:
    """The words of a cell, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", fold_name(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
    bare = "".join(c for c in letters if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+", bare.replace("ł", "l"))


def role(heading: str, weak: bool = True) -> str | None:
    """What a column with this heading holds, if the heading tells."""
    if heading.strip() == "#":
        return LABEL
    for roles in (_OVERRULING, _PLAIN, _WEAK) if weak else (_OVERRULING, _PLAIN):
        for word in words(heading):
            for found in (key for key, known in roles.items() if word in known.split()):
                return found
    return None


def is_header(cells: list[str]) -> bool:
    """Whether a row of text names a distance and a height, or two of the axes."""
    roles = {role(cell) for cell in cells}
    return (ALONG in roles and bool(roles & {UP, DEPTH})) or {"y", "z"} <= set(map(fold_name, cells))


def is_summary(cells: list[str]) -> bool:
    return not _SUMMARY.isdisjoint(words(" ".join(cells)))


def title_words(cells: list[str]) -> set[str]:
    return set(words(" ".join(cells))) & set(_TITLES.split())


def names_a_line(cells: list[str]) -> bool:
    """Whether words are one name, such as "water table" or "ground level", and no heading each."""
    last = fold_name(cells[-1]).rstrip(":")
    return ALONG not in map(role, cells) and role(cells[0]) == UP and last in _LINES


def unit(heading: str) -> str | None:
    """The unit of length that a heading states."""
    found = _UNIT.search(fold_name(heading))
    return found[1].replace("feet", "ft") if found else None
