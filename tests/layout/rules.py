"""Which part of the source may include which. test_layout.py holds the tree to these tables."""

# Each row is a part, and the other parts that it may include. Every part may include lib/libnode.
# A part is one or more folders, which may include each other, and goes by the name of the first.
# A sub-folder has to be listed too. A file that is listed does not belong to its folder's part.
MAY_INCLUDE = {
    "lib/libnode lib/libnode/config": "",
    "lib/libworker": "",
    "libreplog": "",
    "proto": "",
    "lib/libtransport": "proto",

    "cn_daemon/cache": "",
    "cn_daemon/core": "cn_daemon/cache lib/libworker libreplog",
    "cn_daemon/replication": "cn_daemon/core",
    "cn_daemon/recovery": "cn_daemon/cache cn_daemon/core libreplog",
    "cn_daemon": "cn_daemon/cache cn_daemon/core cn_daemon/recovery lib/libworker libreplog",
    "cn_daemon/guest": "cn_daemon/core lib/libtransport lib/libworker",
    "cn_daemon/main.c": "cn_daemon lib/libtransport workloads",

    "mn_daemon": "libreplog",
    "mn_daemon/main.c": "mn_daemon lib/libtransport",

    "switch_daemon switch_daemon/control switch_daemon/fabric switch_daemon/stats":
        "lib/libworker libreplog",
    "switch_daemon/server": "switch_daemon lib/libtransport proto",
    "switch_daemon/main.c": "switch_daemon/server",

    "workloads workloads/ledger workloads/litmus workloads/random workloads/ycsb": "lib/libworker",
    "workloads/kernels": "",
    "examples examples/replog examples/workload": "lib/libworker libreplog",

    "tools/common": "",
    "tools/checker": "",
    "tools/engine":
        "cn_daemon cn_daemon/core cn_daemon/guest mn_daemon switch_daemon switch_daemon/server "
        "lib/libtransport lib/libworker proto workloads tools/checker tools/common",
    "tools/recxl tools/recxl/litmus tools/recxl/sweep tools/recxl/torture tools/recxl/trace":
        "cn_daemon switch_daemon switch_daemon/server lib/libtransport workloads tools/common "
        "tools/engine",
    "tools/recxl-cc/rewriter": "cn_daemon/guest lib/libworker tools/common",
    "tools/recxl-cc/driver": "tools/recxl-cc/rewriter tools/common cn_daemon/guest",
    "tools/recxl-cc/support tools/recxl-cc/include tools/recxl-cc/include/bits": "cn_daemon/guest",
    "tools/recxl-cc/support/openmp": "tools/recxl-cc/support cn_daemon/guest",
}

# What no change to that table may allow, not even through other parts. These cover sub-folders.
NEVER = {
    "cn_daemon": "mn_daemon switch_daemon tools",
    "mn_daemon": "cn_daemon switch_daemon tools",
    "switch_daemon": "cn_daemon mn_daemon tools",
    "lib": "cn_daemon mn_daemon switch_daemon tools",
    "libreplog": "cn_daemon mn_daemon switch_daemon tools",
    "proto": "cn_daemon mn_daemon switch_daemon tools",
    "workloads": "tools",
    "tools/engine": "tools/recxl",
    # A checker that shared code with recovery could share its mistakes.
    "tools/checker": "cn_daemon mn_daemon switch_daemon libreplog tools/recxl",
}

# The headers that hold a folder's own state, as shell patterns, and who may include them even so.
PRIVATE_HEADERS = ("*/state.h cn_daemon/core/core.h cn_daemon/core/access.h "
                   "cn_daemon/core/store_entry.h")
MAY_SEE_ALL = "tests/safeguards"

# The system's headers for sockets, signals, libevent and the real clock, as shell patterns.
HOST_HEADERS = ("sys/socket.h sys/un.h netinet/* arpa/* net/* netdb.h "
                "signal.h sys/signal.h sys/signalfd.h csignal "
                "event.h event2/* "
                "time.h sys/time.h sys/times.h sys/timeb.h sys/timerfd.h ctime chrono")

# Only these, and all below them, may include those. The rest must give the same run on every host.
MAY_TOUCH_HOST = ("lib/libtransport tools switch_daemon/server cn_daemon/guest workloads/kernels "
                  "cn_daemon/main.c mn_daemon/main.c switch_daemon/main.c tests")
