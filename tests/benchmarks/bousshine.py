"""Draw the curves of P against alpha, and the mechanisms, for tanks of one, two and three courses.

Run from the top of the project: python -m tests.benchmarks.bousshine [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import lamodel as la
from lamodel.plotting.style import FAINT, INK, LOWER, UPPER, styled

COURSES = [(1,), (1, 0.5), (1, 0.75, 0.5)]
LOCI = {
    "limited_interaction": ("rectangle", INK),
    "sandwich_tresca": ("hexagon", LOWER),
    "sandwich_mises": ("ellipse", UPPER),
}
ALPHAS = [1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 12]
DRAWN = (2, 4, 8)


def draw(curves, shapes, courses):
    curves.set(title="e / e1 = " + ", ".join(map(str, courses)), xlabel=r"$\alpha$", ylim=(0, 6.5))
    curves.grid()
    curves.set_axisbelow(True)
    heights = np.linspace(0, 1, 200)
    for locus, (name, colour) in LOCI.items():
        models = [la.load("stepped_tank", alpha=alpha, courses=courses, locus=locus) for alpha in ALPHAS]
        results = [la.solve(model, gap=0.003) for model in models]
        lower, upper = np.array([(result.lower, result.upper) for result in results]).T
        curves.fill_between(ALPHAS, lower, upper, color=colour, lw=1.2, label=name)
        for column, alpha in enumerate(DRAWN):
            result = results[ALPHAS.index(alpha)]
            radius, top = result.model.bodies[-1].shape.end
            outward = result.velocity(np.column_stack([np.full(200, radius), top * heights]))[:, 0]
            shapes.plot(column + 0.7 * outward / outward.max(), heights, color=colour, lw=1.1)
    for column in range(len(DRAWN)):
        for i, ratio in enumerate(courses):
            span = np.array([i, i + 1]) / len(courses)
            shapes.plot([column] * 2, span, color=FAINT, lw=5 * ratio, solid_capstyle="butt", zorder=0)
    shapes.set_xticks(range(len(DRAWN)), [rf"$\alpha = {alpha}$" for alpha in DRAWN])


def main(folder):
    with styled():
        figure = Figure(figsize=(9, 5.6), layout="constrained")
        axes = figure.subplots(2, 3, sharey="row", height_ratios=(1.3, 1))
        for column, courses in zip(axes.T, COURSES, strict=True):
            draw(*column, courses)
        axes[0, 0].set_ylabel(r"$P = pR / \sigma e_1$")
        axes[1, 0].set_ylabel("height / L")
        axes[0, 0].legend()
        folder.mkdir(parents=True, exist_ok=True)
        figure.savefig(folder / "stepped_tanks.png", dpi=110)


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "docs/images"))
