import pytest

from thermo_adapters.errors import InputError
from unitops.output_files import replacing


def write(path, text, failure=None):
    with replacing(path) as draft:
        draft.write_text(text)
        if failure:
            raise failure


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(28, "No space left"), InputError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, failure, raised):
    write(tmp_path / "report.html", "first")
    write(tmp_path / "report.html", "old")
    with pytest.raises(raised):
        write(tmp_path / "report.html", "half of the new", failure)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("report.html", "old")]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="no folder"):
        write(tmp_path / "results" / "report.html", "")


def test_a_file_is_drafted_in_its_own_folder_and_so_gets_that_folders_permissions(tmp_path):
    """On Windows one that is moved out of a temporary folder stays its owner's alone (CPython #118486)."""
    (tmp_path / "plain.dwxmz").write_text("")
    with replacing(tmp_path / "plant.dwxmz") as draft:
        assert draft.parent.samefile(tmp_path)
        draft.write_text("")
    assert (tmp_path / "plant.dwxmz").stat().st_mode == (tmp_path / "plain.dwxmz").stat().st_mode
