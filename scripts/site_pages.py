"""For MkDocs: the pages that lie outside docs/, the reference, and docstrings as Markdown."""

import re
from pathlib import Path
from runpy import run_path

from griffe import Extension
from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
OUTSIDE = {
    "index.md": "README.md",
    "LICENSE.txt": "LICENSE",
    **{name: name for name in ("cluster/README.md", "tests/published/README.md")},
}


def reference() -> str:
    sections: dict[str, list] = {"`hpeval`": []}
    for each, module in run_path(str(ROOT / "scripts/public_names.py"))["public_objects"]().items():
        title = f"`{module}`"
        if module == "hpeval":
            title = (
                "Errors"
                if each.__module__ == "hpeval.errors"
                else "Classes"
                if isinstance(each, type)
                else title
            )
        sections.setdefault(title, []).append(each)
    lines = [
        "# Reference",
        "The examples leave out the import of the name that they show. Each runs as a test.",
    ]
    for title, objects in sections.items():
        lines += [f"## {title}", *(f"::: {each.__module__}.{each.__name__}" for each in objects)]
    return "\n\n".join(lines)


def on_config(config):
    listed = str(config.nav)
    if others := [page.name for page in sorted(ROOT.glob("docs/*.md")) if repr(page.name) not in listed]:
        config.nav.append({"More": others})


def on_files(files, config):
    for name, source in OUTSIDE.items():
        files.append(File.generated(config, name, abs_src_path=str(ROOT / source)))
    files.append(File.generated(config, "reference.md", content=reference()))


def on_page_markdown(markdown, page, **_):
    """On the site, docs/ is the root."""
    if page.file.src_uri in OUTSIDE:
        return re.sub(r"\]\(((?:\.\./)*)docs/", r"](\1", markdown).replace("](LICENSE)", "](LICENSE.txt)")
    return markdown.replace("](../README.md", "](index.md").replace("](../", "](")


class Examples(Extension):
    """Docstrings are plain text, with names in backticks and doctests. So * and [ in their formulas are no markup."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = "\n\n".join(map(_paragraph, obj.docstring.value.split("\n\n")))


def _paragraph(text: str) -> str:
    if text.startswith(">>>"):
        return f"```pycon\n{text}\n```"
    if text.startswith("    "):
        return text
    return re.sub(r"`[^`]*`|([*_\[])|(<)", lambda m: "\\" + m[1] if m[1] else "&lt;" if m[2] else m[0], text)
