"""The pages on results do what they say."""
import os
import re
import shutil
import subprocess
import sys

import pytest

from command.harness import PROGRAM, REPOSITORY
from results.helpers import SAMPLE

DOCS = REPOSITORY / "docs"
RESULTS = (DOCS / "results.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """After the commands of the page on reading results."""
    folder = tmp_path_factory.mktemp("results")
    (folder / "scenarios").symlink_to(REPOSITORY / "scenarios")
    commands = "".join(re.findall(r"^```sh\n(.*?)^```$", RESULTS, re.MULTILINE | re.DOTALL))
    subprocess.run(["bash", "-ec", 'archipel() { "$0" "$@"; }\n' + commands, PROGRAM], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize("language, interpreter", [("python", sys.executable), ("r", "Rscript")])
def test_the_snippets_print_what_is_shown(folder, language, interpreter):
    if not shutil.which(interpreter):
        pytest.skip(f"{interpreter} is not installed")
    script, shown = re.search(rf"```{language}\n(.*?)```\n\n```text\n(.*?)```", RESULTS, re.DOTALL).groups()
    done = subprocess.run([interpreter, "-"], input=script, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.stdout.split() == shown.split(), done.stderr


def test_one_command_redraws_the_gallery(tmp_path):
    subprocess.run([REPOSITORY / "tools" / "gallery", tmp_path], env={**os.environ, "ARCHIPEL": PROGRAM}, check=True)
    shown = re.findall(r"\]\(gallery/(.*)\)", (DOCS / "gallery.md").read_text(encoding="utf-8"))
    for pictures in (tmp_path, DOCS / "gallery"):
        assert sorted(path.name for path in pictures.iterdir()) == sorted(shown)
        assert max(path.stat().st_size for path in pictures.iterdir()) < 100_000


def test_the_page_on_figures_has_every_kind_and_option(archipel):
    page, usage = (DOCS / "figures.md").read_text(encoding="utf-8"), archipel.call("plot", "--help").stdout
    kinds = re.search(r"The kinds are (.*)\.", archipel.call("plot", SAMPLE, "--kind", "?", status=2).stderr)
    for word in {*re.findall(r"--[a-z-]+", usage), *re.split(", | and ", kinds[1])} - {"--help", "--output"}:
        assert f"`{word}" in page
