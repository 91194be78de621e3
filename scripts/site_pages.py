"""MkDocs hooks that add the README, the reference and the list of codes to the pages of docs/.

All of it is read from the source at each build, so a new page, name or code needs no entry here.
"""

import ast
import posixpath
import re
from collections import defaultdict
from pathlib import Path

import griffe
from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
# The title of each page of the reference, by the first of these that starts a name's module.
TOPICS = {
    "meshing": "Meshes",
    "readers": "Meshes",
    "model.sections": "Sections",
    "model.supports": "Supports",
    "model.loads": "Loads",
    "model": "The plate",
    "methods": "Elements",
    "assembly": "Elements",
    "errors": "Errors",
    "": "Analyses and results",
}
# The rest of these classes is for rmplate's own use.
PUBLIC_PARTS = {"PlateMesh": ["from_dolfinx", "group_names", "refined"]}
CODES_INTRODUCTION = """\
# Codes

The `code` of each `PlateError` and `PlateWarning`, with the wording of one of its messages.
A code stays the same in later releases; the wording may change.
"""


class ExamplesAsCode(griffe.Extension):
    """Griffe takes only the plural for a section of code."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?m)^Example:$", "Examples:", obj.docstring.value)


def parsed(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def reference():
    """The Markdown of each page of the reference, by its title."""
    names = {title: [] for title in TOPICS.values()}
    for node in parsed(ROOT / "rmplate" / "__init__.py"):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("rmplate."):
            start = next(s for s in TOPICS if node.module.startswith(f"rmplate.{s}"))
            names[TOPICS[start]] += [f"{node.module}.{alias.name}" for alias in node.names]
    pages = {}
    for title, paths in names.items():
        functions_first = sorted(paths, key=lambda path: path.rpartition(".")[2].swapcase())
        pages[title] = f"# {title}\n" + "".join(map(entry, functions_first))
    return pages | {"Codes": codes()}


def entry(path):
    members = PUBLIC_PARTS.get(path.rpartition(".")[2])
    return f"\n::: {path}\n" + (f"    options:\n      members: {members}\n" if members else "")


def codes():
    found = {"Errors": defaultdict(list), "Warnings": defaultdict(list)}
    for path in sorted(ROOT.glob("rmplate/**/*.py")):
        for call in (node for node in parsed(path) if isinstance(node, ast.Call)):
            for given in call.keywords:
                if given.arg == "code" and isinstance(given.value, ast.Constant):
                    warns = re.search("notice|warn", ast.unparse(call.func), re.IGNORECASE)
                    wordings = found["Warnings" if warns else "Errors"][given.value.value]
                    wordings.append(" ".join(map(wording, call.args)))
    text = CODES_INTRODUCTION
    for kind, messages in found.items():
        text += f"\n## {kind}\n\n| code | for example |\n|---|---|\n"
        for code, wordings in sorted(messages.items()):
            plainest = max(wordings, key=lambda words: len(words) / (1 + words.count("…")))
            text += f"| `{code}` | {plainest} |\n"
    return text


def wording(node):
    """A message, with dots for what is only known when it is given."""
    if isinstance(node, ast.JoinedStr):
        return "".join(map(wording, node.values))
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return re.sub(r"[^\w .,:;'-]", lambda found: f"&#{ord(found[0])};", node.value)
    return "…"


def site_path(path):
    """Where a file of the checkout is in the site."""
    return "index.md" if path == "README.md" else path.removeprefix("docs/")


def reference_path(title):
    return f"reference/{title.lower().replace(' ', '-')}.md"


def on_config(config):
    table = (ROOT / "README.md").read_text("utf-8").partition("## Documentation")[2]
    listed = re.findall(r"\]\(([^)]*\.md)\)", table)
    present = sorted([*ROOT.glob("docs/**/*.md"), *ROOT.glob("*.md")])
    pages = ["README.md", *listed, *(path.relative_to(ROOT).as_posix() for path in present)]
    config.nav = [site_path(page) for page in dict.fromkeys(pages)]
    config.nav.append({"Reference": [reference_path(title) for title in reference()]})


def on_files(files, config):
    for title, text in reference().items():
        files.append(File.generated(config, reference_path(title), content=text))
    for path in ROOT.glob("*.md"):
        files.append(File.generated(config, site_path(path.name), abs_src_path=str(path)))
    # What the pages link to outside docs/ is served as it is.
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]:
        for link in re.findall(r"\]\(([^):#]+)", page.read_text(encoding="utf-8")):
            target = (page.parent / link).resolve()
            if target.is_file():
                name = site_path(target.relative_to(ROOT).as_posix())
                if name not in files.src_uris:
                    files.append(File.generated(config, name, abs_src_path=str(target)))


def on_page_markdown(markdown, page, **_):
    """Links are written for the checkout, where the README lies beside docs/."""
    if page.file.abs_src_path is None:
        return markdown
    folder = Path(page.file.abs_src_path).resolve().parent.relative_to(ROOT).as_posix()

    def moved(link):
        target = site_path(posixpath.normpath(posixpath.join(folder, link[0])))
        return posixpath.relpath(target, posixpath.dirname(page.file.src_uri) or ".")

    return re.sub(r"(?<=\]\()[^):#]+(?=[)#])", moved, markdown)
