"""A CN's link goes through a relay, which keeps its frames or spells them another way."""

import socket
import struct
import subprocess
import sys
import threading
import unittest
from pathlib import Path

from glue import SOURCE, ScratchTest, PATIENCE_S, wait_for

BIN = Path(sys.argv[1]).resolve() / "bin"
RUN = ["--workload", "ledger", "--ops", "5", "--cns", "3", "--mns", "1", "--cores", "1",
       "--replicas", "2", "--transport", "unix", "--kill", "cn2@3us"]
FRAME, COUNTERS, MSGS = 4, 8, 9
UNKNOWN_FIELDS = b"\xc0\x3e\x01" b"\xc5\x3eabcd" b"\xc2\x3e\x02ab"


def varint(data, at):
    """The bytes of the varint that starts there."""
    end = next(i for i in range(at, len(data)) if data[i] < 0x80)
    return data[at:end + 1]


def number(encoded):
    return sum((byte & 0x7f) << 7 * i for i, byte in enumerate(encoded))


def delimited(field, contents):
    """The length is padded to three bytes, which protobuf allows."""
    size = len(contents)
    length = bytes([size & 0x7f | 0x80, size >> 7 & 0x7f | 0x80, size >> 14])
    return bytes([field << 3 | 2]) + length + contents


def respell(frame):
    """The same Frame with its counters unpacked, and unknown fields in it and in each message."""
    out, at = UNKNOWN_FIELDS, 0
    while at < len(frame):
        tag, head = frame[at], varint(frame, at + 1)
        start = at + 1 + len(head)
        end = start + (number(head) if tag & 7 == 2 else 0)
        if tag >> 3 == COUNTERS:
            while start < end:
                out += bytes([COUNTERS << 3]) + varint(frame, start)
                start += len(varint(frame, start))
        elif tag >> 3 == MSGS:
            out += delimited(MSGS, UNKNOWN_FIELDS + frame[start:end])
        else:
            out += frame[at:end]
        at = end
    return out


def relay(source, sink, change):
    with source.makefile("rb") as packets:
        try:
            while head := packets.read(5):
                size, kind = struct.unpack("<IB", head)
                body = packets.read(size)
                body = change(body) if kind == FRAME else body
                sink.sendall(struct.pack("<IB", len(body), kind) + body)
            sink.shutdown(socket.SHUT_WR)
        except OSError:
            pass  # one end has left, at the end of the run


class CapturedFrames(ScratchTest):
    def start(self, *command):
        process = subprocess.Popen([BIN / command[0], *command[1:]], cwd=self.scratch,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def run_with_cn0_behind(self, change):
        switch = self.start("switch_daemon", *RUN, "--listen", "unix:switch", "--out", "run")
        wait_for((self.scratch / "run/address").exists, "the switch listens")
        with socket.socket(socket.AF_UNIX) as listener, socket.socket(socket.AF_UNIX) as up:
            listener.bind(str(self.scratch / "relay"))
            listener.listen()
            listener.settimeout(PATIENCE_S)
            self.start("cn_daemon", "--switch", "unix:relay", "--id", "cn0")
            for name in ("cn1", "cn2", "mn0"):
                self.start(f"{name[:2]}_daemon", "--switch", "unix:switch", "--id", name)
            up.connect(str(self.scratch / "switch"))
            with listener.accept()[0] as down:
                relays = [threading.Thread(target=relay, args=(*ends, change), daemon=True)
                          for ends in ((down, up), (up, down))]
                for each in relays:
                    each.start()
                self.assertEqual(switch.wait(PATIENCE_S), 0)
                for each in relays:
                    each.join(PATIENCE_S)
        return self.result("run")

    def test_protoc_reads_them_in_the_papers_words(self):
        frames = []
        self.run_with_cn0_behind(lambda frame: frames.append(frame) or frame)
        # Frames in a row read as one, with all of their messages.
        decode = ["protoc-c", "--decode=control.Frame", "proto/control.proto"]
        text = subprocess.check_output(decode, input=b"".join(frames), cwd=SOURCE).decode()
        self.assertNotRegex(text, r"(?m)^ *\d+[: ]")  # a field that the .proto does not know
        flat = " ".join(text.split())
        for message in (
            r"MemRd src: cn0 dst: mn0 line: \d+ rtt_start_ps: \d+ exclusive: true }",
            r"Cmp_E src: mn0 dst: cn0 line: \d+ version: \d+ rtt_start_ps: \d+ mem_data: true",
            r"REPL src: cn0 dst: cn1 epoch: 0 core: 0 seq: 0 store_index: \d+ line: \d+ byte_mask:",
            r"REPL_ACK src: cn1 dst: cn0 epoch: 0 core: 0 seq: 0 store_index: \d+ line: \d+ }",
            r"VAL src: cn0 dst: cn1 epoch: 0 core: 0 seq: 0 line: \d+ timestamp: 0 version: \d+ }",
            r"MSI src: switch dst: cn0 epoch: 1 members: 3 placed_epoch: 0 placed_members: 7",
            r"FetchLatestVers src: mn0 dst: cn0 epoch: 1 total_lines: \d+ wanted { line: \d+",
        ):
            self.assertRegex(flat, "opcode: " + message)

    def test_another_spelling_of_the_same_frames_gives_the_same_run(self):
        result = self.run_with_cn0_behind(respell)
        self.here(BIN / "recxl", "run", *RUN, "--engine", "inproc", "--out", "plain")
        plain = self.result("plain")
        self.assertEqual([each["failed"] for each in result["recoveries"]], [["cn2"]])
        self.assertEqual(result["digest"], plain["digest"])
        self.assertEqual(result["counters"], plain["counters"])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
