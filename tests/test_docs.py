"""The examples in the README and the manual run, and print what they show."""

import doctest
import os
import re
import shlex
import shutil
import sys

import pandas as pd
import pytest

import zkernel as zk
from tests.support import ROOT, command, posix_only
from zkernel.cli import parser
from zkernel.physics.outputs import OUTPUTS
from zkernel.physics.pseudocritical.rules import RULES
from zkernel.physics.z.methods import METHODS

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
BLOCK = re.compile(r"^(<!-- not run.*\n)?```(\w+)\n((?:.*\n)*?)```$", re.M)
PYTHON = shlex.quote(sys.executable)
SHELL = f'set -e; python() {{ {PYTHON} "$@"; }}; zkernel() {{ python -m zkernel "$@"; }}\n'


def examples(page):
    blocks = BLOCK.findall(PAGES[page].read_text("utf-8"))
    # .ci/run runs the two commands that install the package.
    return [(kind, text) for skip, kind, text in blocks if not skip and "-m venv" not in text]


@posix_only
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_examples(page):
    shutil.copytree(ROOT / "data", "data")
    names = {}
    for kind, text in examples(page):
        if kind == "sh":
            ran = command("bash", "-c", SHELL + text)
            assert ran.returncode == 0, ran.stderr.decode()
            continue
        test = doctest.DocTestParser().get_doctest(text, names, page, page, 0)
        runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
        with pd.option_context("display.width", 200, "display.max_columns", 20):
            failed, attempted = runner.run(test, clear_globs=False)
        assert attempted
        assert not failed
        names = test.globs


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page].read_text("utf-8")):
        path = PAGES[page].parent / (target or page)
        assert os.path.isfile(path)
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_and_the_help_name_everything(capsys):
    with pytest.raises(SystemExit):
        parser.build().parse_args(["run", "--help"])
    shown, page = capsys.readouterr().out, PAGES["reference.md"].read_text("utf-8")
    choices = {*RULES, *METHODS, *OUTPUTS}
    assert choices <= set(re.findall(r"\w+", shown))
    assert choices | set(zk.__all__) - {"__version__"} <= set(re.findall(r"\w+", page))
    assert set(re.findall(r"--[a-z-]+", shown)) - {"--help"} <= set(re.findall(r"--[a-z-]+", page))
