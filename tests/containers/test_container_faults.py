"""Each way in which Docker can take a CN away."""

from cluster import (BIN, IMPATIENT, NAME, UNTIL_STOPPED, ClusterTest, docker, exit_status_of,
                     inspect, leftovers, main, recovered, status, wait_for_commits,
                     wait_for_recovery)
from glue import SOURCE


class Faults(ClusterTest):
    def test_the_demo_kills_a_cn_loses_nothing_and_cleans_up(self):
        said = self.script("--out", "run")
        self.assertIn(f"$ docker kill {NAME}-cn2", said)
        self.assertIn("rebuilt from the logs", said)
        self.assertIn("verdict     consistent", said)
        self.assertEqual(recovered(self.result("run"), "failed"), ["cn2"])
        self.assertEqual(len({node["host"] for node in self.result("run")["nodes"]}), 6)
        self.assertEqual(leftovers(), "")
        self.assertFalse((SOURCE / "build-containers" / NAME).exists())
        said = self.here(BIN / "recxl", "run", "--replay", "run", "--engine", "inproc")
        self.assertIn("the same digest", said)

    def test_the_same_kill_loses_stores_under_write_back(self):
        self.script("demo", "--protocol", "wb", "--mns", 1, "--out", "run", status=1)
        self.assertEqual(self.result("run")["verdict"], "data-loss")
        self.assertGreater(self.result("run")["lost_stores"], 0)

    def test_a_paused_cn_is_fenced(self):
        self.script("up", *UNTIL_STOPPED, *IMPATIENT)
        wait_for_commits("cn1")
        docker("pause", "cn1")
        wait_for_recovery("failed", ["cn1"])
        docker("unpause", "cn1")
        self.assertEqual(exit_status_of("cn1"), 3)
        self.assertIn("fenced by the switch", docker("logs", "cn1"))
        wait_for_commits("cn0")
        self.assertEqual(recovered(self.stop_and_finish(), "rejoined"), [])

    def test_a_cn_that_was_cut_off_is_fenced_and_can_only_come_back_empty(self):
        self.script("up", *UNTIL_STOPPED, *IMPATIENT, "--clock", "wall")
        wait_for_commits("cn3")
        docker(f"network disconnect {NAME}_fabric", "cn3")
        wait_for_recovery("failed", ["cn3"])
        self.assertTrue(inspect("cn3")["State"]["Running"])
        docker(f"network connect {NAME}_fabric", "cn3")
        self.assertEqual(exit_status_of("cn3"), 3)
        self.assertIn("fenced by the switch", docker("logs", "cn3"))
        self.assertEqual(recovered(status(), "rejoined"), [])
        docker("start", "cn3")
        wait_for_recovery("rejoined", ["cn3"])
        wait_for_commits("cn3")
        self.stop_and_finish()

    def test_restarted_cns_rejoin_under_their_own_ids(self):
        self.script("up", *UNTIL_STOPPED)
        wait_for_commits("cn2")
        docker("kill", "cn0")
        docker("stop", "cn2")
        self.assertEqual(exit_status_of("cn2"), 128 + 15)
        wait_for_recovery("failed", ["cn0", "cn2"])
        docker("start", "cn2")
        wait_for_recovery("rejoined", ["cn2"])
        docker("start", "cn0")
        wait_for_recovery("rejoined", ["cn0", "cn2"])
        wait_for_commits("cn0")
        generations = [node["generation"] for node in self.stop_and_finish()["nodes"]]
        self.assertEqual(generations, [1, 0, 1, 0, 0])


if __name__ == "__main__":
    main()
