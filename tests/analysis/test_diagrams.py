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
