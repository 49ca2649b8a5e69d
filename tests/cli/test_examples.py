"""The command that hands out the scripts and the notebooks."""

from pathlib import Path

PROJECT = Path(__file__).parents[2]


def test_it_copies_every_script_and_notebook_and_says_what_each_is(cli):
    result = cli("examples")
    originals = [*PROJECT.glob("scenarios/*.py"), *PROJECT.glob("docs/notebooks/*.ipynb")]
    assert result.exit_code == 0 and len(originals) > 20
    for original in originals:
        assert Path("examples", original.name).read_bytes() == original.read_bytes()
    assert "lean_or_clean.py: Does it pay to lean against the bubble" in result.stdout
    assert "1-diamond-tirole-larin.ipynb: From Diamond and Tirole to Larin" in result.stdout


def test_it_never_replaces_a_students_work(cli):
    cli("examples", "my class")
    edited, lost = Path("my class/lean_or_clean.py"), Path("my class/fan_from_2006.py")
    edited.write_text("mine")
    lost.unlink()
    result = cli("examples", "my class")
    assert edited.read_text() == "mine" and lost.exists()
    assert result.stderr.strip().endswith("differ from the originals: lean_or_clean.py")
    assert "'my class/boom_and_bust.py'" in result.stdout


def test_a_folder_that_cannot_be_made_is_named(cli):
    Path("taken").write_text("a file")
    result = cli("examples", "taken")
    assert result.exit_code and "Could not write to taken" in result.stderr
    assert Path("taken").read_text() == "a file"
