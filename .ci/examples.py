"""Run the docs' examples and notebooks, and the scenario scripts, each in an empty folder.

A page runs from top to bottom: its `python` blocks in one namespace, and the `olgagents` lines
of its `sh` blocks. A block with title="NAME" is written to that file. A block that follows the
line `<!-- not run -->` is skipped. Each line of one that follows `<!-- prints -->` must be a line
of what the page prints, but for its blanks. A notebook runs in a Jupyter kernel of its own, and
must show a figure. Give paths to run only some.
"""

import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbclient
import nbformat

PROJECT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(
    r'(<!-- not run -->\n+)?^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL
)
PRINTED = re.compile(r"<!-- prints -->\n```text\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def script_of(page: Path) -> str:
    """Turn a page's examples into one Python script."""
    parts = []
    for skipped, language, title, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if skipped:
            continue
        if title:
            parts.append(f"__import__('pathlib').Path({title!r}).write_text({body!r}, 'utf-8')")
        elif language == "python":
            parts.append(body)
        elif language == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                if line.startswith("olgagents "):
                    command = [sys.executable, "-m", *shlex.split(line, comments=True)]
                    parts.append(f"__import__('subprocess').run({command!r}, check=True)")
    return "\n".join(parts)


def not_printed(page: Path, output: str) -> list[str]:
    printed = {tuple(line.split()) for line in output.splitlines()}
    shown = "".join(PRINTED.findall(page.read_text(encoding="utf-8"))).splitlines()
    return [line for line in shown if tuple(line.split()) not in printed]


def problem_of_script(source: Path, folder: str) -> str:
    script = source
    if source.suffix == ".md":
        script = Path(folder, "page.py")
        script.write_text(script_of(source), encoding="utf-8")
    done = subprocess.run([sys.executable, script], cwd=folder, capture_output=True, text=True)
    problem = f"Exit code {done.returncode}. {done.stderr[-3000:]}" if done.returncode else ""
    if source.suffix == ".md" and (lines := not_printed(source, done.stdout)):
        problem += "\n".join(["It does not print:", *lines])
    if source.suffix == ".py" and not list(Path(folder).glob("results/*.png")):
        problem += "It drew no figure."
    return problem


def problem_of_notebook(source: Path, folder: str) -> str:
    notebook = nbformat.read(source, as_version=4)
    try:
        nbclient.execute(notebook, cwd=folder, timeout=900, startup_timeout=240)
    except nbclient.exceptions.CellExecutionError as error:
        return str(error)[-3000:]
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    return "" if any("image/png" in data for data in shown) else "It showed no figure."


def check(source: Path) -> bool:
    run = problem_of_notebook if source.suffix == ".ipynb" else problem_of_script
    with tempfile.TemporaryDirectory() as folder:
        problem = run(source, folder)
    print("FAILED" if problem else "ok    ", source.relative_to(PROJECT), problem, flush=True)
    return not problem


def main() -> int:
    patterns = ("README.md", "docs/*.md", "docs/notebooks/*.ipynb", "scenarios/*.py")
    everything = [path for pattern in patterns for path in sorted(PROJECT.glob(pattern))]
    sources = [Path(name).resolve() for name in sys.argv[1:]] or everything
    with ThreadPoolExecutor(2) as pool:
        return 0 if all(list(pool.map(check, sources))) else 1


if __name__ == "__main__":
    sys.exit(main())
