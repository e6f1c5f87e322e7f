"""Take each check and margin out of a copy of the certificate in turn, and see that a test then fails.

Run from the top of the project: python -m tests.benchmarks.mutations [WORDS ...]
"""

# ruff: noqa: E501

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TOP = Path(__file__).parents[2]
SOLIDS = [f"tests/families/solid/test_{name}.py" for name in ("margins", "certificate", "blocks")]
MEMBERS = ["tests/families/members/test_margins.py", "tests/families/members/test_certificate.py"]
PLATES = ["tests/families/plate/test_margins.py", "tests/families/plate/test_certificate.py"]
IN_GROUND = ["tests/families/solid/test_member_certificate.py"]

# By file: the tests to run, then what each mutation is called, the text that it finds, and what it leaves.
MUTATIONS = {
    "certificate/bounds.py": (
        SOLIDS,
        ("no limit on residuals", "if not residual <= self.tolerance", "if False"),
        ("no margin", 'way * (self.slack if self.kind == "kinematic" else -self.slack)', "0"),
        ("margin always as for a maximum", "self.value + way * (", "self.value + ("),
        ("a mechanism bounds either side", 'self.kind == "kinematic" and self.side != way', "False"),
        ("no overstress", "overstress * abs(factor) + residual_load", "residual_load"),
        ("no stray load", "overstress * abs(factor) + residual_load", "overstress * abs(factor)"),
        ("any overstress will do", "if overstress < 1 else", "if True else"),
        ("no doubt on the dissipation", "doubts[0] + doubts[1]", "doubts[1]"),
        ("no doubt on the permanent power", "doubts[0] + doubts[1]", "doubts[0]"),
        ("no doubt on the variable power", "math.copysign(doubt, spare)", "0"),
        ("that doubt has one sign", "math.copysign(doubt, spare)", "doubt"),
        ("working loads count as idle", "0.0 if idle else math.inf", "0.0"),
    ),
    "families/solid/certificate/static.py": (
        SOLIDS,
        ("no equilibrium", "    yield _equilibrium(field)\n", ""),
        ("no continuity", '("continuity", faces.inner, (0, 1)), ("boundary", faces.free, (0,))', '("boundary", faces.free, (0,)),'),
        ("no boundary", ', ("boundary", faces.free, (0,))', ","),
        ("no interfaces", "in np.unique(faces.law[chosen])", "in ()"),
        ("no platens", "in field.problem.attachments:", "in ():"),
        ("no criterion", "scales[e.cells]) for e in excesses]", "scales[e.cells]) for e in ()]"),
        ("one scale for all cells", "scales[r.cells].max(axis=1)", "scales.max()"),
        ("a ray is judged as it stands", "scale_field(ray, RAY_MULTIPLE)", "ray"),
        ("no rigid blocks", "if field.problem.blocks.count:", "if False:"),
        ("a hinge may pull", "np.hstack([contact, hinges])", "np.hstack([contact, 0 * hinges])"),
    ),
    "families/solid/certificate/margin.py": (
        SOLIDS,
        ("no rounding", "hidden = ROUND_OFF *", "hidden = 0 *"),
        ("no rounding of far coordinates", " * problem.simplices.remoteness", " * 1"),
        ("residuals add no excess", "np.maximum.at(local, residual.cells, residual.stress[:, None])", "pass"),
        ("no lever", "total * problem.leverage", "total"),
        ("no narrowest section", " / problem.narrowest", ""),
        ("no weakest material", "stray / weakest + ", ""),
        ("no weakest contact", "*_contact_capacities(field), ", ""),
        ("no excess", " + shares[:, 0].max(initial=0)", ""),
        ("no root of an excess", "2 * np.sqrt(ratio)", "ratio"),
        ("no cube root", "2 * np.cbrt(ratio)", "ratio"),
        ("a fluid may shear", "total += float(np.maximum(fluid", "float(np.maximum(fluid"),
        ("permanent loads lose nothing", "np.minimum(MOST_BEARING_FACTOR * np.array(capacities), loads.intensity[0])", "0"),
        ("no load is stood in for", "lost = stray + ", "lost = "),
    ),
    "families/solid/certificate/kinematic.py": (
        SOLIDS,
        ("no flow rule", '"flow rule", cells, *found', '"flow rule", cells, found[0], 0 * found[1]'),
        ("no jumps", "    yield from _layers(mechanism, interior, 0, jump(mechanism, interior))\n", ""),
        ("no layer at a contact", "yield from _layers(mechanism, contacts, 0,", "_layers(mechanism, contacts, 0,"),
        ("no layer beyond it", "    yield from _layers(mechanism, contacts[inner], 1,", "    _layers(mechanism, contacts[inner], 1,"),
        ("no interfaces", '"interfaces", cells, *found', '"interfaces", cells, found[0], 0 * found[1]'),
        ("no supports", '"supports": float(slipped @ areas)', '"supports": 0.0'),
        ("platens move as they like", "np.r_[speeds, forbidden]", "np.r_[speeds, 0 * forbidden]"),
        ("the axis may move", "problem.velocity_degree)].any():", "problem.velocity_degree)].any() and False:"),
        ("supports add no doubt", "slipped.sum() + _rounding", "_rounding"),
        ("no rounding", " + _rounding(mechanism)", ""),
        ("violations add no doubt", "float(part.violation @ _concentration(problem, part))", "0"),
        ("no concentration", "count * problem.leverage", "1"),
        ("violations cost no strength", "borne += MOST_BEARING_FACTOR", "borne += 0"),
    ),
    "families/members/certificate.py": (
        MEMBERS,
        ("no equilibrium", "relative(inside, scales)", "0.0"),
        ("no joints", "relative(joints, ends", "relative(0 * joints, ends"),
        ("no poles", "relative(at_poles, scales)", "0.0"),
        ("no criterion", "utilisation(forces).max() - 1", "0"),
        ("no compatibility", "float(slip.sum() / speed)", "0.0"),
        ("no flow rule", "float(stretch.sum() / speed)", "0.0"),
        ("no overstress by residuals", " + float(stray @ (1 / weakest))", ""),
        ("no overstress by excess", "overstress = excess + ", "overstress = "),
        ("no load is stood in for", "stray[0] + stray[1] / chain.lengths.min() + ", ""),
        ("permanent loads lose nothing", " + excess * loads.sizes[0]", ""),
        ("no rounding of forces", "stray += ROUND_OFF", "stray += 0"),
        ("no rounding of velocities", " + ROUND_OFF * (_rounded(problem, speeds)[0] + speed)", ""),
        ("slip adds no doubt", "(slip + leverage * stretch)", "(leverage * stretch)"),
        ("stretch adds no doubt", "(slip + leverage * stretch)", "slip"),
        ("slip costs no strength", "float(slip @ chain.bending[:, 0]) + ", ""),
        ("a ray may bend", "* np.isfinite(chain.capacities)", "* 0"),
    ),
    "families/solid/certificate/members.py": (
        IN_GROUND,
        ("no equilibrium", '("members", inside), ', ""),
        ("no joints", '("joints", at_ends), ', ""),
        ("no criterion", ', ("criterion", excess)', ""),
        ("no law of a row", "np.maximum(over, 0)", "np.maximum(0 * over, 0)"),
        ("the ground loads nothing", "spread[0] += self.borne(field)", "pass"),
        ("anchors load nothing", "+= field.anchor_forces * ", "+= 0 * "),
        ("no rounding", "rounding = ROUND_OFF *", "rounding = 0 *"),
        ("no rounding of far coordinates", "rounding *= self.problem.simplices.remoteness", "pass"),
        ("no weakest member", "return np.r_[(self.chain.capacities / spans ** np.array([1, 2])).ravel(), ", "return np.r_["),
        ("no weakest law", ", np.ravel(slipping)]", "]"),
        ("a beam may shear", "shear.max(axis=1) + ", ""),
        ("a beam may part", " + np.abs(jumps[..., 2]).sum(axis=1)", ""),
        ("joints move as they like", "stray += float(np.abs(nodes[members.joints]", "float(np.abs(nodes[members.joints]"),
        ("a rigid section may yield", "stray += MOST_BEARING_FACTOR", "stray += 0"),
        ("any rate is still", " & (speeds <= still)", ""),
        ("any slip is still", " & (slips <= still)", ""),
        ("a stuck row may slip", " + float(slips[stuck].sum())", ""),
        ("sections dissipate nothing", "in_sections.sum() + in_rows.sum()", "in_rows.sum()"),
        ("rows dissipate nothing", "in_sections.sum() + in_rows.sum()", "in_sections.sum()"),
    ),
    "families/plate/certificate/static.py": (
        PLATES,
        ("no equilibrium", "inside[problem.cells])", "0 * inside[problem.cells])"),
        ("no continuity", "sides.released | sides.continuous & sides.first", "sides.released"),
        ("a free edge may bend", "sides.released | sides.continuous & sides.first", "sides.continuous & sides.first"),
        ("a hinge may bend", "np.where(sides.released[:, None], normal, jumps)", "jumps"),
        ("no shear", "along[sides.edge[moving]]", "0 * along[sides.edge[moving]]"),
        ("no corner forces", "corners[~supports.held_vertices]", "0 * corners[~supports.held_vertices]"),
        ("no criterion", "relative(excess, strengths)", "0.0"),
        ("one scale for all cells", "relative(left, scales[cells])", "relative(left, scales.max())"),
        ("no rounding", "stray += ROUND_OFF", "stray += 0"),
        ("residuals add no excess", "excess + stray * problem.leverage", "excess"),
        ("no lever", "excess + stray * problem.leverage", "excess + stray"),
        ("no excess", "excess + stray * problem.leverage", "0 * excess + stray * problem.leverage"),
        ("any part may be set aside", " + indefinite", ""),
        ("it goes to the wrong face", "terms, [1, -1])", "terms, [-1, 1])"),
        ("no root of an excess", "2 * np.sqrt(error / strengths)", "0"),
        ("no allowance for chords", "problem.allowances[0].sum() + ", ""),
        ("no rounding of far coordinates", " + problem.misdrawn", ""),
        ("no load is stood in for", "lost = stray + max(", "lost = max("),
        ("permanent loads lose nothing", ".max())) * loads.sizes[0]", ".max())) * 0"),
        ("permanent loads lose nothing to chords", "allowance * loads.sizes[0]", "0"),
    ),
    "families/plate/certificate/kinematic.py": (
        PLATES,
        ("no steps along edges", "traces - on_edges[sides.edge], ", ""),
        ("no steps at vertices", ", traces[:, [0, -1]] - at_vertices[sides.ends]", ""),
        ("walls may sink", "traces[supports.held_edges[sides.edge]],", ""),
        ("point columns may sink", "at_vertices[supports.held_vertices],", ""),
        ("patches may sink", "values[supports.held_cells],", ""),
        ("cells dissipate nothing", "for part in dissipation(mechanism)", "for part in dissipation(mechanism)[1:]"),
        ("folds dissipate nothing", "for part in dissipation(mechanism)", "for part in dissipation(mechanism)[:1]"),
        ("steps cost no strength", "stray * problem.leverage * stiffness.max()", "0"),
        ("steps add no doubt to the loads", "(stray * problem.leverage + 16", "(16"),
        ("no rounding", "hidden = ROUND_OFF", "hidden = 0"),
        ("no rounding of the loads", " + 16 * ROUND_OFF * speed", ""),
        ("no allowance for chords", "problem.allowances[1].sum() + ", ""),
        ("no rounding of far coordinates", " + problem.misdrawn", ""),
    ),
    "families/proofs.py": (
        SOLIDS,
        ("no margin on a factor of safety", " / (1 + proof.certificate.overstress)", ""),
    ),
}  # fmt: skip


def survives(copy, file, old, new, tests):
    path = copy / "lamodel" / file
    source = path.read_text(encoding="utf-8")
    assert source.count(old) == 1, f"{file} has {old!r} {source.count(old)} times"
    mutated = source.replace(old, new)
    compile(mutated, file, "exec")
    path.write_text(mutated, encoding="utf-8")
    run = subprocess.run([sys.executable, "-B", "-m", "pytest", "-xq", *tests], cwd=copy, capture_output=True)
    path.write_text(source, encoding="utf-8")
    return run.returncode != 1


def main(*chosen):
    survivors = tried = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy"
        shutil.copytree(TOP, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "docs"))
        for file, (tests, *mutations) in MUTATIONS.items():
            for name, old, new in (
                each
                for each in mutations
                if not chosen or any(words in f"{file} {each[0]}" for words in chosen)
            ):
                survived = survives(copy, file, old, new, tests)
                survivors, tried = survivors + survived, tried + 1
                print(file, name, "SURVIVES" if survived else "caught", sep=" | ", flush=True)
    print(f"{tried - survivors} of {tried} mutations are caught.")
    return int(survivors > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
