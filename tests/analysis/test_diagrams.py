"""The commands in the shipped diagrams and on the page of the manual."""
import re

import pytest

from analysis.asking import ask
from command.harness import REPOSITORY

KINDS = {
    "branch-point-and-hopf": [{"branch", "hopf"}, {"hopf"}],
    "cascade-of-flips": [{"flip"}, {"flip"}],
    "fold-of-pulsed-orbits": [{"fold"}, {"fold"}],
    "torus-point": [{"branch", "torus"}],
    "two-folds-and-a-cusp": [{"fold"}, {"fold", "cusp"}],
}


@pytest.mark.parametrize("path", sorted((REPOSITORY / "scenarios" / "diagrams").glob("*.yaml")), ids=lambda p: p.stem)
def test_diagram_has_its_points(archipel, path):
    kinds = []
    for words in re.findall(rf"^# archipel bifurcations {path.name} (.+)", path.read_text(), re.MULTILINE):
        found = ask(archipel, "bifurcations", path, *words.split())
        assert not any(branch["lost"] for branch in found["branches"])
        kinds.append({point["kind"] for point in found["points"]})
    assert kinds == KINDS[path.stem]


def test_the_page_shows_what_is_printed(archipel):
    page = (REPOSITORY / "docs" / "analysis.md").read_text(encoding="utf-8")
    pulsed, swept = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    [table] = re.findall(r"```text\n(.*?)```", page, re.DOTALL)
    assert archipel.call("equilibria", archipel.write("pulsed.yaml", pulsed)).stdout.startswith(table)
    exponent = archipel.run(swept).exponent
    assert (exponent.sel(r=slice(0, 2.69)) < 1e-3).all() and exponent.max() > 0.4


@pytest.mark.parametrize("third_rate, remark", [(-1, "supercritical"), (1, "supercritical and already unstable")])
def test_a_hopf_point_is_already_unstable_only_if_another_eigenvalue_is(archipel, third_rate, remark):
    """The eigenvalues at the origin are a ± i and the third rate."""
    path = archipel.write("hopf.yaml", f"""
        model:
          derivatives: {{x: a*x - y - x*(x^2 + y^2), y: x + a*y - y*(x^2 + y^2), z: {third_rate}*z}}
          signed: [x, y, z]
        initial: {{x: 0.1, y: 0, z: 0}}
        time: {{end: 50}}
    """)
    [row] = re.findall(r"^  hopf .*", archipel.call("bifurcations", path, "--vary", "a=-1:1").stdout, re.MULTILINE)
    assert " ".join(row.split()[5:]) == remark


def test_three_parameters_are_refused(archipel):
    path = archipel.write("map.yaml", "{model: {next: {x: a*x*(b - c*x)}}, initial: {x: 0.1}, time: {end: 9}}")
    done = archipel.call("bifurcations", path, "--vary", "a=1:2", "--vary", "b=1:2", "--vary", "c=1:2", status=2)
    assert "one or two" in done.stderr
