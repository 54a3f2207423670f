"""Every relative link, anchor and source path in the manual leads somewhere."""

import re
import sys
import unittest

from glue import SOURCE

PAGES = [SOURCE / "README.md", SOURCE / "CONTRIBUTING.md", *sorted(SOURCE.glob("docs/*.md"))]
CODE_BLOCK = re.compile(r"^```.*?^```", re.M | re.S)
# Such a path starts with one of the top folders. It is not the tail of a longer path or a URL.
TOP_FOLDERS = ("cn_daemon|mn_daemon|switch_daemon|libreplog|proto|lib|workloads|tools|tests|scripts"
               "|docs|examples|deploy|\\.ci")
SOURCE_PATH = re.compile(rf"(?<![\w/.$-])(?:{TOP_FOLDERS})/[\w./+-]*")
# These are under the prefix of an installation, in another project, and for the reader to write.
ELSEWHERE = {"lib/recxl/", "tests/non-mixed-size", "cn_daemon/replication/bounded.c"}


def anchors(page):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", CODE_BLOCK.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", CODE_BLOCK.sub("", page.read_text()))
    return [target for target in targets if "://" not in target]


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


class Manual(unittest.TestCase):
    maxDiff = None

    def test_links_and_anchors_exist(self):
        found = [(page, link) for page in PAGES for link in links(page)]
        self.assertGreater(len(found), 100)
        self.assertEqual([f"{page.name}: {link}" for page, link in found
                          if not leads_somewhere(page, link)], [])

    def test_source_paths_exist(self):
        found = [(page, path.rstrip(".")) for page in PAGES
                 for path in SOURCE_PATH.findall(page.read_text())]
        self.assertGreater(len(found), 100)
        self.assertEqual([f"{page.name}: {path}" for page, path in found
                          if path not in ELSEWHERE and not (SOURCE / path).exists()], [])

    def test_the_readme_lists_every_page(self):
        pages = {f"docs/{page.name}" for page in SOURCE.glob("docs/*.md")}
        self.assertEqual(pages - set(links(SOURCE / "README.md")), set())

    def test_the_pages_that_sources_point_to_exist(self):
        pointers = {(source.name, link) for suffix in ("c", "h", "py", "proto")
                    for folder in TOP_FOLDERS.split("|")
                    for source in (SOURCE / folder).rglob(f"*.{suffix}")
                    for link in re.findall(r"docs/[\w-]+\.md(?:#[\w-]+)?", source.read_text())}
        self.assertGreater(len(pointers), 10)
        self.assertEqual([pointer for pointer in pointers
                          if not leads_somewhere(SOURCE / "README.md", pointer[1])], [])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
