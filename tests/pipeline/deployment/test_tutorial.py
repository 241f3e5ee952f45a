"""The tutorial's commands run, and print what it says that they do."""

import re
import subprocess

import pytest

pytestmark = pytest.mark.deployment


def test_the_tutorial_can_be_followed(root, tmp_path):
    text = (root / "docs/tutorial.md").read_text("utf-8")
    commands, quoted = (re.findall(f"```{kind}\n(.*?)```", text, re.S) for kind in ("sh", "text"))
    (tmp_path / "examples").symlink_to(root / "examples")
    shell = ["bash", "-euc", "".join(commands)]
    done = subprocess.run(shell, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    printed, lines = " ".join(done.stdout.split()), "".join(quoted).splitlines()
    assert lines
    assert [line for line in lines if line not in printed] == []
