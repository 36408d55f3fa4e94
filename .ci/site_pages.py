"""A MkDocs hook. It makes the front page of the README, and the two references of the source."""

import inspect
import operator
import posixpath
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[1]
# The pages that live beside docs/, and their names in the site.
OUTSIDE = {"README.md": "index.md", "CHANGELOG.md": "changelog.md",
           "CONTRIBUTING.md": "contributing.md"}


def on_files(files: Files, config: Any) -> Files:
    for source, name in OUTSIDE.items():
        page = File(name, config["docs_dir"], config["site_dir"], config["use_directory_urls"])
        page.abs_src_path = str(ROOT / source)
        files.append(page)
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    source = Path(page.file.abs_src_path).resolve()

    def relink(link: re.Match[str]) -> str:
        target = (source.parent / link[1]).resolve().relative_to(ROOT).as_posix()
        name = OUTSIDE.get(target, target.removeprefix("docs/"))
        return "](" + posixpath.relpath(name, posixpath.dirname(page.file.src_uri) or ".")

    markdown = re.sub(r"\]\((?!\w+:)([^)#\s]+\.(?:md|png))", relink, markdown)
    # `not-run` and `scanpy` are words for the tests, and would hide the fence from the highlighter.
    markdown = re.sub(r"^( *```\w+) (not-run|scanpy)$", r"\1", markdown, flags=re.M)
    for mark, parts in ("<!-- python reference -->", python), ("<!-- C++ reference -->", cpp):
        if mark in markdown:
            markdown = markdown.replace(mark, "\n\n".join(parts()))
    return markdown


def cpp() -> Iterator[str]:
    for header in sorted(ROOT.glob("include/structpca/**/*.hpp")):
        frame = r"^(#pragma once|#include .*|namespace structpca \{|\}  // namespace structpca)\n+"
        text = re.sub(frame, "", header.read_text(encoding="utf-8"), flags=re.M)
        yield f"## {header.relative_to(ROOT / 'include' / 'structpca')}"
        yield f"```cpp\n{text.strip()}\n```"


def python() -> Iterator[str]:
    sys.path.insert(0, str(ROOT / "src" / "python"))
    import structpca
    for name in sorted({*structpca.__all__, "PCA", "pp.pca"} - {"pp"}, key=str.lower):
        value = operator.attrgetter(name)(structpca)
        yield from described("##", name, value, inspect.isfunction(value) or name == "PCA")
        for member, code in vars(value).items() if inspect.isclass(value) else ():
            if member[0] != "_" and getattr(code, "__doc__", None) and "Alias" not in code.__doc__:
                yield from described("###", f"{name}.{member}", code, inspect.isfunction(code))


def described(level: str, name: str, value: Any, called: bool) -> Iterator[str]:
    yield f"{level} {name}"
    if called:
        signature = inspect.signature(value)
        bare = [parameter.replace(annotation=parameter.empty)
                for parameter in signature.parameters.values() if parameter.name != "self"]
        yield f"**`{name}{inspect.Signature(bare)}`**"
    yield inspect.cleandoc(value.__doc__)
