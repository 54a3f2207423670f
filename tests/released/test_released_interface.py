"""Every key, flag and column that the release had. The argument is the build's folder."""

import shlex
import subprocess
import sys
import unittest
from pathlib import Path

import fixtures
from fixtures import config_of, rows
from glue import PATIENCE_S, run, wait_for

fixtures.use_programs(Path(sys.argv.pop()) / "bin")
KEYS = rows("keys.txt")


class Keys(unittest.TestCase):
    def test_each_key_has_its_default_and_its_place_in_the_order(self):
        released = {key: default for key, default, *_ in KEYS}
        self.assertEqual([pair for pair in config_of().items() if pair[0] in released],
                         list(released.items()))

    def test_each_key_takes_another_value_by_set_and_by_its_option(self):
        # The wall clock does not go with the in-process engine.
        for left_out in ("clock.mode", "run.engine"):
            chosen = [row for row in KEYS if row[0] != left_out]
            by_set = config_of(*(f"--set={key}={other}" for key, _, other, *_ in chosen))
            for key, default, other, *_ in chosen:
                self.assertNotEqual(other, default)
                self.assertEqual(by_set[key], other, key)
            words = [[*option, other] if option else ["--set", f"{key}={other}"]
                     for key, _, other, *option in chosen]
            self.assertEqual(config_of(*sum(words, [])), by_set)


class Commands(fixtures.FoldersTest):
    def setUp(self):
        super().setUp()
        (self.scratch / "token").touch(mode=0o600)
        (self.scratch / "token").write_text("the token of this test alone\n")

    def start(self, words):
        process = subprocess.Popen(shlex.split(words), cwd=self.scratch, stdout=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def test_each_help_names_its_flags(self):
        for command, flags in rows("flags.txt"):
            self.assertEqual(set(flags.split()) - fixtures.flags_of(command), set(), command)
            self.assertEqual(run(*command.split(), "-h"), run(*command.split(), "--help"))

    def test_each_command_line_ends_as_it_did(self):
        for status, command, part in rows("commands.txt"):
            with self.subTest(command):
                self.assertIn(part, self.here(*shlex.split(command), status=int(status)))

    def test_the_daemons_take_every_flag(self):
        (self.scratch / "mine").write_text("writes = 0.5\n")
        common = "--out hand --token-file token"
        switch = self.start(
            f"switch_daemon {common} --listen unix:socket --replay outside/result.json "
            f"{fixtures.SMALL} --workload random -P mine -p footprint=1KiB --ops 150 --duration 0s "
            "--protocol proactive --engine daemons --clock virtual --transport unix --check on "
            "--kill cn0@1s --restart cn0@2s --seed 1 --config outside/config.ini "
            "--set fabric.rtt=200ns")
        wait_for((self.scratch / "hand/address").exists, "the switch listens")
        self.recxl("status unix:socket --health switch --token-file token")
        for node in ("mn_daemon --id=any", "cn_daemon --id cn0", "cn_daemon --id 1",
                     "cn_daemon --id cn2"):
            self.start(f"{node} --switch unix:socket --wait 60s {common}")
        self.assertEqual(switch.wait(PATIENCE_S), 0)
        self.recxl("check hand")
        self.assertEqual(self.result("hand")["recoveries"][0]["failed"], ["cn1"])

    def test_new_results_and_tables_have_every_key_and_column(self):
        released = {(key, kind) for key, kind in rows("result_keys.txt")
                    if not key.startswith("result.program")}
        self.assertEqual(released - fixtures.fresh_keys(self.scratch), set())
        old, new = ((self.scratch / name / "sweep.csv").read_text().splitlines()[0].split(",")
                    for name in ("sweep", "new-sweep"))
        self.assertEqual(new[:len(old)], old)


if __name__ == "__main__":
    unittest.main()
