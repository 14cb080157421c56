#!/usr/bin/python3
"""A minimal scheduler that needs only csid's .proto files, protoc and python3-protobuf.

It runs one cell and one UE for 100 ms of radio time. The PHY and the UE are stand-ins.
"""
import argparse
import importlib
import os
import pathlib
import socket
import subprocess
import sys
import tempfile
from typing import Any

CELL = 1000  # it is reset and removed, so choose one that nobody else uses
UE = 1001
SLOTS_PER_FRAME = 20
SLOTS = 200
REPORT = bytes([0xd7, 0x80])  # rank 4 and CQI 12 under the 4-port example


def load_protocol(folder: pathlib.Path) -> Any:
    files = sorted(folder.glob('csid/v1/*.proto'))
    if not files:
        sys.exit(f'scheduler: {folder} holds no csid/v1/*.proto')
    with tempfile.TemporaryDirectory() as generated:
        subprocess.run(['protoc', f'-I{folder}', f'--python_out={generated}', *files], check=True)
        sys.path.insert(0, generated)
        return importlib.import_module('csid.v1.csid_pb2')


class Connection:
    """Frames on the scheduler's socket, each preceded by its length as a varint."""

    def __init__(self, protocol: Any, path: str) -> None:
        self.protocol = protocol
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(path)
        self.input = self.socket.makefile('rb')

    def send(self, frame: Any) -> None:
        body = frame.SerializeToString()
        size, head = len(body), bytearray()
        while size >= 0x80:
            head.append(size & 0x7f | 0x80)
            size >>= 7
        self.socket.sendall(head + bytes([size]) + body)

    def receive(self) -> Any:
        size = shift = 0
        while octet := self.input.read(1):
            size |= (octet[0] & 0x7f) << shift
            shift += 7
            if octet[0] < 0x80:
                return self.protocol.DaemonFrame.FromString(self.input.read(size))
        sys.exit('scheduler: csid has closed the connection')

    def call(self, *events: dict[str, Any], **request: Any) -> Any:
        """Sends the events and a request. Returns all that came up to its reply, as one frame."""
        self.send(self.protocol.ClientFrame(events=events, request=request))
        came = self.protocol.DaemonFrame()
        while not came.HasField('reply'):
            came.MergeFrom(self.receive())
        if came.reply.HasField('error'):
            sys.exit(f'scheduler: {came.reply.error.text}')
        for notice in came.notices:
            print(f'csid: {notice.text}', file=sys.stderr)
        return came


def run(csid: Connection, jer: str) -> None:
    csid.call(hello={'name': 'scheduler.py'})
    csid.call(set_cell={'id': CELL, 'scs_khz': 30})
    csid.call(reset_cell={'cell': CELL})  # of whatever an earlier run has left
    ue = {'id': UE, 'rnti': 0x4601, 'cells': [{'cell': CELL, 'mcs_table': 'MCS_TABLE_QAM256'}]}
    csid.call(add_ue={'ue': ue, 'configurations': [{'rrc': {'jer': jer}}], 'disable_faulty_reports': True})
    csid.call(subscribe={'cells': [CELL], 'decisions': True, 'occasions': True})

    due: dict[tuple[int, int], Any] = {}  # pushed some slots ahead
    decision = None
    for count in range(SLOTS):
        sfn, slot = divmod(count, SLOTS_PER_FRAME)
        now = {'cell': CELL, 'sfn': sfn, 'slot': slot}
        events: list[dict[str, Any]] = [{'slot': {'time': now, 'restart': count == 0}}]
        for occasion in due.pop((sfn, slot), []):
            size = occasion.part1_bits
            bits = {'data': (REPORT + bytes(size))[:(size + 7) // 8], 'count': size}
            detection = 'DETECTION_CRC_PASSED' if size > 11 else 'DETECTION_UNCHECKED'  # too short for a CRC
            events.append({'uci': {'time': now, 'rnti': occasion.rnti, 'part1': bits,
                                   'part1_detection': detection}})
        if decision is not None and decision.cqi:
            mcs = decision.mcs[0]
            if slot == 0:
                print(f'SFN {sfn}: CQI {decision.cqi[0]}, rank {decision.rank}, MCS {mcs}')
            outcome = 'OUTCOME_ACK' if mcs <= 20 else 'OUTCOME_NACK'  # the UE decodes all up to MCS 20
            events.append({'harq': {'ue': UE, 'time': now, 'outcome': outcome, 'mcs': mcs,
                                    'rank': decision.rank}})

        came = csid.call(*events, sync={})  # the sync stands in for the wait until the radio's next slot
        for schedule in came.schedules:
            due[schedule.time.sfn, schedule.time.slot] = schedule.occasions
        if came.decisions:
            decision = came.decisions[-1]
    csid.call(remove_cell={'cell': CELL, 'with_ues': True})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('config', type=pathlib.Path, help='a CSI-MeasConfig in JER, such as 4-port.json')
    parser.add_argument('--proto', type=pathlib.Path, default='/usr/share/csid/proto',
                        help='the folder that holds csid/v1/*.proto (default: %(default)s)')
    parser.add_argument('--socket', default=os.environ.get('CSID_SOCKET', '/run/csid/scheduler.sock'),
                        help="csid's scheduler socket (default: %(default)s)")
    options = parser.parse_args()
    try:
        run(Connection(load_protocol(options.proto), options.socket), options.config.read_text())
    except OSError as error:
        sys.exit(f'scheduler: {error.filename or options.socket}: {error.strerror}')


if __name__ == '__main__':
    main()
