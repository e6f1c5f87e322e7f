"""No bracket excludes an exact answer, however the model is disguised."""

import pytest

import lamodel as la
from tests.builders.exact_models import case, weir


@pytest.mark.parametrize(
    "seed", [*range(48), *(pytest.param(n, marks=pytest.mark.long) for n in range(48, 100))]
)
def test_the_bracket_holds_the_exact_answer(seed):
    made = case(seed)
    result = made.solve(0.02, max_elements=250)
    assert result.lower <= made.exact <= result.upper, (made.disguises, result)
    assert result.status in ("converged", "stopped")
    if made.contrast <= 1e6:
        assert result.gap <= 0.1, (made.disguises, result)
        assert la.verify(result).failures == []


@pytest.mark.parametrize("drop", [1e-2, 1e-4, 1e-5, 0])
def test_a_steep_water_line_hides_no_error(drop):
    model, exact = weir(drop)
    result = la.safety_factor(model, gap=0.01)
    assert result.lower <= exact <= result.upper
    assert result.status == "converged"
    assert la.verify(result).ok


@pytest.mark.parametrize("held", [0, 3])
@pytest.mark.parametrize("contrast", [1e4, 1e6, 1e8, 1e12])
def test_an_intense_load_on_one_body_hides_no_error_in_another(contrast, held):
    model = la.Model("Two piers", "plane_strain")
    weak = model.body("weak", la.rectangle((0, 0), (1, 3)), la.Tresca(2))
    strong = model.body("strong", la.rectangle((4, 0), (5, 3)), la.Tresca(5 * contrast))
    model.roller(weak.at(y=0) | weak.at(x=0) | strong.at(y=0) | strong.at(x=4))
    if held:
        model.permanent(la.Pressure(weak.at(y=3), held))
    model.load("q", la.Pressure(weak.at(y=3), 1), la.Pressure(strong.at(y=3), contrast))
    result = la.solve(model, gap=0.01, max_elements=200)
    assert result.lower <= 4 - held <= result.upper
    assert result.status == "converged" or contrast > 1e6
