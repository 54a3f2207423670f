"""Checks a source tree against rules.py. Each check returns a list of complaints."""

import os
import posixpath
import re
from fnmatch import fnmatch
from pathlib import Path

from rules import HOST_HEADERS, MAY_INCLUDE, MAY_SEE_ALL, MAY_TOUCH_HOST, NEVER, PRIVATE_HEADERS

BASE = "lib/libnode"
INCLUDE_PATH = [".", "lib"]
SUFFIXES = (".c", ".h", ".cpp", ".cc", ".hpp", ".inc", ".def")
COMMENT_OR_LITERAL = re.compile(r"""/\*.*?\*/|//[^\n]*|("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')""",
                                re.DOTALL)
DIRECTIVE = re.compile(r"^[ \t]*#[ \t]*include(?:_next)?\b[ \t]*(.*)", re.MULTILINE)


def is_under(path, folders):
    return any(f"{path}/".startswith(f"{folder}/") for folder in folders.split())


def reachable(graph, start):
    """All that one or more steps lead to. It has `start` only if that is on a cycle."""
    found, to_visit = set(), [start]
    while to_visit:
        new = graph.get(to_visit.pop(), set()) - found
        found |= new
        to_visit += new
    return found


def check_table(table=MAY_INCLUDE):
    folders = {row.split()[0]: row.split() for row in table}
    graph = {row.split()[0]: set(others.split()) for row, others in table.items()}
    complaints = [f"the row of {part} names {other}, which is no part"
                  for part in graph for other in sorted(graph[part] - graph.keys())]
    for part in graph.keys() - {BASE}:
        graph[part].add(BASE)
    for part in graph:
        reached = reachable(graph, part)
        if part in reached:
            complaints.append(f"{part} is on a cycle of includes")
        targets = sorted(folder for other in reached | {part} for folder in folders.get(other, []))
        complaints += [f"{folder} must never reach {target}"
                       for folder in folders[part] for top in NEVER if is_under(folder, top)
                       for target in targets if is_under(target, NEVER[top])]
    return complaints


def source_files(root):
    """Their paths from the root, without what is in hidden folders, builds and runs."""
    for folder, children, files in os.walk(root):
        children[:] = sorted(
            child for child in children
            if not child.startswith(".") and not Path(folder, child, "CMakeCache.txt").exists()
            and not (Path(folder) == root and (child.startswith("build") or child == "runs")))
        yield from (Path(folder, name).relative_to(root).as_posix()
                    for name in sorted(files) if name.endswith(SUFFIXES))


def operands(text):
    """What follows each #include."""
    text = COMMENT_OR_LITERAL.sub(lambda match: match[1] or " ", text.replace("\\\n", ""))
    return [operand.strip() for operand in DIRECTIVE.findall(text)]


def resolve(root, source, name, is_quoted):
    """The header's path from the root, found as the compiler would. None if it is the system's."""
    folders = [posixpath.dirname(source)] * is_quoted + INCLUDE_PATH
    for folder in folders:
        if (root / folder / name).is_file():
            return os.path.relpath((root / folder / name).resolve(), root)
    # A generated header is not in the tree, but its folder is.
    for folder in INCLUDE_PATH:
        if "/" in name and (root / folder / name).parent.is_dir():
            return os.path.relpath((root / folder / name).resolve(), root)
    return None


def row_of(path):
    for name in path, posixpath.dirname(path):
        for row in MAY_INCLUDE:
            if name in row.split():
                return row
    return None


def may_include(source, header):
    if is_under(source, "tests"):
        return True
    row, other = row_of(source), row_of(header)
    return other is not None and (
        other == row or other.split()[0] in [BASE, *MAY_INCLUDE[row].split()])


def include_fault(root, source, operand):
    if not re.fullmatch(r'"[^"]+"|<[^>]+>', operand):
        return "only a plain name can be checked"
    name = operand[1:-1]
    header = resolve(root, source, name, operand.startswith('"'))
    if header is None:
        if ".." in name.split("/"):
            return "a system header needs no .."
        touches_host = any(fnmatch(posixpath.normpath(name), one) for one in HOST_HEADERS.split())
        if touches_host and not is_under(source, MAY_TOUCH_HOST):
            return "it may not touch sockets, signals or the real clock"
    elif is_private(header) and not is_under(source, f"{posixpath.dirname(header)} {MAY_SEE_ALL}"):
        return "that header is private to its folder"
    elif not may_include(source, header):
        return "MAY_INCLUDE in tests/layout/rules.py does not allow that"
    return None


def is_private(header):
    return any(fnmatch(header, pattern) for pattern in PRIVATE_HEADERS.split())


def check_includes(root):
    root = root.resolve()
    complaints = []
    for source in source_files(root):
        if row_of(source) is None and not is_under(source, "tests"):
            complaints.append(f"{source}: its folder has no row in tests/layout/rules.py")
            continue
        for operand in operands((root / source).read_text(errors="replace")):
            fault = include_fault(root, source, operand)
            if fault is not None:
                complaints.append(f"{source} includes {operand}: {fault}")
    return complaints


def read_links(text):
    """Each line has a target's name and what it links, as CMakeLists.txt writes them."""
    lines = [re.findall(r"[\w.+-]+(?:::[\w.+-]+)*", line) for line in text.splitlines()]
    return {words[0]: set(words[1:]) for words in lines}


def check_links(graph):
    return [f"{target} links itself, through other libraries"
            for target in graph if target in reachable(graph, target)]
