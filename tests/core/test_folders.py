"""A save is whole or absent, whichever file operation fails and whatever else is running."""

import errno
import io
import os
import stat
import subprocess
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

import olgagents as olg
from olgagents.core.folders.layout import LOCK, Format
from olgagents.core.folders.reading import read_folder
from olgagents.core.folders.writing import write_folder

KIND = Format("result.json", 2, ("a.txt",))
OLD = {"a.txt": "old a", "b.txt": "old b", "stale.txt": "old"}
NEW = {"a.txt": "new a", "b.txt": "new b", "fresh.txt": "new"}
LAST = {"a.txt": "last a", "b.txt": "last b"}
OPERATIONS = [
    (io, "open"),
    *((os, n) for n in ("fsync", "mkdir", "rename", "replace", "rmdir", "unlink")),
]
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX")


class PowerCut(BaseException):
    pass


def save(folder, files):
    write_folder(folder, KIND, {}, files, None, overwrite=True)


def saved(folder):
    return read_folder(
        folder, KIND, lambda s: {n: s.content(n).decode() for n in s.header["files"]}
    )


def in_place(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.name != KIND.manifest}


def save_with_fault(folder, files, number, error):
    """Fail the operation of this number. After a power cut all fail, and unsynced data are lost.

    Return whether the fault came, and whether the save claimed success.
    """
    counter, synced, struck, claimed = (
        count(),
        {p.stat().st_ino for p in folder.rglob("*")},
        [],
        False,
    )

    def faulty(operation):
        def call(*arguments, **options):
            if next(counter) == number or (struck and error is PowerCut):
                struck.append(operation)
                raise error
            if operation.__name__ == "fsync":
                synced.add(os.fstat(arguments[0]).st_ino)
            return operation(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch, suppress(PowerCut, olg.OlgagentsError):
        for module, name in OPERATIONS:
            patch.setattr(module, name, faulty(getattr(module, name)))
        save(folder, files)
        claimed = True
    (folder / LOCK).unlink(missing_ok=True)  # the end of the process would have released it
    for path in folder.rglob("*") if error is PowerCut else ():
        if path.is_file() and path.stat().st_ino not in synced:
            path.write_bytes(b"")
    return bool(struck), claimed


@pytest.mark.parametrize(
    "error", [PowerCut, OSError(errno.ENOSPC, "No space"), PermissionError(errno.EACCES, "In use")]
)
def test_each_file_operation_fails_in_turn(tmp_path, error):
    outcomes = []
    for number in count():
        save(folder := tmp_path / str(number), OLD)
        (folder / "mine.txt").write_text("mine")
        struck, claimed = save_with_fault(folder, NEW, number, error)
        outcomes.append(saved(folder))
        assert outcomes[-1] == NEW if claimed else outcomes[-1] in (OLD, NEW)
        # The same fault again, in the midst of the repair.
        save_with_fault(folder, LAST, number, error)
        assert saved(folder) in (outcomes[-1], LAST)
        save(folder, LAST)
        assert in_place(folder) == LAST | {"mine.txt": "mine"}
        if not struck:
            break
    assert min(outcomes.count(OLD), outcomes.count(NEW)) > 8


def test_a_file_that_excel_holds_open_delays_only_itself(tmp_path, monkeypatch):
    save(tmp_path, OLD)
    replace = os.replace

    def refuse(source, target):
        if Path(target).name == "b.txt":
            raise PermissionError(errno.EACCES, "In use", str(source), None, str(target))
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refuse)
        for files in (NEW, LAST):
            with pytest.warns(olg.ModelWarning, match=r"b\.txt could not be brought up to date"):
                save(tmp_path, files)
            assert (saved(tmp_path), (tmp_path / "a.txt").read_text()) == (files, files["a.txt"])
    save(tmp_path, NEW)
    assert in_place(tmp_path) == NEW


@posix
def test_a_network_disk_without_locks_can_still_be_saved_to(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", no_locks)
    with pytest.warns(olg.ModelWarning, match="has no locks"):
        save(tmp_path, OLD)
    assert in_place(tmp_path) == OLD


def start(*words, **options):
    command = [sys.executable, "-m", "olgagents", *map(str, words)]
    return subprocess.Popen(command, **{"stdout": subprocess.PIPE, "text": True, **options})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "load"),
    [
        ("run long-plosser --periods 2000", olg.load_run),
        ("sweep long-plosser --replications 3 --periods 50 --workers 1", olg.load_sweep),
    ],
)
def test_commands_started_together_each_keep_their_result(tmp_path, words, load):
    commands = [
        start(
            *words.split(), "--seed", seed, "--no-figures", cwd=tmp_path, stderr=subprocess.STDOUT
        )
        for seed in range(3)
    ]
    said = [command.communicate()[0] for command in commands]
    folders = [text.rpartition("Saved to ")[2].partition(":")[0] for text in said]
    results = [load(tmp_path / folder) for folder in folders]
    assert [getattr(result, "scenario", result).seed for result in results] == [0, 1, 2]


@pytest.mark.slow
def test_a_second_writer_is_refused_before_it_works_and_a_kill_frees_the_folder(cli):
    with start(
        "run", "--periods", 1_000_000, "--no-agents", "--checkpoint-every", 5, "--out", "r"
    ) as first:
        try:
            while not Path("r/run.json").exists():
                assert first.poll() is None
            for words in ("run --out r --overwrite", "resume r --periods 1", "sweep --out r"):
                result = cli(*words.split())
                assert (result.exit_code, result.stdout) == (2, "")
                assert "Another command is writing" in result.stderr
            for _ in range(30):  # while saves follow one another
                assert olg.load_run("r").periods % 5 == 0
        finally:
            first.kill()
    assert cli("resume", "r", "--periods", 1, "--no-figures").exit_code == 0
    assert not list(Path("r").glob(".*"))


@pytest.mark.slow
@posix
def test_the_folder_and_the_users_files_stay_where_they_are(cli, monkeypatch):
    (folder := Path("r").resolve()).mkdir(mode=0o700)
    monkeypatch.chdir(folder)
    assert cli("run", "--periods", 5, "--out", ".", "--no-figures").exit_code == 0
    Path("moments.csv").chmod(0o600)
    before = folder.stat()
    with Path("log.txt").open("w") as log:
        assert start("resume", ".", "--periods", 5, "--no-figures", stdout=log).wait() == 0
    assert "for 10 years" in Path("log.txt").read_text()
    assert olg.load_run(".").periods == 10
    assert (folder.stat().st_ino, folder.stat().st_mode) == (before.st_ino, before.st_mode)
    assert stat.S_IMODE(Path("moments.csv").stat().st_mode) == 0o600


def test_nothing_moves_into_or_out_of_a_folder_which_may_be_a_mount_point(tmp_path, monkeypatch):
    (folder := tmp_path / "disk").mkdir()

    def on_one_disk(move):
        def checked(source, target):
            if not all(folder in Path(path).parents for path in (source, target)):
                raise OSError(errno.EXDEV, "Invalid cross-device link")
            move(source, target)

        return checked

    for name in ("rename", "replace"):
        monkeypatch.setattr(os, name, on_one_disk(getattr(os, name)))
    save(folder, OLD)
    save(folder, NEW)
    assert (in_place(folder), list(tmp_path.iterdir())) == (NEW, [folder])
