"""Clusters on the real Docker Engine. The argument is the build's folder."""

import json
import os
import sys
import unittest
from pathlib import Path

from glue import SOURCE, ScratchTest, run, skip_without_docker, wait_for

BIN = Path(sys.argv.pop()) / "bin"
IMAGE = "recxl-test"
NAME = f"recxl-test-{os.getpid()}"
UNTIL_STOPPED = ["--duration", "1h", "--mns", 1]
IMPATIENT = ["--set", "switch.timeout=5s"]


def docker(verb, node, *rest, **options):
    return run("docker", *verb.split(), f"{NAME}-{node}", *rest, **options)


def inspect(node):
    return json.loads(docker("inspect", node))[0]


def status():
    return json.loads(docker("exec", "switch", "recxl", "status", "/data", "--json"))


def recovered(result, key):
    return [cn for one in result["recoveries"] if one["finished_ns"] for cn in one[key]]


def wait_for_recovery(key, nodes):
    wait_for(lambda: sorted(recovered(status(), key)) == nodes, f"{nodes} have {key}")


def wait_for_commits(node):
    def commits():
        return next(one["commits"] for one in status()["nodes"] if one["name"] == node)
    before = commits()
    wait_for(lambda: commits() > before, f"{node} commits")


def exit_status_of(node):
    wait_for(lambda: not inspect(node)["State"]["Running"], f"{node} has ended")
    return inspect(node)["State"]["ExitCode"]


def leftovers():
    label = f"--filter=label=com.docker.compose.project={NAME}"
    return (run("docker", "ps", "--all", "--quiet", label) +
            run("docker", "network", "ls", "--quiet", label) +
            run("docker", "images", "--quiet", f"recxl-inputs:{NAME}"))


class ClusterTest(ScratchTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(self.script, "down")

    def script(self, *arguments, **options):
        return self.here(SOURCE / "scripts/containers", *arguments,
                         env={"RECXL_NAME": NAME, "RECXL_IMAGE": IMAGE}, **options)

    def finish(self):
        self.script("finish", "--out", "run")
        self.assertEqual(self.result("run")["verdict"], "consistent")
        return self.result("run")

    def stop_and_finish(self):
        docker("kill --signal USR1", "switch")
        return self.finish()

    def inproc_digest(self, *arguments):
        self.here(BIN / "recxl", "run", "--engine", "inproc", "--out", "inproc", *arguments)
        return self.result("inproc")["digest"]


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


class Digests(ClusterTest):
    def test_a_run_on_the_virtual_clock_has_the_inproc_digest(self):
        (self.scratch / "it's $mine.ini").write_text("[cluster]\ncns = 5\nmns = 3\n")
        arguments = ["--config", "it's $mine.ini", "--workload", "random", "--ops", 200, "--trace",
                     "-p", "note= a 'b' \"$(touch c)\" \\", "--kill", "cn2@20us"]
        self.script("up", *arguments)
        result = self.finish()
        self.assertEqual(recovered(result, "failed"), ["cn2"])
        self.assertEqual(result["digest"], self.inproc_digest(*arguments))
        self.assertEqual((self.scratch / "run/workload.properties").read_text().strip(),
                         (self.scratch / "inproc/workload.properties").read_text().strip())
        self.assertTrue((self.scratch / "run/trace.json").exists())

    def test_a_program_of_recxl_cc_survives_a_kill(self):
        if not (BIN / "recxl-cc").exists():
            self.skipTest("recxl-cc was not built")
        self.here(BIN / "recxl-cc", "-O2", "-pthread", SOURCE / "examples/work_queue.c",
                  "-o", "app")
        arguments = ["--kill", "cn2@100us", "--", "./app"]
        self.script("up", *arguments)
        result = self.finish()
        self.assertEqual(recovered(result, "failed"), ["cn2"])
        self.assertEqual(result["program"]["exit_status"], 0)
        self.inproc_digest(*arguments)
        self.assertEqual((self.scratch / "run/output.txt").read_text(),
                         (self.scratch / "inproc/output.txt").read_text())
        self.assertEqual(leftovers(), "")

    def test_a_program_has_its_input_file_its_output_file_and_its_exit_status(self):
        if not (BIN / "recxl-cc").exists():
            self.skipTest("recxl-cc was not built")
        (self.scratch / "in put").write_text("41")
        (self.scratch / "app.c").write_text("""#include <stdio.h>
            int main(int argc, char **argv) {
                int number;
                fscanf(fopen(argv[1], "r"), "%d", &number);
                fprintf(fopen("out", "w"), "%d", number + 1);
                return 7;
            }""")
        self.here(BIN / "recxl-cc", "app.c", "-o", "app")
        self.script("up", "--cns", 1, "--mns", 1, "--check", "off", "--", "./app", "in put")
        self.assertIn("the checker was off", self.script("finish", "--out", "run", status=7))
        self.assertEqual((self.scratch / "run/files/out").read_text(), "42")


class Swarm(ClusterTest):
    """It uses a Swarm that is there, as making one would change the engine for everybody."""

    def tasks(self, service):
        return run("docker", "ps", "--quiet", "--filter=health=healthy",
                   f"--filter=label=com.docker.swarm.service.name={NAME}_{service}").split()

    def test_the_compose_file_deploys_as_a_stack(self):
        if run("docker", "info", "--format", "{{.Swarm.Nodes}}").strip() != "1":
            self.skipTest("this engine is no one-node Swarm; `docker swarm init` makes it one")
        (self.scratch / "token").write_text(os.urandom(16).hex())
        self.addCleanup(run, "docker", "stack", "rm", NAME)
        run("docker", "stack", "deploy", "--resolve-image", "never", "--compose-file",
            SOURCE / "deploy/compose.yaml", NAME,
            env={"RECXL_IMAGE": run("docker", "inspect", "--format", "{{.Id}}", IMAGE).strip(),
                 "RECXL_TOKEN_FILE": self.scratch / "token", "RECXL_CNS": 5, "RECXL_MNS": 3,
                 "RECXL_OPTIONS": "--workload ledger --duration 1h --clock wall"})
        wait_for(lambda: [len(self.tasks(one)) for one in ("switch", "mn", "cn")] == [1, 3, 5],
                 "every task is healthy")

        def changed(key):
            return len(recovered(json.loads(self.script("status", "--json")), key)) == 1
        run("docker", "kill", self.tasks("cn")[0])
        wait_for(lambda: changed("failed"), "the cluster has recovered")
        run("docker", "service", "scale", "--detach", f"{NAME}_cn=6")
        wait_for(lambda: changed("rejoined"), "a new task has taken the dead one's place")
        run("docker", "kill", "--signal", "USR1", *self.tasks("switch"))
        wait_for(lambda: not run("docker", "ps", "--quiet", f"--filter=name={NAME}_"), "all ended")
        self.script("collect", "run")
        self.script("check", "run")
        self.assertEqual(self.result("run")["verdict"], "consistent")


class Guards(ClusterTest):
    def stranger(self, command, **options):
        return run("docker", "run", "--rm", "--network", f"{NAME}_fabric", "--dns", "127.0.0.1",
                   *options.pop("mounts", []), IMAGE, "sh", "-c", command, **options)

    def test_a_cluster_is_healthy_apart_and_closed_to_strangers(self):
        self.script("up", *UNTIL_STOPPED)
        node = "cn_daemon --switch tcp:switch:7000 --id"
        self.assertIn("this cluster has a token", self.stranger(f"{node} any", status=3))
        self.assertIn("the token is not this cluster's", self.stranger(
            f"echo 0123456789abcdefgh >t; {node} any --token-file t", status=3))
        token = ["--volume", f"{SOURCE}/build-containers/{NAME}/token:/t:ro"]
        self.assertIn(f"cn1 is taken, by process 1 on {inspect('cn1')['Config']['Hostname']}",
                      self.stranger(f"{node} cn1 --token-file /t", mounts=token, status=3))
        self.assertIn("needs a token", self.stranger(
            "switch_daemon --workload ledger --listen tcp:0.0.0.0:7000 --out run", status=2))

        nodes = ["switch", "mn0", "cn0", "cn1", "cn2", "cn3"]
        wait_for(lambda: all(inspect(node)["State"]["Health"]["Status"] == "healthy"
                             for node in nodes), "all are healthy")
        volumes = [mount["Name"] for node in nodes for mount in inspect(node)["Mounts"]
                   if mount["RW"]]
        self.assertEqual(len(set(volumes)), len(nodes))
        self.assertIn("exists", self.script("up", status=2))
        self.assertIn("has not ended", self.script("collect", "early", status=2))
        self.assertEqual(self.stop_and_finish()["recoveries"], [])

    def test_the_switch_may_come_last(self):
        (self.scratch / "token").write_text(os.urandom(16).hex())
        (self.scratch / "token").chmod(0o644)
        has_plugin = "Compose version" in run("docker", "compose", "version", status=None)
        up = [*(["docker", "compose"] if has_plugin else ["docker-compose"]),
              "--project-name", NAME, "--file", SOURCE / "deploy/compose.yaml", "up", "--detach"]
        env = {"RECXL_IMAGE": IMAGE, "RECXL_TOKEN_FILE": self.scratch / "token", "RECXL_CNS": 2,
               "RECXL_MNS": 1, "RECXL_OPTIONS": "--workload ledger --ops 20"}
        run(*up, "cn", "mn", env=env)
        nodes = run("docker", "ps", "--quiet",
                    f"--filter=label=com.docker.compose.project={NAME}").split()
        self.assertEqual(len(nodes), 3)
        wait_for(lambda: all("trying again" in run("docker", "logs", node) for node in nodes),
                 "each node has looked for the switch in vain")
        run(*up, "switch", env=env)
        self.assertEqual(self.finish()["recoveries"], [])

    def test_the_loss_of_an_mn_fails_the_run_and_keeps_the_logs(self):
        self.script("up", *UNTIL_STOPPED, "--cns", 3)
        docker("kill", "mn0")
        self.assertIn("cannot outlive an MN", self.script("finish", "--out", "run", status=3))
        self.assertIn("mn0 closed", (self.scratch / "run/logs/switch.log").read_text())

    def test_bad_input_leaves_nothing(self):
        (self.scratch / "used").mkdir()
        (self.scratch / "used/mine").touch()
        for arguments, cause in [(["--cns", 99], "--cns"), (["-P", "none"], "none is not a file"),
                                 (["--out", "used"], "is in use"), (["dwon"], "--help"),
                                 (["--engine", "inproc"], "need --engine daemons"),
                                 (["finish"], "no switch")]:
            self.assertIn(cause, self.script(*arguments, status=2))
        self.assertEqual(leftovers(), "")


if __name__ == "__main__":
    skip_without_docker()
    unittest.main()
