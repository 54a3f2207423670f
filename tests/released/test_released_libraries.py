"""Sources that were written for the release, built against this build's installed tree. The
argument is the build's folder."""

import json
import os
import re
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

import fixtures
from glue import SOURCE, ScratchTest, flags, install, run

BUILD = Path(sys.argv.pop())
HOME = Path(tempfile.mkdtemp(prefix="recxl-test-"))
TREE = HOME / "tree"
# recxl.h is installed only where recxl-cc is built.
STRICT = ["-std=c17", "-Wall", "-Wextra", "-Werror", "-idirafter", TREE / "lib/recxl/include",
          "-idirafter", SOURCE / "cn_daemon/guest"]


def setUpModule():
    unittest.addModuleCleanup(shutil.rmtree, HOME)
    install(BUILD, TREE)


class Sources(ScratchTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(fixtures.HERE / "sources", self.scratch, dirs_exist_ok=True)
        for path in list(self.scratch.rglob("*.c.txt")):
            path.rename(path.with_suffix(""))

    def run_examples(self, rebuild, counter):
        self.assertRegex(self.here(rebuild), r"\A(cn\d has version 2: hello, world\n){3}\Z")
        self.assertIn("counted 480\n",
                      self.here("recxl", "run", "--ops", 10, "-p", "step=3", "--", counter))

    def test_each_header_declares_all_that_it_did(self):
        for number in re.findall(r"HEADER == (\d+)", (self.scratch / "names.c").read_text()):
            self.here("cc", *STRICT, f"-I{TREE}/include/recxl", f"-DHEADER={number}",
                      "-fsyntax-only", "names.c")

    def test_each_library_has_all_that_it_did(self):
        for macro, library in ("REPLOG", "replog"), ("WORKER", "recxl-worker"):
            self.here("cc", *STRICT, f"-D{macro}", "names.c", *flags(library))

    def test_the_examples_build_with_pkg_config(self):
        self.here("cc", "replog/rebuild.c", *flags("replog"), "-o", "rebuild")
        self.here("cc", "workload/counter.c", *flags("recxl-worker"), "-o", "counter")
        self.run_examples("./rebuild", "./counter")

    def test_the_examples_build_with_cmake(self):
        for example in ("replog", "workload"):
            self.here("cmake", "-S", example, "-B", f"{example}/build", "-G", "Ninja",
                      f"-DCMAKE_PREFIX_PATH={TREE}")
            self.here("cmake", "--build", f"{example}/build")
        self.run_examples("replog/build/rebuild", "workload/build/counter")

    def test_programs_that_use_recxl_h_build_and_survive_a_kill(self):
        if not (BUILD / "bin/recxl-cc").exists():
            self.skipTest("it needs recxl-cc")
        for name, output in (
                ("work_queue", "9592 primes below 100000\n"),
                ("members", "node 0 of 4, epoch 1, failed 0x4, rejoined 0, live 0xb\n")):
            self.here("recxl-cc", "-O2", "-pthread", f"{name}.c", "-o", name)
            self.assertIn(output, self.here("recxl", "run", "--kill", "cn2@100us", "--engine",
                                            "inproc", "--out", f"{name}.run", "--", f"./{name}"))
        released = {(key, kind) for key, kind in fixtures.rows("result_keys.txt")
                    if key.startswith("result.program")}
        self.assertLessEqual(released, fixtures.typed_keys(self.result("members.run"), "result"))

    def test_what_the_release_linked_is_refused_until_it_is_linked_again(self):
        link = ["cc", "workload/counter.c", *flags("recxl-worker"), "-o", "counter"]
        self.here(*link)
        self.here("recxl", "run", "--ops", 2, "--out", "old", "--", "./counter")
        # Any other binary is refused for a run of this release.
        self.here(*link, "-O1")
        self.assertIn("another binary", self.here("recxl", "run", "--replay", "old", status=2))

        # The release wrote no model, and no wire version in the mark of an executable.
        result = self.result("old")
        del result["model"]
        (self.scratch / "old/result.json").write_text(json.dumps(result))
        wire = re.search(r" \(wire version \d+\)", self.here("cn_daemon", "--version"))[0].encode()
        program = self.scratch / "counter"
        self.assertIn(wire, program.read_bytes())
        program.write_bytes(program.read_bytes().replace(wire, bytes(len(wire))))
        for words in (["--", "./counter"], ["--engine", "inproc", "--", "./counter"],
                      ["--replay", "old"], ["--replay", "old", "--engine", "inproc"]):
            self.assertIn("link it again", self.here("recxl", "run", *words, status=2))
        self.assertIn("link it again", run(
            "recxl", "run", "--", "counter", status=2, cwd=self.scratch / "old",
            env={"PATH": f"{self.scratch}:{os.environ['PATH']}"}))

        self.here(*link, "-O2")
        for engine in ("daemons", "inproc"):
            said = self.here("recxl", "run", "--replay", "old", "--engine", engine)
            self.assertIn("counted 32\n", said)
            self.assertIn("the digest may differ", said)


if __name__ == "__main__":
    unittest.main()
