"""The direction of includes and links. The argument is the build's folder."""

import sys
import tempfile
import unittest
from pathlib import Path

from glue import SOURCE
from layout import check_includes, check_links, check_table, read_links, source_files
from rules import MAY_INCLUDE

BUILD = Path(sys.argv.pop())
HEADERS = ["lib/libnode/msg.h", "lib/libtransport/link.h", "libreplog/unit.h", "cn_daemon/cn.h",
           "mn_daemon/mn.h", "switch_daemon/switch.h", "switch_daemon/state.h",
           "switch_daemon/server/server.h", "tools/engine/inproc.h", "tools/recxl/command.h",
           "proto/packet.h", "tests/support/test.h", "cn_daemon/core/core.h"]
NOT_ALLOWED = "does not allow"
HOST = "may not touch"


class TheTree(unittest.TestCase):
    maxDiff = None

    def test_the_table_keeps_the_design(self):
        self.assertEqual(check_table(), [])

    def test_the_includes_keep_to_the_table(self):
        self.assertIn("switch_daemon/fabric/fabric.c", source_files(SOURCE))
        self.assertEqual(check_includes(SOURCE), [])

    def test_no_libraries_link_each_other(self):
        graph = read_links((BUILD / "tests/layout/links.txt").read_text())
        self.assertIn("replog", graph["mn"])
        self.assertEqual(check_links(graph), [])


class MadeUpTrees(unittest.TestCase):
    def check(self, files):
        with tempfile.TemporaryDirectory(prefix="recxl-test-") as root:
            for path, text in {**dict.fromkeys(HEADERS, ""), **files}.items():
                Path(root, path).parent.mkdir(parents=True, exist_ok=True)
                Path(root, path).write_text(text)
            return check_includes(Path(root))

    def refuses(self, path, text, why):
        with self.subTest(path=path, text=text):
            complaints = self.check({path: text})
            self.assertEqual(len(complaints), 1, complaints)
            self.assertRegex(complaints[0], f"^{path}.*{why}")

    def test_what_is_allowed_passes(self):
        self.assertEqual(self.check({
            "mn_daemon/mn.c": '#include "mn.h"\n#include "libnode/msg.h" /* why */\n'
                              '#include "libreplog/unit.h"\n#include <stdlib.h>\n'
                              '/*\n#include <time.h>\n*/\n// #include "cn_daemon/cn.h"\n',
            "mn_daemon/main.c": '#include <signal.h>\n#include "libtransport/link.h"\n',
            "switch_daemon/fabric/fabric.c": '#include "switch_daemon/state.h"\n',
            "tests/unit/test_x.c": '#include <time.h>\n#include "tools/recxl/command.h"\n',
        }), [])

    def test_includes_against_the_direction(self):
        for path, header in [
            ("lib/libnode/a.c", "libreplog/unit.h"),
            ("cn_daemon/core/a.c", "mn_daemon/mn.h"),
            ("mn_daemon/main.c", "switch_daemon/switch.h"),
            ("switch_daemon/server/a.c", "cn_daemon/cn.h"),
            ("switch_daemon/fabric/a.c", "switch_daemon/server/server.h"),
            ("mn_daemon/a.h", "libtransport/link.h"),
            ("cn_daemon/guest/a.c", "tools/engine/inproc.h"),
            ("lib/libtransport/a.c", "tools/engine/inproc.h"),
            ("tools/engine/a.c", "tools/recxl/command.h"),
            ("tools/checker/a.c", "tools/recxl/command.h"),
            ("tools/checker/a.c", "mn_daemon/mn.h"),
            ("tools/checker/a.c", "libreplog/unit.h"),
            ("lib/libworker/a.c", "cn_daemon/cn.h"),
            ("libreplog/a.c", "proto/generated.pb-c.h"),
            ("tools/recxl/a.c", "tests/support/test.h"),
        ]:
            self.refuses(path, f'#include "{header}"\n', NOT_ALLOWED)

    def test_other_spellings(self):
        for text in ['#include "../cn_daemon/cn.h"', "#include <cn_daemon/cn.h>",
                     '#include "libnode/../../cn_daemon/cn.h"', "#include <../cn_daemon/cn.h>",
                     '  #  include"./cn_daemon//cn.h"', '#/**/include \\\n"cn_daemon/cn.h"',
                     "#include_next <cn_daemon/cn.h>", '#include "/usr/include/time.h"',
                     'char *a = "/*";\n#include "cn_daemon/cn.h"\nchar *b = "*/";']:
            self.refuses("mn_daemon/a.c", text, NOT_ALLOWED)
        self.refuses("mn_daemon/a.c", "#include HEADER", "only a plain name")
        self.refuses("mn_daemon/a.c", "#include <../include/time.h>", "needs no")
        self.refuses("mn_daemon/a.c", '#include "time.h"', HOST)

    def test_the_state_of_another_folder(self):
        for path in "tools/engine/a.c", "tests/unit/a.c":
            self.refuses(path, '#include "switch_daemon/state.h"', "private")
        for path in "cn_daemon/cn.c", "cn_daemon/replication/a.c":
            self.refuses(path, '#include "cn_daemon/core/core.h"', "private")

    def test_the_host_in_protocol_code(self):
        for path, header in [("cn_daemon/core/a.c", "signal.h"), ("libreplog/a.h", "sys/time.h"),
                             ("switch_daemon/a.c", "sys/socket.h"), ("proto/a.c", "netinet/in.h"),
                             ("mn_daemon/a.c", "event2/event.h"), ("workloads/ycsb/a.c", "time.h")]:
            self.refuses(path, f"#include <{header}>", HOST)

    def test_a_folder_without_a_row(self):
        for path in "a.c", "fourth_daemon/a.c", "mn_daemon/new/a.h", "tools/build/a.c":
            self.refuses(path, "", "no row")

    def test_builds_are_left_out(self):
        self.assertEqual(self.check({"build-sanitize/a.c": "", "out/CMakeCache.txt": "",
                                     "out/proto/a.c": "", ".cache/a.c": ""}), [])


class MadeUpTables(unittest.TestCase):
    def allowing(self, part, other):
        return check_table({row: f"{others} {other}" if row.split()[0] == part else others
                            for row, others in MAY_INCLUDE.items()})

    def test_a_cycle(self):
        self.assertIn("proto is on a cycle of includes", self.allowing("proto", "lib/libtransport"))
        self.assertIn("lib/libnode is on a cycle of includes",
                      self.allowing("lib/libnode", "libreplog"))

    def test_a_row_against_the_design(self):
        for part, other in [("cn_daemon", "mn_daemon"), ("mn_daemon", "switch_daemon"),
                            ("switch_daemon", "cn_daemon"), ("cn_daemon/guest", "tools/common"),
                            ("libreplog", "tools/common"), ("lib/libworker", "cn_daemon"),
                            ("tools/engine", "tools/recxl"), ("tools/checker", "libreplog")]:
            self.assertIn(f"{part} must never reach {other}", self.allowing(part, other))

    def test_a_way_round_through_another_part(self):
        self.assertIn("cn_daemon/main.c must never reach mn_daemon",
                      self.allowing("workloads", "mn_daemon"))

    def test_two_daemons_in_one_part(self):
        self.assertIn("cn_daemon must never reach mn_daemon",
                      check_table({"cn_daemon mn_daemon": ""}))

    def test_a_misspelt_part(self):
        self.assertEqual(self.allowing("proto", "libnode"),
                         ["the row of proto names libnode, which is no part"])

    def test_libraries_that_link_each_other(self):
        links = "cn worker;ZLIB::ZLIB\nworker node $<LINK_ONLY:cn>\nnode  \nrecxl cn\n"
        self.assertEqual(check_links(read_links(links)),
                         [f"{name} links itself, through other libraries"
                          for name in ["cn", "worker"]])


if __name__ == "__main__":
    unittest.main()
