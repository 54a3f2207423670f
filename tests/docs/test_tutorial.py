"""Follows docs/tutorial.md, after its build step. The argument is the build's folder."""

import importlib.util
import os
import re
import sys
import unittest
from pathlib import Path

from glue import PATIENCE_S, SKIPPED, SOURCE, ScratchTest

BUILD = Path(sys.argv.pop())
PAGE = (SOURCE / "docs/tutorial.md").read_text()
FILES = re.findall(r"Save it as `(\S+)`:\n\n```\w+\n(.*?)^```", PAGE, re.M | re.S)
SESSIONS = re.findall(r"^```console\n(.*?)^```", PAGE, re.M | re.S)


class Tutorial(ScratchTest):
    def follow(self, session):
        """Each line that the page shows must be printed. Two streams mix, so any order will do."""
        lines = session.splitlines()
        script = "\n".join(line[2:] for line in lines if line.startswith("$ "))
        printed = self.here("timeout", PATIENCE_S, "bash", "-e", "-c", script,
                            env={"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"})
        for line in lines:
            if not line.startswith("$ "):
                pattern = ".*".join(re.escape(part) for part in line.split("..."))
                self.assertTrue(re.search(f"^{pattern}$", printed, re.M),
                                f"{script}\ndid not print\n{line}\nbut\n{printed}")

    def test_every_command_prints_what_the_page_shows(self):
        self.assertEqual([name for name, _ in FILES], ["fill.c", "first.sweep"])
        for name, text in FILES:
            (self.scratch / name).write_text(text)
        for session in SESSIONS:
            self.follow(session)

        # The page's chart has the values of the one that the last command drew.
        charts = (SOURCE / "docs/figures/tutorial-sweep.svg",
                  self.scratch / "runs/sweep/figures/axis-1.svg")
        shown, drawn = (re.findall(r">([\d.]+)</text>", chart.read_text()) for chart in charts)
        self.assertGreater(len(drawn), 15)  # the bars, and the ticks
        self.assertEqual(shown, drawn)


if __name__ == "__main__":
    if not all(importlib.util.find_spec(name) for name in ("matplotlib", "jinja2")):
        print("Skipped: the tutorial's report needs python3-matplotlib and python3-jinja2.")
        sys.exit(SKIPPED)
    unittest.main()
