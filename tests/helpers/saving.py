"""The ways in which editors, Windows and spreadsheets save the same text, and damage for fuzzing."""

import codecs
import sqlite3
from contextlib import closing
from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "samples"

ENCODINGS = {
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "end-of-file mark": lambda text: text.encode() + b"\x1a",
}
PLAIN_TEXT = ENCODINGS | {
    "legacy title": lambda text: f"Größe, März 2024\n\n{text}".encode("cp1252"),
    "cyrillic title": lambda text: f"Площадь\n{text}".encode("cp1251"),
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
}
JUNK = [
    b"nan",
    b"-inf",
    b"1e999",
    b"-1",
    b"0",
    b"9" * 30,
    b"null",
    b"true",
    b"1e-320",
    b"\xff",
    b"\0",
    b"[]",
    b"{}",
]
JUNK += [bytes([mark]) for mark in b"\"'()[]{},;.#/\\\n\t "]


def saved(folder, name, data):
    path = folder / "mes scènes" / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return path


def damaged(data, random):
    """With a few bytes cut, doubled or replaced."""
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(data) + 1)
        end = at + random.choice([0, 1, 1, 2, 5, 40, len(data) * (random.random() < 0.3)])
        patch = random.choice([b"", data[at:end] * 2, random.randbytes(1), *random.sample(JUNK, 3)])
        data = data[:at] + patch + data[end:]
    return data


def jupedsim_file(path, rows):
    """Rows of id, frame, x and y, at 25 frames a second."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE trajectory_data (frame, id, pos_x, pos_y, ori_x, ori_y)")
        database.execute("CREATE TABLE metadata (key, value)")
        database.execute("INSERT INTO metadata VALUES ('version', '2'), ('fps', '25.0')")
        database.executemany("INSERT INTO trajectory_data VALUES (?2, ?1, ?3, ?4, 1, 0)", rows)
    return path
