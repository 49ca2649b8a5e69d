"""The command `examples`."""

import ast
import json
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument

from olgagents.cli.console import COMMAND, say, tell
from olgagents.core.errors import StorageError, install_command, shell_command

FOLDER = Path("examples")
_PACKAGE = Path(__file__).parents[2]


def examples(
    folder: Annotated[Path, Argument(metavar="[FOLDER]", help="Where to put them.")] = FOLDER,
) -> None:
    """Copy the example scripts and the notebooks to a folder.

    Each script answers one question, such as what deficit can be sustained. A file that is in the
    folder already stays as it is.

    Example: olgagents examples
    """
    scripts, notebooks = _shipped("scenarios", "*.py"), _shipped("docs/notebooks", "*.ipynb")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        kept = [file.name for file in scripts + notebooks if not _copied(file, folder / file.name)]
    except OSError as error:
        raise StorageError(f"Could not write to {folder}: {error.strerror}.") from None
    if kept:
        tell(f"Left as they were, since they differ from the originals: {', '.join(kept)}")
    say(f"The scripts in {folder} each print an answer, and save a figure in results:")
    say("".join(f"  {file.name}: {_question(file)}\n" for file in scripts))
    say(f"To run one:\n{COMMAND}{shell_command(sys.executable, folder / 'boom_and_bust.py')}\n")
    say("The notebooks are for teaching:")
    say("".join(f"  {file.name}: {_title(file)}\n" for file in notebooks))
    steps = [shell_command(sys.executable, "-m", "jupyterlab", folder)]
    if not (find_spec("jupyterlab") and find_spec("hypothesis")):
        steps.insert(0, install_command("notebooks"))
    say("\n".join(["To open them:", *(COMMAND + step for step in steps)]))


def _shipped(place: str, pattern: str) -> list[Path]:
    """A wheel has them inside the package, and a clone beside it."""
    root = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent
    return sorted((root / place).glob(pattern))


def _copied(source: Path, target: Path) -> bool:
    """Copy a file unless its name is taken, and say whether the target now equals it."""
    if not (target.exists() or target.is_symlink()):
        shutil.copyfile(source, target)
    return target.is_file() and target.read_bytes() == source.read_bytes()


def _question(script: Path) -> str:
    text = ast.get_docstring(ast.parse(script.read_text("utf-8"))) or ""
    return " ".join(text.partition("\n\n")[0].split())


def _title(notebook: Path) -> str:
    first = json.loads(notebook.read_text("utf-8"))["cells"][0]["source"][0]
    return str(first).strip("# \n")
