import subprocess
import tempfile
import unittest
from pathlib import Path

from check_layers import faults

ORDER = "surefoot_module(core)\nsurefoot_module(cpu USES core)\nsurefoot_module(graph USES core)\n"


def faults_with(files, compiled=()):
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        for name, text in ({"src/CMakeLists.txt": ORDER} | files).items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text)
        for module in compiled:
            subprocess.run(["c++", "-c", f"src/{module}/a.cpp", "-o", f"{module}.o"], cwd=root, check=True)
        return faults(root, {module: [f"{root}/{module}.o"] for module in compiled})


class PlantedFaults(unittest.TestCase):
    def test_an_include_in_order_passes(self):
        assert faults_with({"src/graph/a.cpp": '#include "core/a.hpp"'}) == []

    def test_includes_against_the_order(self):
        for name, header in [
            ("src/core/a.hpp", "graph/a.hpp"),
            ("src/graph/a.cpp", "cpu/a.hpp"),
            ("src/core/a.cpp", "../graph/a.hpp"),
            ("cli/a.cpp", "core/a.hpp"),
        ]:
            assert faults_with({name: f'#include "{header}"'}) == [f"{name} includes {header}"]

    def test_a_wrong_list_of_modules(self):
        for uses, fault in [("io", "not above it"), ("cpu", "only runtime")]:
            assert fault in faults_with({"src/CMakeLists.txt": f"{ORDER}surefoot_module(io USES {uses})"})[0]
        assert "not listed" in faults_with({"src/new/a.cpp": ""})[0]

    def test_a_call_against_the_order(self):
        files = {
            "src/core/a.cpp": "namespace surefoot { void up(); void down() { up(); } }",
            "src/graph/a.cpp": "namespace surefoot { void down(); void up() { down(); } }",
        }
        assert faults_with(files, ("core", "graph")) == [
            "core calls surefoot::up(), which no module above it defines"
        ]
