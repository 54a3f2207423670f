"""The protocol's figures are what today's traces give. The argument is the build's folder."""

import sys
import unittest
from pathlib import Path

import figures

BUILD = Path(sys.argv.pop())


class Figures(unittest.TestCase):
    def test_each_committed_figure_is_up_to_date_and_shown(self):
        page = (figures.SOURCE / "docs/protocol.md").read_text()
        for name, figure in figures.draw(BUILD).items():
            with self.subTest(name):
                self.assertEqual((figures.SOURCE / "docs/figures" / name).read_text(), figure,
                                 "if the change is meant, run tests/docs/figures.py")
                self.assertIn(f"(figures/{name})", page)

    def test_the_stores_commit_as_the_page_says(self):
        """Beyond write-back's time, x and y each wait for this many round trips of 200 ns."""
        write_back = figures.trace(BUILD, "--protocol wb").commits_ns
        for protocol, trips in ("baseline", [1, 2]), ("parallel", [0, 1]), ("proactive", [0, 0]):
            commits = figures.trace(BUILD, f"--protocol {protocol}").commits_ns
            self.assertEqual([round((ns - write_back[line]) / 200) for line, ns in commits.items()],
                             trips, protocol)


if __name__ == "__main__":
    unittest.main()
