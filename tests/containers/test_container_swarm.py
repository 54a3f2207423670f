"""It uses a Swarm that is there, as making one would change the engine for everybody."""

import json
import os
import sys

from cluster import IMAGE, NAME, ClusterTest, main, recovered
from glue import SKIPPED, SOURCE, run, skip_without_docker, wait_for


class Swarm(ClusterTest):
    def tasks(self, service):
        return run("docker", "ps", "--quiet", "--filter=health=healthy",
                   f"--filter=label=com.docker.swarm.service.name={NAME}_{service}").split()

    def test_the_compose_file_deploys_as_a_stack(self):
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


if __name__ == "__main__":
    skip_without_docker()
    if run("docker", "info", "--format", "{{.Swarm.Nodes}}").strip() != "1":
        print("Skipped: this engine is no one-node Swarm; `docker swarm init` makes it one.")
        sys.exit(SKIPPED)
    main()
