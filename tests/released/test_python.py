"""Programs that were written against a released Python package keep working."""

import pkgutil
import subprocess
import sys

import pytest
from pinning import RELEASES, pinned
from pinning.python_api import Signature, signatures

NAMES = pinned("python_api.json")
EXAMPLES = {f"{r.name}-{path.stem}": path for r in RELEASES for path in sorted(r.glob("examples/*.py"))}


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_example_runs(example: str) -> None:
    subprocess.run([sys.executable, EXAMPLES[example]], check=True)


@pytest.mark.parametrize("case", NAMES)
def test_the_name_is_kept(case: str) -> None:
    _, name, old = NAMES[case]
    member = pkgutil.resolve_name(name)
    for label, value in old.get("members", {}).items():
        assert member[label].value == value
    for base in old.get("bases", []):
        assert base in [kind.__name__ for kind in member.__mro__]
    if "writable" in old:
        assert not callable(member), "an attribute has become a method"
        assert member.fset is not None or not old["writable"], "it can no longer be assigned to"
    for text in old.get("signatures", []):
        forms = signatures(member)
        accepted = any(form.accepts(Signature.parse(text)) for form in forms)
        assert accepted, f"{text} is not among {[str(form) for form in forms]}"
