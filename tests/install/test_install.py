"""The tree of `cmake --install`, after it has been moved. The argument is the build's folder."""

import importlib.util
import re
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

from glue import SOURCE, ScratchTest, flags, install, run

BUILD = Path(sys.argv.pop())
HOME = Path(tempfile.mkdtemp(prefix="recxl-test-"))
TREE = HOME / "moved"
EXAMPLES = TREE / "share/recxl/examples"
DAEMONS = ["cn_daemon", "mn_daemon", "switch_daemon"]


def setUpModule():
    unittest.addModuleCleanup(shutil.rmtree, HOME)
    install(BUILD, TREE)


class Programs(ScratchTest):
    def test_the_demo_a_program_and_a_report_work(self):
        if not (BUILD / "bin/recxl-cc").exists() or not importlib.util.find_spec("matplotlib"):
            self.skipTest("it needs recxl-cc and matplotlib")
        self.here(SOURCE / "tests/install/use.sh", EXAMPLES)

    def test_the_demo_refuses_a_used_folder(self):
        (self.scratch / "wb").mkdir()
        (self.scratch / "wb/result.json").write_text("mine")
        self.assertIn("already holds a run", self.here("recxl", "demo", "--out", ".", status=2))
        self.assertEqual((self.scratch / "wb/result.json").read_text(), "mine")
        self.assertIn("takes only options", self.here("recxl", "demo", "now", status=2))

    def test_no_text_names_where_the_tree_was(self):
        for path in TREE.rglob("*"):
            if path.suffix in (".pc", ".cmake", ".py", ".ld"):
                for folder in (BUILD, SOURCE, HOME):
                    self.assertNotIn(str(folder), path.read_text(), path)


class Libraries(ScratchTest):
    def build_counter(self):
        self.here("cc", EXAMPLES / "workload/counter.c", *flags("recxl-worker"), "-o", "counter")

    def test_each_header_stands_alone(self):
        headers = sorted((TREE / "include").rglob("*.h"))
        self.assertIn(TREE / "include/recxl/libworker/worker.h", headers)
        source = self.scratch / "one.c"
        for header in headers:
            source.write_text(f'#include "{header}"\n')
            run("cc", "-std=c17", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", source,
                f"-I{TREE}/include/recxl")

    def test_the_worker_library_has_all_that_its_headers_declare(self):
        text = "".join(path.read_text() for path in (TREE / "include/recxl/libworker").iterdir())
        declared = set(re.findall(r"\b(recxl_\w+)\(", text))
        self.assertIn("recxl_barrier_wait", declared)
        defined = run("nm", "--defined-only", "--extern-only", "--just-symbols",
                      TREE / "lib/librecxl-worker.a").split()
        self.assertEqual(declared - set(defined), set())

    def test_all_of_libreplog_fits_in_a_shared_library(self):
        self.here("cc", "-shared", "-Wl,--no-undefined,--whole-archive", TREE / "lib/libreplog.a",
                  "-Wl,--no-whole-archive", *flags("replog"), "-o", "libmine.so")

    def test_libreplog_by_pkg_config_rebuilds_only_what_was_committed(self):
        self.here("cc", EXAMPLES / "replog/rebuild.c", *flags("replog"), "-o", "rebuild")
        self.assertRegex(self.here("./rebuild"), r"\A(cn\d has version 2: hello, world\n){3}\Z")

    def test_both_examples_build_with_cmake(self):
        for example in ("replog", "workload"):
            self.here("cmake", "-S", EXAMPLES / example, "-B", example, "-G", "Ninja",
                      f"-DCMAKE_PREFIX_PATH={TREE}")
            self.here("cmake", "--build", example)
        self.assertIn("hello, world", self.here("replog/rebuild"))
        self.assertIn("counted 1600\n", self.here("recxl", "run", "--", "workload/counter"))

    def test_a_workload_of_ones_own_is_the_same_on_both_engines_and_in_a_replay(self):
        self.build_counter()
        for engine in ("daemons", "inproc"):
            self.here("recxl", "run", "--ops", 20, "-p", "step=3", "--kill", "cn1@20us",
                      "--engine", engine, "--out", engine, "--", "./counter")
            self.assertEqual(self.result(engine)["verdict"], "consistent")
            self.assertEqual(self.result(engine)["recoveries"][0]["failed"], ["cn1"])
        self.assertEqual(self.result("daemons")["digest"], self.result("inproc")["digest"])
        self.assertIn("the same digest", self.here("recxl", "run", "--replay", "daemons"))

    def test_a_workload_of_ones_own_gets_its_parameters(self):
        self.build_counter()
        (self.scratch / "mine").write_text("step = 5\nfile = not the program's\n")
        said = self.here("recxl", "run", "--ops", 2, "-P", "mine", "--", "./counter")
        self.assertIn("counted 160\n", said)
        self.assertRegex(said, r"warning: file=.* \(mine:2\): unknown to counter")

        (self.scratch / "s").write_text(
            "format = 1\n[axes]\np.step = 2, 7\n[case c]\nprogram = ./counter\n")
        self.here("recxl", "sweep", "s", "--out", "sweep")
        outputs = {path.read_text() for path in (self.scratch / "sweep").rglob("output.txt")}
        self.assertEqual(outputs, {"counted 3200\n", "counted 11200\n"})

    def test_bad_input_for_such_a_workload_starts_nothing(self):
        self.build_counter()
        said = self.here("recxl", "run", "-p", "step=0", "--", "./counter", status=2)
        self.assertEqual(said, "recxl: step=0 (-p): must be at least 1\n")
        self.assertIn("no arguments", self.here("recxl", "run", "--", "./counter", 3, status=2))
        self.assertIn("recxl run", self.here("./counter", status=2))
        self.assertFalse((self.scratch / "runs").exists())


class Manual(ScratchTest):
    def test_each_man_page_has_the_words_of_its_help_in_order(self):
        commands = re.findall(r"^  (\w+)  ", run("recxl", "--help"), re.MULTILINE)
        self.assertIn("torture", commands)
        for words in [["recxl"], *([name] for name in DAEMONS), *(["recxl", c] for c in commands)]:
            page = TREE / f"share/man/man1/{'-'.join(words)}.1.gz"
            shown = run("sh", "-c", 'gzip -dc "$0" | groff -man -ww -Tascii -P-cbou -rLL=999n',
                        page)
            self.assertNotIn("troff:", shown)
            told = re.sub(r"(?m)^[Uu]sage:|^[A-Z][a-z ]*:$|`", "", run(*words, "--help"))
            body = re.sub(r"(?m)^[A-Z ]+$", "", shown.split("SYNOPSIS")[1].split("SEE ALSO")[0])
            self.assertEqual(body.split(), told.split())

    def complete(self, *words):
        script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                    _recxl "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
        file = TREE / "share/bash-completion/completions" / words[0]
        return self.here("bash", "-c", script, file, *words).split()

    def test_completion(self):
        self.assertEqual(self.complete("recxl", "t"), ["trace", "torture"])
        self.assertEqual(self.complete("recxl", "run", "--re"),
                         ["--replay", "--replicas", "--restart"])
        self.assertEqual(self.complete("recxl", "run", "--protocol", "p"),
                         ["parallel", "proactive"])
        self.assertEqual(self.complete("recxl", "run", "--clock", "=", "w"), ["wall"])
        self.assertEqual(self.complete("recxl", "run", "--check", ""), ["on", "off"])
        self.assertEqual(self.complete("recxl", "run", "--workload", ""),
                         ["ledger", "random", "ycsb"])
        self.assertEqual(self.complete("recxl", "run", "--set", "fabric.r"), ["fabric.rtt="])
        self.assertEqual(self.complete("recxl", "run", "--set", "core.coalescing", "=", "a"),
                         ["adaptive"])
        self.assertEqual(self.complete("recxl", "run", "--", "./app", "--re"), [])
        self.assertEqual(self.complete("recxl", "check", "--s"), ["--save"])
        self.assertEqual(self.complete("cn_daemon", "--s"), ["--switch"])
        self.assertEqual(self.complete("switch_daemon", "--transport", "t"), ["tcp"])


if __name__ == "__main__":
    unittest.main()
