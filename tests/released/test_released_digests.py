"""The digests of today's model. The argument is the build's folder.

With RECORD_DIGESTS=1 in the environment, it writes the table instead of comparing with it.
"""

import os
import sys
import unittest
from pathlib import Path

import fixtures
from glue import ScratchTest

fixtures.use_programs(Path(sys.argv.pop()) / "bin")


class Digests(ScratchTest):
    def test_no_digest_changes_by_accident(self):
        table = fixtures.rows("digests.txt")
        found = []
        for number, row in enumerate(table):
            folder = self.scratch / str(number)
            folder.mkdir()
            found.append([*fixtures.outcome_of(row[-1], folder), row[-1]])
        if os.environ.get("RECORD_DIGESTS") == "1":
            fixtures.write_table("digests.txt", found)
            self.skipTest("the table has been recorded")
        self.assertEqual(found, table, "if this is meant, see CONTRIBUTING.md")


if __name__ == "__main__":
    unittest.main()
