import errno
import os
import sqlite3
from contextlib import closing
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest
from saving import jupedsim_file

from passerby.core.errors import InputError
from passerby.core.formats.files import beside, draft_folder, replacing, writing
from passerby.core.formats.jupedsim import read_only_uri
from passerby.core.formats.recordings import read_recording

pytestmark = pytest.mark.windows


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\shots\a b.sqlite"), "file:////server/shots/a%20b.sqlite"),
        (PureWindowsPath(r"\\?\UNC\server\shots\a.sqlite"), "file:////server/shots/a.sqlite"),
        (PureWindowsPath(r"C:\50%\#1.sqlite"), "file:///C:/50%25/%231.sqlite"),
        (PureWindowsPath(r"\\?\C:\a.sqlite"), "file:///C:/a.sqlite"),
        (PurePosixPath("/shots/é?.sqlite"), "file:///shots/%C3%A9%3F.sqlite"),
    ],
)
def test_a_database_uri_has_no_host(path, uri):
    assert read_only_uri(path) == f"{uri}?mode=ro"


def test_a_database_that_is_being_written_is_not_called_damaged(tmp_path):
    path = jupedsim_file(tmp_path / "run.sqlite", [(1, 0, 0, 0), (1, 1, 0.05, 0)])
    with closing(sqlite3.connect(path)) as simulation:
        simulation.execute("BEGIN EXCLUSIVE")
        with pytest.raises(InputError, match="open in another program"):
            read_recording(path)


@pytest.mark.parametrize(
    ("code", "windows_code", "remedy"),
    [
        (errno.ENOSPC, 112, "Make room"),
        (errno.EACCES, 32, "It is open in another program"),
        (errno.EACCES, 5, "if it is open in another program"),
        (errno.EBUSY, None, "It is open in another program"),
        (errno.EROFS, None, "Choose another place"),
    ],
)
def test_the_remedy_fits_the_failure(code, windows_code, remedy, tmp_path):
    (path := tmp_path / "out.csv").touch()
    error = OSError(code, os.strerror(code))
    error.winerror = windows_code
    with pytest.raises(InputError, match=remedy) as caught, writing(path):
        raise error
    assert ("room" in str(caught.value)) == (code == errno.ENOSPC)


def test_an_open_file_is_replaced_or_else_named_as_open(tmp_path):
    (path := tmp_path / "out.csv").write_text("old")
    try:
        with path.open(), replacing(path) as draft:
            draft.write_text("new")
    except InputError as error:
        assert os.name == "nt" and "open in another program" in str(error)
    assert path.read_text() == ("old" if os.name == "nt" else "new")
    assert list(tmp_path.iterdir()) == [path]


def test_drafts_have_the_permissions_of_any_new_file_or_folder(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").touch()
    with draft_folder(tmp_path / "out.glb") as folder:
        assert folder.stat().st_mode == (tmp_path / "folder").stat().st_mode
        (folder / "left over").touch()
    assert not folder.exists()
    with replacing(tmp_path / "out") as draft:
        draft.touch()
    assert (tmp_path / "out").stat().st_mode == (tmp_path / "file").stat().st_mode


@pytest.mark.parametrize(
    "name", ["sets\\tér.obj", ".\\SETS\\Tér.OBJ", "sets\\..\\Sets/te\u0301r.obj", "sets\tér.obj"]
)
def test_a_path_written_on_another_system_is_found(name, tmp_path):
    (path := tmp_path / "sets" / "tér.obj").parent.mkdir()
    path.touch()
    assert beside(tmp_path, name).samefile(path)
    assert beside(tmp_path, "sets/other.obj") == Path(tmp_path, "sets", "other.obj")
