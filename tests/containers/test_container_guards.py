"""Strangers, bad input, and what is not the cluster's to touch."""

import os

from cluster import IMAGE, NAME, UNTIL_STOPPED, ClusterTest, docker, inspect, leftovers, main
from glue import SOURCE, run, wait_for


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
        said = self.script("finish", "--out", "run", status=3)
        self.assertIn("cannot outlive an MN", said)
        self.assertIn("run/logs/", said)
        self.assertIn("mn0 closed", (self.scratch / "run/logs/switch.log").read_text())

    def test_bad_input_leaves_nothing(self):
        (self.scratch / "used").mkdir()
        (self.scratch / "used/mine").touch()
        for arguments, cause in [(["--cns", 99], "--cns"), (["-P", "none"], "none is not a file"),
                                 (["--out", "used"], "is in use"), (["dwon"], "--help"),
                                 (["--engine", "inproc"], "need --engine daemons"),
                                 (["up", "--workload", "ledgr"], "unknown workload"),
                                 (["up", "-p", "accounts=abc"], "accounts"),
                                 (["up", "--", "/bin/true"], "not built by recxl-cc"),
                                 (["up", "--", "./none"], "cannot run ./none"),
                                 (["up", "--out", "run"], "goes with finish"),
                                 (["up", "--replay", "run"], "no --replay"),
                                 (["check", "none"], "has no result.json"),
                                 (["finish"], "no switch")]:
            self.assertIn(cause, self.script(*arguments, status=2))
        self.assertIn("usage:", self.script("up", "--cns", 2, "--help"))
        self.assertEqual(leftovers(), "")

    def test_another_compose_project_of_the_same_name_is_left_alone(self):
        label = f"--label=com.docker.compose.project={NAME}"
        network = run("docker", "network", "create", "--internal", label, f"{NAME}_own").strip()
        self.addCleanup(run, "docker", "network", "rm", network)
        container = run("docker", "create", label, IMAGE).strip()
        self.addCleanup(run, "docker", "rm", "--volumes", container)
        self.assertIn("another Compose project", self.script("up", status=2))
        self.script("down")
        self.assertEqual(leftovers().split(), [container[:12], network[:12]])

    def test_collect_overwrites_nothing_and_check_needs_every_journal(self):
        self.script("up", "--cns", 1, "--mns", 1, "--ops", 20)
        docker("wait", "switch")
        (self.scratch / "mine").mkdir()
        (self.scratch / "mine/output.txt").write_text("mine")
        self.assertIn("already has output.txt", self.script("collect", "mine", status=2))
        self.assertEqual([path.read_text() for path in (self.scratch / "mine").iterdir()], ["mine"])

        self.script("collect", "run")
        self.assertIn("already has", self.script("collect", "run", status=2))
        self.assertIn("verdict     consistent", self.script("check", "run"))
        journal = next((self.scratch / "run/journals").glob("cn0*"))
        journal.unlink()
        said = self.script("check", "run", status=2)
        self.assertIn(journal.name, said)
        self.assertNotIn("consistent", said)

        # As if cn0 had been on another machine than the rest.
        docker("rm --volumes", "switch", f"{NAME}-mn0")
        self.script("collect", "run")
        self.assertIn("verdict     consistent", self.script("check", "run"))


if __name__ == "__main__":
    main()
