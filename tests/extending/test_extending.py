"""Follows docs/extending.md in a copy of the source: its code, its commands and its claims."""

import re
import shutil
import sys
import unittest

from glue import SOURCE, ScratchTest

PAGE = (SOURCE / "docs/extending.md").read_text()
PROTOCOL_ROW, VARIANT, PLACEMENT_ROW, POLICY = re.findall(r"```c\n(.*?)```", PAGE, re.S)
PARTS = ("cn_daemon deploy examples lib libreplog mn_daemon proto scripts switch_daemon tools "
         "workloads")


class Extending(ScratchTest):
    def insert(self, path, text, before):
        file = self.scratch / path
        source = file.read_text()
        self.assertEqual(source.count(before), 1, before)
        file.write_text(source.replace(before, text + before))

    def recxl(self, *words, **options):
        return self.here("build/bin/recxl", *words, **options)

    def make_the_changes(self):
        for part in PARTS.split():
            shutil.copytree(SOURCE / part, self.scratch / part)
        for file in "CMakeLists.txt", "LICENSE":
            shutil.copy(SOURCE / file, self.scratch)
        self.insert("lib/libnode/policies.h", PROTOCOL_ROW, "    /* end of the protocols")
        (self.scratch / "cn_daemon/replication/bounded.c").write_text(VARIANT)
        self.insert("lib/libnode/policies.h", PLACEMENT_ROW, "    /* end of the placements")
        self.insert("libreplog/placement.c", POLICY, "void placement_init(")
        # The page's scripts/build keeps these settings, which only make the build quick.
        self.here("cmake", "-S", ".", "-B", "build", "-DCMAKE_BUILD_TYPE=Debug",
                  "-DCMAKE_C_FLAGS_DEBUG=-O0 -Werror", "-DBUILD_TESTING=OFF",
                  *(["-G", "Ninja"] if shutil.which("ninja") else []))

    def test_the_page(self):
        self.make_the_changes()
        tortured, measured, placed = (self.here("bash", "-ec", commands)
                                      for commands in re.findall(r"```sh\n(.*?)```", PAGE, re.S))
        self.assertRegex(tortured, r"(?s)verdict +consistent.*\nfailures +0\n")
        self.assertRegex(placed, r"verdict +consistent")
        self.assertEqual(re.findall(r"time +(.*) of model time", measured),
                         re.findall(r"^\| `[a-z]+` \| ([\d.]+ [um]s) \|$", PAGE, re.M))

        seeds = self.recxl("torture", "--seeds", "1..1000", "--list")
        self.assertAlmostEqual(seeds.count("--protocol bounded"), 1000 * 4 / 14, delta=100)
        self.assertGreater(seeds.count("--placement stripes"), 100)
        self.assertIn("bounded: proactive, with at most four", self.recxl("run", "--help"))
        self.assertIn("more replicas (3) than CNs (2)",
                      self.recxl("run", "--workload", "ledger", "--protocol", "bounded",
                                 "--cns", 2, "--replicas", 3, status=2))

        variant = self.scratch / "cn_daemon/replication/bounded.c"
        variant.write_text(VARIANT.replace("store_buffer_commit_replicated", "store_buffer_commit"))
        self.here("scripts/build", "recxl")
        failures = self.recxl("torture", "--seeds", "1..100", status=1)
        self.assertEqual(set(re.findall(r"--protocol (\w+)", failures)), {"bounded"})


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
