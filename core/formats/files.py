"""Reading text however it was saved, and replacing a file whole or not at all."""

import codecs
import errno
import os
import secrets
import shutil
import stat
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .. import limits
from ..errors import InputError, naming

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
ARCHIVES = (b"PK\3\4", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")
WINDOWS_IN_USE = {32, 33, 1224}  # a sharing violation, a lock, and a mapping into memory
# What JSON makes of a single backslash before these letters.
ESCAPES = str.maketrans({"\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t", "\\": "/"})


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Name the file in every error of the block, and turn the system's failures into such errors."""
    with naming(path):
        try:
            yield
        except OSError as error:
            remedy = "Check the path and its permissions."
            if isinstance(error, PermissionError):  # also how Windows refuses a file that is in use
                remedy = "Close it if it is open in another program, and check its permissions."
            raise InputError(f"it cannot be read ({error.strerror}). {remedy}") from None
        except MemoryError:
            raise InputError("there is not enough memory to read it. Split or thin it.") from None


def check_file(path: Path, most_bytes: int) -> None:
    if not path.is_file():
        what = "this is a folder, not a file" if path.is_dir() else "there is no such file"
        raise InputError(f"{what}. Check the path.")
    if path.stat().st_size > most_bytes:
        raise InputError(f"the file is larger than the limit of {most_bytes >> 20:,} MB. Split or thin it.")


def check_count(path: Path, mark: bytes, most: int, things: str) -> None:
    """Refuse a data file that has more than `most` of a mark, without holding it in memory."""
    check_file(path, limits.DATA_FILE_BYTES)
    if path.stat().st_size <= most:
        return
    with path.open("rb") as file:
        left = most
        while left >= 0 and (chunk := file.read(1 << 22)):
            left -= chunk.count(mark)
    if left < 0:
        raise InputError(f"the file has more than the limit of {most:,} {things}. Split or thin it.")


def read_bytes(path: Path, most_bytes: int) -> bytes:
    check_file(path, most_bytes)
    return path.read_bytes()


def read_text(path: Path, most_bytes: int, *, words_matter: bool = False) -> str:
    return decoded(read_bytes(path, most_bytes), words_matter=words_matter)


def decoded(data: bytes, *, words_matter: bool) -> str:
    """Text with plain line ends.

    Numbers read the same in every legacy code page. Names do not, so where they matter none is guessed.
    """
    if data.startswith(ARCHIVES):
        raise InputError("this is a workbook or an archive, not text. Save it as CSV, or unpack it.")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if words_matter or encoding != "utf-8":
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"line {line}: this is not {encoding.upper()}, and its encoding cannot be told. "
                "Save the file as UTF-8."
            ) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a").replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("this is not a text file, or it is damaged. Check that it is the right file.")
    if not text or text.isspace():
        raise InputError("the file is empty. Check that it was saved.")
    return text if words_matter else text.replace("\u00a0", " ").replace("\u2212", "-")


def _encoding(data: bytes) -> str:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = (data[first:200:2].count(0) for first in (0, 1))
    if max(even, odd) > 4 * min(even, odd) + 1:  # ASCII in UTF-16, with no mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def beside(folder: Path, name: str) -> Path:
    """The file that another file names, whichever system's slashes, case and accents it was written with."""
    forward = name.strip().translate(ESCAPES)
    for spelling in (name, forward):
        with suppress(OSError):
            if (folder / spelling).exists():
                return folder / spelling
    with suppress(OSError, ValueError):
        found = folder
        for part in Path(forward).parts:
            if not (found / part).exists():
                (part,) = (item.name for item in found.iterdir() if _folded(item.name) == _folded(part))
            found /= part
        return found
    return folder / name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's failures in the block into errors with the remedy that fits."""
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).rstrip(".")
        raise InputError(f"{path}: it cannot be written ({cause}). {_write_remedy(path, error)}") from None


def _write_remedy(path: Path, error: OSError) -> str:
    if error.errno in {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}:
        return "Make room, or choose another place."
    if getattr(error, "winerror", None) in WINDOWS_IN_USE or error.errno in {errno.EBUSY, errno.ETXTBSY}:
        return "It is open in another program. Close it there, or choose another name."
    if error.errno == errno.ENAMETOOLONG:
        return "Choose a shorter name."
    if not isinstance(error, PermissionError):
        return "Choose another place."
    with suppress(OSError):
        if not path.stat().st_mode & stat.S_IWUSR:
            return "It is read-only. Allow writing to it, or choose another name."
        # Windows says no more than "Access is denied" when an open file is to be replaced.
        return "Close it if it is open in another program, or choose a place where you may write."
    return "Choose a place where you may write."


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft path beside `path`, and move the draft into place only if the block ends well."""
    target = Path(os.path.realpath(path))  # a link keeps pointing at its file
    draft = target.parent / f".{secrets.token_hex(4)}.part{path.suffix}"
    try:
        with writing(path):
            if target.exists() and not target.is_file():
                raise InputError(f"{path}: this is a folder or a device. Give the name of a file.")
            target.parent.mkdir(parents=True, exist_ok=True)
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.chmod(stat.S_IWUSR)  # Windows deletes no read-only file
        with suppress(OSError):
            draft.unlink()


@contextmanager
def draft_folder(target: Path) -> Iterator[Path]:
    """A hidden folder beside `target` for the length of the block.

    What `tempfile` makes is private, and on Windows a file stays so when it is moved out.
    """
    folder = target.parent / f".passerby-{secrets.token_hex(4)}"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def check_version(version: object, newest: int) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1 or version % 1:
        raise InputError(f"{version!r:.40} is not a format version. Give {newest}.", "version")
    if version > newest:
        raise InputError(
            f"the file is from a newer Passerby (format {int(version)!s:.20}), and this one reads up to "
            f"format {newest}. Update Passerby.",
            "version",
        )
