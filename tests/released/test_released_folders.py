"""The runs and the sweep that the release stored. The argument is the build's folder."""

import importlib.util
import json
import sys
import unittest
from pathlib import Path

import fixtures

fixtures.use_programs(Path(sys.argv.pop()) / "bin")
EXIT_STATUS = {"killed": 0, "outside": 0, "lossy": 1}
# What the digest does not cover, and yet the model decides.
FIGURES = ["model_time_ns", "accesses", "windows", "messages", "message_bytes", "traffic_bytes",
           "counters", "log", "log_fill", "lost_stores", "check", "outside"]
needs_matplotlib = unittest.skipUnless(importlib.util.find_spec("matplotlib"), "no matplotlib")


def cut_to(new, old):
    """`new` without the keys that `old` lacks."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: cut_to(new[key], old[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(new) == len(old):
        return [cut_to(*pair) for pair in zip(new, old)]
    return new


class Runs(fixtures.FoldersTest):
    def test_the_checker_finds_what_it_found(self):
        for name, status in EXIT_STATUS.items():
            stored = self.result(name)
            self.assertIn(stored["verdict"], self.recxl(f"check {name} --save", status=status))
            for key in ("verdict", "lost_stores", "check", "digest"):
                self.assertEqual(cut_to(self.result(name)[key], stored[key]), stored[key])

    def test_status_shows_the_result(self):
        stored = self.result("killed")
        self.assertIn(stored["digest"], self.recxl("status killed"))
        self.assertEqual(cut_to(json.loads(self.recxl("status killed --json")), stored), stored)

    def test_the_trace_tells_the_same_story_of_a_line(self):
        self.assertEqual(self.recxl(f"trace killed --line {fixtures.LINE}"),
                         (self.scratch / "line.txt").read_text())

    @needs_matplotlib
    def test_the_report_has_the_recoveries(self):
        self.recxl("report killed")
        page = (self.scratch / "killed/report.html").read_text()
        for part in (self.result("killed")["digest"], "cn2 died", "cn2 rejoined", "<svg"):
            self.assertIn(part, page)

    def test_a_replay_gives_the_same_digest_and_figures_on_both_engines(self):
        for name, status in EXIT_STATUS.items():
            for engine in ("daemons", "inproc"):
                said = self.recxl(f"run --replay {name} --engine {engine} --out {name}-{engine}",
                                  status=status)
                old, new = self.result(name), self.result(f"{name}-{engine}")
                if new.get("model", 1) > fixtures.RELEASED_MODEL:
                    self.assertIn("may differ", said)
                    continue
                self.assertIn("the same digest", said)
                for key in ["digest", *FIGURES]:
                    self.assertEqual(cut_to(new[key], old[key]), old[key], f"{key} of {name}")


class Sweep(fixtures.FoldersTest):
    @needs_matplotlib
    def test_the_report_has_the_points(self):
        self.recxl("report sweep")
        page = (self.scratch / "sweep/report.html").read_text()
        for part in ("3 of 8 points passed", "data-loss", "By protocol", "<svg"):
            self.assertIn(part, page)


if __name__ == "__main__":
    unittest.main()
