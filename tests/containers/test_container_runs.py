"""A run in containers gives what `recxl run` gives."""

import unittest

from cluster import BIN, ClusterTest, leftovers, main, recovered
from glue import SOURCE

SMALL = ["--cns", 1, "--mns", 1]


class Workloads(ClusterTest):
    def test_a_run_on_the_virtual_clock_has_the_inproc_digest(self):
        (self.scratch / "it's $mine.ini").write_text("[cluster]\ncns = 5\nmns = 3\n")
        arguments = ["--config", "it's $mine.ini", "--workload", "random", "--ops", 200, "--trace",
                     "-p", "note= a 'b' \"$(touch c)\" \\", "--kill", "cn2@20us"]
        self.assertRegex(self.script("up", *arguments), "warning: .*note")
        result = self.finish()
        self.assertEqual(recovered(result, "failed"), ["cn2"])
        self.assertEqual(result["digest"], self.inproc_digest(*arguments))
        self.assertEqual((self.scratch / "run/workload.properties").read_text().strip(),
                         (self.scratch / "inproc/workload.properties").read_text().strip())
        self.assertTrue((self.scratch / "run/trace.json").exists())


@unittest.skipUnless((BIN / "recxl-cc").exists(), "recxl-cc was not built")
class Programs(ClusterTest):
    def compile(self, text):
        (self.scratch / "app.c").write_text(text)
        self.here(BIN / "recxl-cc", "app.c", "-o", "app")

    def test_it_survives_a_kill_with_the_inproc_digest(self):
        self.here(BIN / "recxl-cc", "-O2", "-pthread", SOURCE / "examples/work_queue.c",
                  "-o", "app")
        arguments = ["--kill", "cn2@100us", "--", "./app"]
        self.script("up", *arguments)
        result = self.finish()
        self.assertEqual(recovered(result, "failed"), ["cn2"])
        self.assertEqual(result["program"]["exit_status"], 0)
        self.assertEqual(result["digest"], self.inproc_digest(*arguments))
        self.assertEqual((self.scratch / "run/output.txt").read_text(),
                         (self.scratch / "inproc/output.txt").read_text())
        self.assertEqual(leftovers(), "")

    def test_it_has_its_arguments_its_files_and_its_exit_status(self):
        (self.scratch / "sub").mkdir()
        for name, text in [("sub/in put", "40"), ("far", "2"), ("out", "old")]:
            (self.scratch / name).write_text(text)
        self.compile("""#include <stdio.h>
            int main(int argc, char **argv) {
                int near, far;
                fscanf(fopen(argv[1], "r"), "%d", &near);
                fscanf(fopen(argv[2], "r"), "%d", &far);
                fprintf(fopen(argv[3], "w"), "%d", near + far);
                fprintf(fopen("sub/new", "w"), "%s|%s", argv[0], argv[1]);
                return 7;
            }""")
        self.script("up", "--cns", 3, "--mns", 1, "--check", "off", "--",
                    "app", "sub/in put", self.scratch / "far", "out")
        self.assertIn("the checker was off", self.script("finish", "--out", "run", status=7))
        files = self.scratch / "run/files"
        self.assertEqual({str(path.relative_to(files)): path.read_text()
                          for path in files.rglob("*") if path.is_file()},
                         {"out": "42", "sub/new": "app|sub/in put"})
        self.assertEqual((self.scratch / "out").read_text(), "old")

    def test_a_crash_has_the_exit_status_of_recxl_run(self):
        self.compile("int main(void) { return *(volatile int *)0; }")
        self.here(BIN / "recxl", "run", *SMALL, "--", "./app", status=139)
        self.script("up", *SMALL, "--", "./app")
        self.script("finish", "--out", "run", status=139)

    def test_the_demo_says_so_if_it_comes_too_late(self):
        self.compile("int main(void) { return 0; }")
        said = self.script("--out", "run", *SMALL, "--", "./app", "--help")
        self.assertIn("The run ended before a CN had been killed", said)


if __name__ == "__main__":
    main()
