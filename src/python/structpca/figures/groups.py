"""The group of each row of a table, from a file as people keep it."""

import codecs
import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

import xarray as xr

from ..results import InputError

UNGROUPED = "(no group)"
MOST_GROUPS = 64
DELIMITERS = "\t,;"


def groups_of(source: Path, data: xr.Dataset) -> list[str]:
    """`source` is a file, or else a column of text of the table, or `label` for the rows' own."""
    stored = "row_label" if str(source) == "label" else "row_text_" + str(source).replace("/", "_")
    if stored in data and not source.exists():
        groups = data[stored].values.tolist()
    else:
        groups = read_groups(source, data["row_label"].values.tolist())
    if len(set(groups)) > MOST_GROUPS:
        raise InputError(f"{source} gives {len(set(groups))} groups, and {MOST_GROUPS} is the "
                         "most; any labels before them must be the rows', such as "
                         f"{data['row_label'].values[0]}")
    return [group or UNGROUPED for group in groups]


def read_groups(path: Path, labels: Sequence[str]) -> list[str]:
    """The file has one group a line in the rows' order, or a row's label and its group.

    Either may come first. PLINK's family may come before the label, and a header before it all.
    """
    lines = _text(path).splitlines()
    known = set(labels)
    pairs = max(_readings(lines), key=lambda reading: len(known.intersection(reading)))
    if 2 * len(known.intersection(pairs)) > min(len(known), len(lines) - 1) > 0:
        return [pairs.get(label, "") for label in labels]
    while len(lines) > len(labels) and not lines[-1].strip():
        lines.pop()
    if len(lines) - len(labels) not in (0, 1):
        raise InputError(f"{path}: it has {len(lines)} lines for {len(labels)} rows, and they do "
                         f"not start with the rows' labels, such as {labels[0]}")
    lines = lines[-len(labels):]
    if len(set(lines)) == len(lines) > 1 and any(
            all(len(_fields(line.strip(), delimiter, 1)) > 1 for line in lines)
            for delimiter in DELIMITERS):
        raise InputError(f"{path}: it has several columns, and neither of the first two holds the "
                         f"rows' labels, such as {labels[0]}")
    return [line.strip().strip('"') for line in lines]


def _text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("latin-1")
    if "\0" in text:
        raise InputError(f"{path}: the groups must be a text file")
    return text


def _readings(lines: Sequence[str]) -> Iterator[dict[str, str]]:
    """Each way to take the lines as pairs of a label and a group. Of equals, the first is right."""
    for delimiter in *DELIMITERS, None:
        for place in 1, 0:
            rows = (_fields(line, delimiter, place + 1) for line in lines)
            yield {row[place].strip(): row[place + 1].strip() for row in rows
                   if len(row) > place + 1}
    for delimiter in *DELIMITERS, None:
        rows = (_fields(line, delimiter, 1) if delimiter else line.rsplit(maxsplit=1)
                for line in lines)
        yield {row[1].strip(): row[0].strip() for row in rows if len(row) > 1}


def _fields(line: str, delimiter: str | None, splits: int) -> list[str]:
    if delimiter is None:
        return line.split(maxsplit=splits)
    return next(csv.reader([line[:csv.field_size_limit()]], delimiter=delimiter), [])
