"""Builds the image that the other tests here run, and looks at it."""

import shutil
import sys
import unittest

from glue import SOURCE, ScratchTest, run, skip_without_docker

IMAGE = "recxl-test"
SCRIPT = SOURCE / "scripts/containers"


class Image(ScratchTest):
    def test_it_has_the_daemons_no_compiler_and_no_root(self):
        run(SCRIPT, "image", env={"RECXL_IMAGE": IMAGE})
        inside = ["docker", "run", "--rm", "--network", "none", IMAGE]
        self.assertEqual(run(*inside, "id", "-un"), "recxl\n")
        self.assertEqual(run(*inside, "ls", "/usr/local/bin").split(),
                         ["cn_daemon", "mn_daemon", "recxl", "switch_daemon"])
        run(*inside, "sh", "-c", "! command -v gcc && ! command -v cmake")
        self.assertIn("and 0 under ReCXL", run(*inside))

    def base_with(self, pull_status):
        """Runs the script against a mock engine that has no image, and a mock debootstrap."""
        tools = {
            "docker": f'case $1 in image) exit 1;; pull) exit {pull_status};;\n'
                      'import) tar -t >"$0.imported";; esac',
            "debootstrap": 'mkdir -p "$3/etc/dpkg/dpkg.cfg.d" "$3/etc/apt/apt.conf.d"',
            "dpkg-query": "echo installed",
            "sudo": 'exec "$@"',
        }
        for name, text in tools.items():
            (self.scratch / name).write_text(f"#!/bin/sh\n{text}\n")
            (self.scratch / name).chmod(0o755)
        path = f"{self.scratch}:{shutil.which('bash').rpartition('/')[0]}:/usr/bin:/bin"
        return run(SCRIPT, "base", env={"PATH": path, "RECXL_BASE": ""}).split()[-1]

    def test_the_base_is_pulled_if_it_can_be_and_otherwise_made(self):
        imported = self.scratch / "docker.imported"
        self.assertEqual(self.base_with(pull_status=0), "debian:12-slim")
        self.assertFalse(imported.exists())
        self.assertEqual(self.base_with(pull_status=1), "recxl-base:12")
        self.assertIn("./etc/apt/apt.conf.d/container", imported.read_text())


if __name__ == "__main__":
    skip_without_docker()
    unittest.main(argv=sys.argv[:1])
