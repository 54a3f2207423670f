"""scripts/reproduce --programs, with a stand-in for each program. The argument is the build."""

import importlib.util
import io
import json
import struct
import subprocess
import sys
import unittest
from pathlib import Path
from unittest.mock import patch

from glue import SKIPPED, SOURCE, ScratchTest, run

BUILD = Path(sys.argv.pop())
STAND_IN = BUILD / "tests/cases/stand_in"


class Campaign(ScratchTest):
    def setUp(self):
        super().setUp()
        self.programs = self.scratch / "my {programs}"
        (self.programs / "inputs").mkdir(parents=True)
        for name in ["ocean_cp", "barnes", "streamcluster", "canneal", "raytrace"]:
            (self.programs / name).symlink_to(STAND_IN)

    def reproduce(self, arguments, status):
        return run(SOURCE / "scripts/reproduce", "--programs", self.programs, "--out", "out",
                   "--inputs", "tiny", *arguments.split(), status=status, cwd=self.scratch,
                   env={"RECXL": BUILD / "bin/recxl"})

    def tables(self):
        return (self.scratch / "out/programs.md").read_text(encoding="utf-8")

    def file_of(self, stem, name):
        [path] = self.scratch.glob(f"out/points/{stem}-*/{name}")
        return path.read_text()

    def point(self, stem):
        return json.loads(self.file_of(stem, "result.json"))

    def ratio(self, top, bottom):
        return (self.point(top)["program"]["roi_time_ns"] /
                self.point(bottom)["program"]["roi_time_ns"])

    def test_each_part_runs_what_it_says_and_resumes(self):
        said = self.reproduce("--only canneal,ocean_cp:medium", 0)
        self.assertEqual(said.count("(took "), 18)
        self.assertIn(self.tables(), said)
        wt = [self.ratio(f"{name}_wt", f"{name}_wb") for name in ["ocean_cp", "canneal"]]
        locks = self.ratio("canneal_proactive__real_locks", "canneal_wb__real_locks")
        for part in [f"| ocean_cp | medium | {wt[0]:.2f} |", f"| canneal | tiny | {locks:.2f} |",
                     f"|  | **{(wt[0] * wt[1]) ** 0.5:.2f}** (only 2 of 8) |", "| 7.60 | 2.88 |",
                     "8 steps, generated |"]:
            self.assertIn(part, self.tables())
        for stem, key, value in [("wb", "sync.model", "ideal"),
                                 ("wb__real_locks", "sync.model", "memory"),
                                 ("wt__merging", "core.merge_write_through", "on"),
                                 ("parallel", "cluster.protocol", "parallel")]:
            self.assertEqual(self.point(f"canneal_{stem}")["config"][key], value)
        self.assertIn("-n1026 -p64 ", self.file_of("ocean_cp_wb", "output.txt"))
        self.assertIn("-n1026 -p16 ", self.file_of("ocean_cp_wb__4_CNs", "output.txt"))

        (self.programs / "inputs/5000.nets").write_text("the real one")
        said = self.reproduce("--only canneal,ocean_cp:medium --parts merging", 0)
        self.assertRegex(said, r"2 of 4 points are done already\n(\[.*\] canneal .*\n){2}")
        self.assertNotIn("generated", self.tables())

    def test_a_mean_says_which_runs_it_lacks(self):
        self.reproduce("--only barnes,streamcluster,ocean_cp --parts scaling", 1)
        speed_up = self.ratio("ocean_cp_wb__4_CNs", "ocean_cp_wb")
        for part in ["- barnes wb, 4 CNs: unchecked, exit status 1", "| barnes | tiny | - |",
                     "- streamcluster wb: it timed no region of interest",
                     f"**{speed_up:.2f}** (only 1 of 8)"]:
            self.assertIn(part, self.tables())
        self.assertRegex(self.file_of("barnes_wb", "output.txt"), r"(?s)^\n2048\n.*\n64\n$")

    def test_bad_input_is_named_before_anything_runs(self):
        sys.path.insert(0, str(SOURCE / "tools/report"))
        import reproduce
        start = ["", "recxl", "--programs", str(self.programs), "--out", f"{self.scratch}/out"]
        for arguments, message in [("", "there is no program"), ("--only fft", "'fft' is not"),
                                   ("--only barnes:huge", "the size 'huge'"),
                                   ("--only raytrace", "balls4.geo is missing"),
                                   ("--parts all", "the part 'all'"), ("--full", "take --inputs"),
                                   ("--set cluster.cns=8", "choose that key themselves")]:
            with (patch("sys.argv", start + arguments.split()),
                  patch("sys.stderr", io.StringIO()) as said,
                  self.assertRaisesRegex(SystemExit, "^2$")):
                sys.exit(reproduce.main())
            self.assertIn(message, said.getvalue())
        self.assertFalse((self.scratch / "out").exists())

    def test_the_generators_write_what_their_headers_promise(self):
        head, *lines = run(SOURCE / "tools/paper/netlist.py", 800).splitlines()
        elements, width, height = map(int, head.split())
        names = {line.split()[0] for line in lines}
        self.assertEqual((elements, len(names)), (800, 800))
        self.assertGreater(width * height, elements)
        self.assertLessEqual({name for line in lines for name in line.split()[2:-1]}, names)

        fluid = subprocess.check_output([SOURCE / "tools/paper/fluid.py", "1234"])
        places = {each[:3] for each in struct.iter_unpack("<9f", fluid[8:])}
        self.assertEqual((struct.unpack("<fi", fluid[:8])[1], len(places)), (1234, 1234))
        for x, y, z in places:
            self.assertTrue(abs(x) < 0.065 and -0.08 < y < -0.04 and abs(z) < 0.065)


if __name__ == "__main__":
    if not STAND_IN.exists() or not all(map(importlib.util.find_spec, ["matplotlib", "jinja2"])):
        print("skipped: it needs recxl-cc, python3-matplotlib and python3-jinja2")
        sys.exit(SKIPPED)
    unittest.main()
