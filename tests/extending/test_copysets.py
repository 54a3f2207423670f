"""The second placement policy changes which deaths a cluster survives."""

import sys
import unittest
from pathlib import Path

from glue import ScratchTest

RECXL = Path(sys.argv.pop()).resolve() / "bin/recxl"


class Copysets(ScratchTest):
    def kill(self, placement, cns, status, engine="inproc"):
        folder = f"{placement}-{cns[0]}-{engine}"
        kills = [word for cn in cns for word in ("--kill", f"cn{cn}@20us")]
        self.here(RECXL, "run", "--workload", "ledger", "--ops", 100, "--cns", 6, *kills,
                  "--engine", engine, "--placement", placement, "--out", folder, status=status)
        return self.result(folder)

    def test_three_neighbours_are_a_group_of_the_ring_but_no_copyset(self):
        self.assertEqual(self.kill("ring", [1, 2, 3], 1)["verdict"], "unrecoverable")
        result = self.kill("copyset", [1, 2, 3], 0)
        self.assertEqual(result["verdict"], "consistent")
        self.assertGreater(result["recoveries"][0]["restored_lines"], 0)
        self.assertEqual(self.kill("copyset", [1, 2, 3], 0, "daemons")["digest"], result["digest"])

    def test_the_loss_of_a_whole_copyset_is_named(self):
        result = self.kill("copyset", [3, 4, 5], 1)
        self.assertEqual((result["verdict"], result["lost_stores"]), ("unrecoverable", 0))


if __name__ == "__main__":
    unittest.main()
