"""Writes a C file that uses every name in an installed tree's headers. The argument is the tree."""

import json
import re
import sys
from pathlib import Path

from glue import run

TREE = Path(sys.argv[1]).resolve()
INCLUDE = TREE / "include/recxl"
GUEST = next(TREE.rglob("recxl.h"))
LIBRARIES = {"REPLOG": "libreplog.a", "WORKER": "librecxl-worker.a"}
# These count or cover an enum's members, so they grow with it.
GROWING = {"COUNTERS", "MSG_TYPES", "NOTE_KINDS", "SAFEGUARDS", "ALL_COMMANDS", "MSG_ALL_FLAGS"}
HEAD = """/*
 * Every name in the released headers. With -DHEADER=N it includes only that header, and with
 * -DREPLOG or -DWORKER it needs each of their functions that the library had.
 */
#define HAS_TYPE(name, type) \\
    _Static_assert(__builtin_types_compatible_p(__typeof__(name), type), #name)
#define FIELD(owner, field, type) HAS_TYPE(((owner *)0)->field, type)
#define HOLDS(condition) _Static_assert(condition, #condition)
"""


def declarations(header):
    """Those of the header itself. Clang names a file only where it differs from the last one."""
    tree = json.loads(run("clang-19", "-xc", "-std=c17", "-w", "-fsyntax-only", f"-I{INCLUDE}",
                          "-Xclang", "-ast-dump=json", header))
    for node in tree["inner"]:
        where = node["loc"].get("expansionLoc", node["loc"])
        if where and "includedFrom" not in where and not node.get("isImplicit"):
            yield node


def type_of(node):
    written = node["type"]["qualType"].replace("struct __va_list_tag *", "va_list")
    return re.sub(r" __attribute__\(\(.*\)\)", "", written)


def fields(owner, record, prefix=""):
    for node in record.get("inner", []):
        if node["kind"] == "RecordDecl":
            inner = node
        elif node["kind"] == "FieldDecl":
            name, kind = prefix + node.get("name", ""), type_of(node)
            if "(unnamed" in kind or "(anonymous" in kind:
                step = "[0]." if kind.endswith("]") else "->" if kind.endswith("*") else "."
                yield from fields(owner, inner, name + step if "name" in node else prefix)
            elif name.endswith("counters"):
                yield f"FIELD({owner}, {name}[0], {kind.split('[')[0]});"
            else:
                yield f"FIELD({owner}, {name}, {kind});"


def values(header, names):
    prints = "".join(f'printf("%llu\\n", (unsigned long long)({name}));' for name in names)
    Path("values.c").write_text(f'#include <stdio.h>\n#include "{header}"\nint main() {{{prints}}}')
    run("cc", "-w", f"-I{INCLUDE}", "values.c", "-o", "values")
    for name, value in zip(names, run("./values").split()):
        suffix = "ULL" if int(value) >= 1 << 31 else ""
        yield f"HOLDS({name} {'>=' if name in GROWING else '=='} {value}{suffix});"


def uses(header, functions):
    constants = []
    for name, rest in dict(re.findall(r"(?m)^#define (\w+)(.*)", header.read_text())).items():
        if rest.startswith(" ") and '"' not in rest.split("/*")[0]:
            constants.append(name)
        yield f"#ifndef {name}\n#error {name}\n#endif"
    for node in declarations(header):
        name = node.get("name")
        if node["kind"] == "EnumDecl":
            constants += [each["name"] for each in node["inner"] if "name" in each]
            yield from [f"HOLDS(sizeof(enum {name}) > 0);"] if name else []
        elif node["kind"] == "RecordDecl" and name:
            yield from fields(f"{node['tagUsed']} {name}", node)
        elif node["kind"] in ("FunctionDecl", "VarDecl", "TypedefDecl"):
            functions.add(name)
            yield f"HAS_TYPE({name}, {type_of(node)});"
    yield from values(header, constants)


def main():
    print(HEAD)
    functions = set()
    headers = {path: path.relative_to(INCLUDE) for path in sorted(INCLUDE.rglob("*.h"))}
    for number, (header, name) in enumerate({**headers, GUEST: "recxl.h"}.items()):
        print(f"#if !defined(HEADER) || HEADER == {number}\n#include <{name}>")
        print(*uses(header, functions), "#endif\n", sep="\n")
    for macro, library in LIBRARIES.items():
        exported = run("nm", "--defined-only", "--extern-only", "--just-symbols",
                       TREE / "lib" / library).split()
        print(f"#ifdef {macro}\nvoid *linked[] = {{")
        print(*(f"    (void *)&{name}," for name in sorted(functions & set(exported))), sep="\n")
        print("};\n#endif\n")
    print("int main(void)\n{\n    return 0;\n}")


main()
