"""The digests that the release gave. The argument is the build's folder."""

import sys
import unittest
from pathlib import Path

import fixtures
from glue import ScratchTest

fixtures.use_programs(Path(sys.argv.pop()) / "bin")


class Digests(ScratchTest):
    def test_no_digest_changes_unless_the_model_rises(self):
        self.here("recxl", "run", "--workload", "random", "--ops", 1, "--engine", "inproc",
                  "--out", "probe")
        if self.result("probe").get("model", 1) > fixtures.RELEASED_MODEL:
            self.skipTest("the table is that of an older model")
        for number, (*outcome, options) in enumerate(fixtures.rows("digests.txt")):
            with self.subTest(options):
                folder = self.scratch / str(number)
                folder.mkdir()
                self.assertEqual(fixtures.outcome_of(options, folder), outcome,
                                 "if this is meant, raise RESULT_MODEL")


if __name__ == "__main__":
    unittest.main()
