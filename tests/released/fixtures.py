"""What the tests of this folder share with the script that makes their fixtures."""

import configparser
import json
import os
import re
import shlex
import tarfile
from pathlib import Path

from glue import ScratchTest, run

HERE = Path(__file__).resolve().parent
RELEASED_MODEL = 1
SMALL = "--cns 3 --mns 1 --cores 2 --replicas 2"
KILLED = f"{SMALL} --workload ledger --ops 6 -p accounts=16 --kill cn2@5us --restart cn2@12us"
UNRECOVERABLE = "--workload random --ops 99 --replicas 1 --kill cn1@5us --engine inproc"
LINE = "0x1180"
JSON_TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", int: "integer",
              float: "real"}


def use_programs(folder):
    os.environ["PATH"] = f"{Path(folder).resolve()}:{os.environ['PATH']}"


def recxl(words, folder, **options):
    return run("recxl", *shlex.split(words), cwd=folder, **options)


def load(path):
    return json.loads(path.read_text())


def rows(name):
    """The lines of a table in this folder, split at each "|"."""
    return [[cell.strip() for cell in line.split("|")]
            for line in (HERE / name).read_text().splitlines() if line and line[0] != "#"]


def write_table(name, table):
    """The comments at the top of the file stay."""
    head = [line for line in (HERE / name).read_text().splitlines() if line.startswith("#")]
    lines = [" | ".join(row).rstrip() for row in table]
    (HERE / name).write_text("\n".join(head + lines) + "\n")


def config_of(*options):
    ini = configparser.ConfigParser()
    ini.read_string(run("recxl", "config", *options))
    return {f"{section}.{key}": value for section in ini for key, value in ini[section].items()}


def flags_of(command):
    """Those that its help names, before the examples."""
    told = re.split(r"\nExample|\nA sweep file", run(*command.split(), "--help"))[0]
    return set(re.findall(r"(?<![\w-])(?:--[a-z][a-z-]*|-[hpP]\b)", told))


def outcome_of(options, folder):
    recxl(f"run --engine inproc --out . {options}", folder, status=None)
    result = load(folder / "result.json")
    return [result["digest"], result["verdict"]]


def typed_keys(value, path):
    """Each nested key with its JSON type. A null says nothing of the type, so it is left out."""
    found = set() if value is None else {(path, JSON_TYPES[type(value)])}
    if isinstance(value, dict):
        found.update(*(typed_keys(inner, f"{path}.{key}") for key, inner in value.items()))
    if isinstance(value, list):
        found.update(*(typed_keys(inner, f"{path}[]") for inner in value))
    return found


def fresh_keys(folder):
    """Those of new runs and a new sweep, which together have all but a program's."""
    recxl(f"run {KILLED} --kill cn1@1s --out new-killed", folder)
    recxl(f"run {UNRECOVERABLE} --out new-unrecoverable", folder, status=1)
    recxl("run --replay outside --out new-outside", folder)
    recxl("sweep small.sweep --out new-sweep", folder, status=1)
    found = typed_keys(load(folder / "new-sweep/sweep.json"), "sweep")
    return found.union(*(typed_keys(load(path), "result")
                         for path in folder.glob("new-*/result.json")))


class FoldersTest(ScratchTest):
    """Its scratch folder starts as a copy of what the release stored."""

    def setUp(self):
        super().setUp()
        with tarfile.open(HERE / "folders.tar.xz") as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(self.scratch)

    def recxl(self, words, **options):
        return recxl(words, self.scratch, **options)
