import ast
from collections import defaultdict
from pathlib import Path

import extraboard

PACKAGE = Path(extraboard.__file__).parent


def test_no_class_name_means_two_things():
    homes = defaultdict(list)
    for path in sorted(PACKAGE.rglob("*.py")):
        home = path.relative_to(PACKAGE).as_posix()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(home)

    assert "Settings" in homes
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
