import importlib
from pathlib import Path


def test_a_headline_leaves_a_row_of_the_same_name_in_another_table(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "bench")
    page = importlib.import_module("page")
    monkeypatch.setattr(page, "PAGE", tmp_path / "benchmarks.md")
    monkeypatch.setattr(page, "HEADLINES", {"Places": 4.2})
    page.PAGE.write_text("| Places | Open3D | 1.0 | 5 |\n\n## Batches\n<!-- batches -->\n<!-- end -->\n")
    with page.section("batches"):
        print("| Places | 4 | 35.5 | 53.0 |")
    rows = [line for line in page.PAGE.read_text().splitlines() if line.startswith("|")]
    assert rows == ["| Places | Open3D | 4.2 | 5 |", "| Places | 4 | 35.5 | 53.0 |"]
