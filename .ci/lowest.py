"""Print the lowest version that pyproject.toml allows of each dependency, as pip's constraints."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
for requirement in project["project"]["dependencies"]:
    found = re.match(r"([\w-]+)>=([\d.]+)", requirement)
    if found is None:
        raise SystemExit(f"{requirement} declares no lowest version.")
    print(f"{found[1]}=={found[2]}")
