"""How a sample is written for test_matrix_reader.cpp.

Beside each goes NAME.expected: its location, its purpose and the files that belong to it, then
either `refused` and a part of the message, or `read`, its facts, its labels, the sizes, the count
of notes and the values.
"""

import io
import sys
from pathlib import Path

import numpy as np

FOLDER = Path(sys.argv[1])


def save(name, content):
    """`content` is text, bytes, or a function that writes to a path."""
    path = FOLDER / name
    path.parent.mkdir(exist_ok=True)
    if callable(content):
        content(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def write(name, content, lines, dataset="", purpose="complete", beside=None, location=None,
          options=()):
    """`beside` maps the names of further files to their contents. An option is as `header=no`."""
    files = {name: content, **(beside or {})}
    for item in files.items():
        save(*item)
    location = location or name + dataset
    tag = f"{location}.{purpose}".replace("/", "_").replace(":", "_")
    request = "\t".join([purpose, *options])
    text = "".join(f"{line}\n" for line in [location, request, "\t".join(files), *lines])
    (FOLDER / f"{tag}.expected").write_text(text, encoding="utf-8")


def read(name, content, values, rows=(), columns=(), notes=0, facts="dense", **options):
    """`facts` is the form of the values, and whatever else `describe_facts` lists."""
    values = np.asarray(values, dtype=float)
    labels = ["\t".join(map(str, names)).replace("\n", "\\n") for names in (rows, columns)]
    numbers = " ".join(map(repr, [*values.shape, notes, *values.ravel().tolist()]))
    write(name, content, ["read", facts, *labels, numbers], **options)


def refused(name, content, message, **options):
    write(name, content, ["refused", message], **options)


def dumped(writer, *arguments, **options):
    buffer = io.BytesIO()
    writer(buffer, *arguments, **options)
    return buffer.getvalue()


def spoilt(values, row, column, value):
    copy = values.copy()
    copy[row, column] = value
    return copy


def text_of(rows, delimiter="\t"):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def from_windows(text, encoding="utf-8-sig"):
    return text.replace("\n", "\r\n").encode(encoding)
