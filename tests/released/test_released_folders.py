"""The runs and the sweep that the release stored. The argument is the build's folder."""

import importlib.util
import json
import re
import shutil
import sys
import unittest
from pathlib import Path

import fixtures
from fixtures import load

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


def edit_result(folder, **changes):
    path = folder / "result.json"
    path.write_text(json.dumps({**load(path), **changes}))


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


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


class Models(fixtures.FoldersTest):
    def test_a_new_result_names_its_model(self):
        self.recxl("run --workload random --ops 1 --engine inproc --out new")
        self.assertGreaterEqual(self.result("new")["model"], fixtures.RELEASED_MODEL)

    def test_a_run_of_another_model_opens_and_is_replayed_on_this_one(self):
        for model in (0, 1000):
            for name, status in EXIT_STATUS.items():
                edit_result(self.scratch / name, model=model, digest="0123456789abcdef")
                self.recxl(f"check {name} --save", status=status)
                self.assertEqual(self.result(name)["model"], model)
                self.assertIn("0123456789abcdef", self.recxl(f"status {name}", status=None))
                said = self.recxl(f"run --replay {name} --engine inproc", status=status)
                self.assertRegex(said, f"of model {model} .* the digest may differ")

    @needs_matplotlib
    def test_a_run_of_another_model_has_a_report(self):
        edit_result(self.scratch / "lossy", model=0)
        self.recxl("report lossy")
        self.assertIn("data-loss", (self.scratch / "lossy/report.html").read_text())

    def test_another_digest_on_the_same_model_fails_a_replay(self):
        self.recxl("run --workload random --ops 1 --engine inproc --out new")
        edit_result(self.scratch / "new", digest="0123456789abcdef")
        self.assertIn("DIFFERS", self.recxl("run --replay new", status=1))

    def test_a_model_that_is_no_number_is_refused(self):
        edit_result(self.scratch / "killed", model="1")
        self.assertIn('"model" must be a whole number', self.recxl("check killed", status=2))


class Sweep(fixtures.FoldersTest):
    def setUp(self):
        super().setUp()
        self.out = self.scratch / "sweep"
        self.stored = self.folders()

    def folders(self):
        return [self.out / point["dir"] for point in load(self.out / "sweep.json")["points"]
                if point["dir"]]

    def sweep(self, program="recxl"):
        """Returns how many points it ran."""
        self.said = self.here(program, "sweep", "small.sweep", "--out", "sweep", status=1)
        self.assertEqual(len({load(each / "result.json").get("model", 1)
                              for each in self.folders()}), 1)
        return len(re.findall(r"\(took ", self.said))

    def need_the_released_model(self):
        self.recxl("run --workload random --ops 1 --engine inproc --out probe")
        if self.result("probe")["model"] > fixtures.RELEASED_MODEL:
            self.skipTest("the stored sweep is of an older model")

    def test_running_it_again_runs_no_point_and_keeps_the_tables_and_folders(self):
        self.need_the_released_model()
        points, table = files_in(self.out / "points"), load(self.out / "sweep.json")["points"]
        rows = (self.out / "sweep.csv").read_text().splitlines()
        self.assertEqual(self.sweep(), 0)
        self.assertIn("another release with the same model ran 4 of them", self.said)
        self.assertEqual(files_in(self.out / "points"), points)
        self.assertEqual(cut_to(load(self.out / "sweep.json")["points"], table), table)
        again = (self.out / "sweep.csv").read_text().splitlines()
        self.assertEqual([new[:len(old)] for new, old in zip(again, rows)], rows)

    def test_a_point_is_found_although_its_configuration_lacks_a_key(self):
        self.need_the_released_model()
        for folder in self.stored:
            text, count = re.subn(r"(?m)^quantum = .*", "", (folder / "config.ini").read_text())
            self.assertEqual(count, 1)
            (folder / "config.ini").write_text(text)
        self.assertEqual(self.sweep(), 0)
        self.assertIn("the same digest", self.recxl(f"run --replay {self.stored[0]}"))

    def test_a_change_to_a_key_or_a_property_runs_the_points_that_it_touches(self):
        self.need_the_released_model()
        file = self.scratch / "small.sweep"
        file.write_text(file.read_text().replace("--ops 4", "--ops 5"))
        self.assertEqual(self.sweep(), 2)
        file.write_text(file.read_text().replace("4KiB", "8KiB"))
        self.assertEqual(self.sweep(), 2)

    def test_a_point_that_failed_or_that_two_builds_ran_is_run_once_more(self):
        self.need_the_released_model()
        edit_result(self.stored[0], verdict="failed")
        shutil.copytree(self.stored[1], self.out / "points/ledger-0000000000000000")
        self.assertEqual([self.sweep(), self.sweep()], [2, 0])

    def test_points_of_another_model_run_again_and_their_folders_stay(self):
        # The first round meets the release's folders, and the others this build's own.
        for model, count in (0, 4), (1000, 1), (0, 2):
            edited = self.folders()[:count]
            for folder in edited:
                edit_result(folder, model=model)
            before = files_in(self.out / "points")
            self.assertEqual([self.sweep(), self.sweep()], [count, 0])
            self.assertEqual(set(edited) & set(self.folders()), set())
            self.assertLessEqual(before.items(), files_in(self.out / "points").items())

    def test_a_changed_build_of_the_same_release_runs_every_point_again(self):
        shutil.rmtree(self.out)
        self.assertEqual(self.sweep(), 4)
        with open(shutil.copy(shutil.which("recxl"), self.scratch), "ab") as copy:
            copy.write(b"an edit to the protocol")
        self.assertEqual(self.sweep("./recxl"), 4)

    @needs_matplotlib
    def test_the_report_has_the_points(self):
        self.recxl("report sweep")
        page = (self.scratch / "sweep/report.html").read_text()
        for part in ("3 of 8 points passed", "data-loss", "By protocol", "<svg"):
            self.assertIn(part, page)


if __name__ == "__main__":
    unittest.main()
