"""Makes the fixtures. The argument is an installed release; README.md has the command."""

import lzma
import os
import shutil
import signal
import subprocess
import sys
import tarfile
from pathlib import Path

import fixtures
from fixtures import HERE, config_of, load, recxl, rows, write_table
from glue import run, wait_for

TREE = Path(sys.argv[1])
WORK = Path.cwd()
COMMANDS = ["demo", "run", "status", "check", "config", "sweep", "report", "trace", "litmus",
            "torture"]
SWEEP = """format = 1
options = --cns 3 --mns 1 --cores 2
timeout = 5m
[axes]
protocol = wb, proactive
replicas = 2, 9
[case ledger]
options = --workload ledger --ops 4
[case a kill]
options = --workload random --ops 60 -p footprint=4KiB --kill cn1@3us
"""


def kill_from_outside():
    """The wall clock decides where the kill lands, so it tries until that is in the timed part."""
    words = f"recxl run {fixtures.SMALL} --workload random --ops 150 -p footprint=1KiB"
    journal = WORK / "outside/journals/cn1.0.journal"
    while True:
        with subprocess.Popen([*words.split(), "--out", "outside"]) as launcher:
            while not journal.exists() or not any(journal.read_bytes()[1024:2048]):
                pass
            wait_for((WORK / "outside/pids/cn1.pid").exists, "cn1 has a pid")
            os.kill(int((WORK / "outside/pids/cn1.pid").read_text()), signal.SIGKILL)
        recoveries = load(WORK / "outside/result.json")["recoveries"]
        if launcher.returncode == 0 and recoveries and recoveries[0]["restored_lines"] > 0:
            return
        shutil.rmtree(WORK / "outside")


def anonymous(member):
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return member


def make_folders():
    recxl(f"run {fixtures.KILLED} --trace --out killed", WORK)
    recxl(f"run {fixtures.SMALL} --workload random --ops 60 --protocol wb --kill cn1@5us "
          "--set check.loads=on --engine inproc --out lossy", WORK, status=1)
    kill_from_outside()
    (WORK / "line.txt").write_text(recxl(f"trace killed --line {fixtures.LINE}", WORK))
    (WORK / "small.sweep").write_text(SWEEP)
    recxl("sweep small.sweep --out sweep", WORK, status=1)
    for name in ["paper.ini", "ycsb-paper.properties", "litmus/SB.litmus", "litmus/SB.expected"]:
        shutil.copy(TREE / "share/recxl/examples" / name, WORK)
    with tarfile.open(HERE / "folders.tar.xz", "w:xz", preset=9 | lzma.PRESET_EXTREME) as archive:
        for path in sorted(WORK.iterdir()):
            archive.add(path, path.name, filter=anonymous)


def program_keys():
    run("recxl-cc", "-O2", "-xc", HERE / "sources/members.c.txt", "-o", "members")
    recxl("run --kill cn2@20us --out program -- ./members", WORK)
    return fixtures.typed_keys(load(WORK / "program/result.json")["program"], "result.program")


def main():
    fixtures.use_programs(TREE / "bin")
    make_folders()
    keys = fixtures.fresh_keys(WORK) | program_keys()
    write_table("result_keys.txt", sorted(key for key in keys if ".result." not in key[0]))
    others = {row[0]: row[2:] for row in rows("keys.txt")}
    write_table("keys.txt", [[key, value, *others[key]] for key, value in config_of().items()])
    commands = [f"recxl {name}" for name in COMMANDS] + ["cn_daemon", "mn_daemon", "switch_daemon"]
    write_table("flags.txt", [[each, " ".join(sorted(fixtures.flags_of(each)))]
                              for each in commands])


main()
