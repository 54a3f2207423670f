"""What the tests of clusters on the real Docker Engine share. Each gets the build's folder."""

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


def main():
    skip_without_docker()
    unittest.main()
