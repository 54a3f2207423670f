"""recxl report, as a browser shows it. The argument is the build's folder."""

import importlib.util
import json
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

BUILD = Path(sys.argv.pop())
RECXL = BUILD / "bin/recxl"
HOSTILE = "<script>$x_$&amp;</script>"
SWEEP = f"""format = 1
[axes]
replicas = 2, 3, 9
[case {HOSTILE}]
options = --workload ledger --ops 4
[case _日本]
options = --workload random --ops 20
"""
LOAD_SWEEP = """format = 1
[axes]
memory.bandwidth = 0, 1GB/s
p.threads = 1, 16
[case loads]
options = --workload random -p writes=0 --ops 20
"""
# Counts the charts that have a size and a drawn shape, and whose text all lies inside them.
PROBE = """<script>
const inside = (a, b) => a.left >= b.left - 4 && a.right <= b.right + 4 &&
                         a.top >= b.top - 4 && a.bottom <= b.bottom + 4;
const drawn = [...document.querySelectorAll("figure > svg")].filter(svg => {
  const box = svg.getBoundingClientRect();
  return box.width > 300 && box.height > 60 && svg.querySelector("path") &&
         [...svg.querySelectorAll("text")].every(t => inside(t.getBoundingClientRect(), box));
});
document.title = `${drawn.length} drawn, ${document.scripts.length} script`;
</script>"""


class Report(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(tempfile.mkdtemp(prefix="recxl-test-"))
        cls.addClassCleanup(shutil.rmtree, cls.scratch)
        cls.recxl(0, "run --workload ledger --ops 10 --kill cn2@5us --engine inproc --out run")
        (cls.scratch / "run/output.txt").write_bytes(HOSTILE.encode() + b"\xff\n")
        (cls.scratch / "s").write_text(SWEEP, encoding="utf-8")
        cls.recxl(1, "sweep s --out sweep")
        cls.recxl(0, "report sweep")
        moved = cls.scratch / "moved"
        shutil.copytree(BUILD / "lib/recxl/report", moved / "lib/recxl/report")
        (moved / "bin").mkdir()
        cls.recxl(0, "report run", shutil.copy(RECXL, moved / "bin"))

    @classmethod
    def recxl(cls, status, arguments, program=RECXL):
        ended = subprocess.run([program, *arguments.split()], cwd=cls.scratch, text=True,
                               capture_output=True, check=False)
        assert ended.returncode == status, ended.stderr
        return ended.stderr

    def page(self, name):
        return (self.scratch / name / "report.html").read_text(encoding="utf-8")

    def test_a_run_shows_its_own_numbers(self):
        result = json.loads((self.scratch / "run/result.json").read_text())
        for part in ["<strong>consistent</strong>", result["digest"], "cn2 died", ">rebuild<",
                     f">{result['messages']['REPL']:,}<", "× FetchLatestVers<"]:
            self.assertIn(part, self.page("run"))

    def test_a_sweep_shows_what_failed(self):
        self.assertIn("<strong>4 of 6 points passed</strong>", self.page("sweep"))
        self.assertIn("_日本 9: refused: ", self.page("sweep"))

    def test_a_sweep_of_dram_bandwidth_has_a_curve_for_each_limit(self):
        (self.scratch / "load").mkdir()
        (self.scratch / "load/s").write_text(LOAD_SWEEP)
        self.recxl(0, "sweep load/s --out load/sweep")
        self.recxl(0, "report load/sweep")
        figure = (self.scratch / "load/sweep/figures/load.svg").read_text()
        self.assertEqual(re.findall(r">(no limit|1GB/s)<", figure), ["no limit", "1GB/s"])

    def test_text_is_escaped_and_nothing_is_fetched(self):
        for name in ["run", "sweep"]:
            self.assertIn("&lt;script&gt;$x_$&amp;amp;", self.page(name))
            self.assertNotRegex(self.page(name), r'<script|<link|<img|href="[^#]|url\([^#]')

    def test_each_chart_is_kept_as_svg_and_pdf(self):
        drawings = list(self.scratch.glob("*/figures/*.svg"))
        self.assertEqual(len(drawings), 8)
        for path in drawings:
            self.assertTrue(ElementTree.parse(path).getroot().tag.endswith("svg"))
            self.assertTrue(path.with_suffix(".pdf").read_bytes().startswith(b"%PDF"))

    @unittest.skipUnless(shutil.which("chromium"), "chromium is not installed")
    def test_chromium_draws_every_chart(self):
        probed = self.scratch / "probed.html"
        both = re.sub("<meta http-equiv.*", "", self.page("run") + self.page("sweep"))
        probed.write_text(both + PROBE, encoding="utf-8")
        shown = subprocess.run(
            ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--dump-dom",
             "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND",
             f"--user-data-dir={self.scratch}/browser", probed.as_uri()],
            text=True, capture_output=True, check=True).stdout
        self.assertEqual(re.search("<title>(.*?)<", shown)[1], "8 drawn, 1 script")

    def test_reproduce_sets_a_users_programs_beside_the_paper(self):
        sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools/report"))
        import reproduce
        (self.scratch / "p").write_text(
            "format = 1\n[axes]\nprotocol = wt, wb, baseline, parallel, proactive\n"
            "[case a]\noptions = --workload ledger --ops 2\n"
            "[case b]\noptions = --workload random --ops 20\n")
        self.recxl(0, "sweep p --out programs")
        points = json.loads((self.scratch / "programs/sweep.json").read_text())["points"]
        times = [point["time_ns"] for point in points]
        mean = (times[0] / times[1] * times[5] / times[6]) ** 0.5
        programs = reproduce.load_programs(self.scratch / "programs")
        self.assertEqual(reproduce.paper_page.slowdowns(programs, "name", "Mine").rows[0],
                         ("Mine: wt over wb", "7.60×", f"{mean:.2f}×"))
        with self.assertRaisesRegex(reproduce.BadInput, "must have one axis"):
            reproduce.load_programs(self.scratch / "sweep")

    def test_a_folder_without_a_result_is_refused(self):
        self.assertIn("holds no result.json", self.recxl(2, "report moved"))
        (self.scratch / "result.json").write_text('{"format": 1}')
        self.assertIn("damaged", self.recxl(2, "report ."))


if __name__ == "__main__":
    if not all(importlib.util.find_spec(name) for name in ["matplotlib", "jinja2"]):
        print("skipped: it needs python3-matplotlib and python3-jinja2")
        sys.exit(77)
    unittest.main()
