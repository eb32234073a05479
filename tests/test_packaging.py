"""The built wheel runs both commands outside the checkout, and the two packages stay apart."""

import ast
import os
import shutil
import subprocess
import sys

import branchcheck
from reference import ROOT


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    source, target = tmp_path / "source", tmp_path / "installed"
    for name in ("producer", "checker"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("*.egg-info"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    install = ["pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([sys.executable, "-m", *install, "--target", target, source], check=True)
    shutil.rmtree(source)

    def call(*command):
        environment = os.environ | {"PYTHONPATH": str(target)}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    where = "import branchcheck, branchproof; print(branchcheck.__file__, branchproof.__file__)"
    assert call(sys.executable, "-c", where).count(str(target)) == 2
    call(target / "bin/branchproof", "init", "mine.toml")
    call(target / "bin/branchproof", "prove", "mine.toml", "-o", "mine.bcert")
    assert "verified" in call(target / "bin/branchcheck", "mine.bcert")
    call(target / "bin/branchproof", "report", "mine.bcert", "-o", "mine.html")
    assert "<script" in (tmp_path / "mine.html").read_text()


def test_the_producer_uses_only_the_public_names_of_the_checker():
    used = set()
    for path in (ROOT / "producer").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "branchcheck":
                used.add(node.attr)
            elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("branchcheck"):
                used |= {f"{node.module}.{n.name}".removeprefix("branchcheck.") for n in node.names}
            elif isinstance(node, ast.Import):
                used |= {n.name for n in node.names if n.name.startswith("branchcheck.")}
    assert "verify" in used and used <= set(branchcheck.__all__)
