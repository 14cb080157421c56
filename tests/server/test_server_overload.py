"""The running daemon among clients that break its limits, stop reading, flood, or leave."""
import json
import os
import pathlib
import resource
import signal
import socket
import subprocess
import sys
import threading
import time
import unittest

sys.dont_write_bytecode = True
sys.path.insert(0, str(pathlib.Path(__file__).parents[1] / 'support'))
from live import BUILD, SOURCE, Daemon, framed, pb, varint, wait_for  # noqa: E402

CODE = pb.Notice.DESCRIPTOR.fields_by_name['code'].enum_type.values_by_number
CELL = {'cells': [{'id': 1}]}


def slot(number):
    return {'slot': {'time': {'cell': 1, 'sfn': number // 20 % 1024, 'slot': number % 20}}}


def counter(client, name):
    return next(each.value for each in client.call(status={}).status.counters if each.name == name)


def descriptors(daemon):
    return len(os.listdir(f'/proc/{daemon.process.pid}/fd'))


def cpu_ticks(daemon):
    fields = pathlib.Path(f'/proc/{daemon.process.pid}/stat').read_text().split()
    return int(fields[13]) + int(fields[14])


class Overload(unittest.TestCase):
    def assert_dismissed(self, client, code, text):
        [notice] = client.read().notices
        self.assertEqual(CODE[notice.code].name, code)
        self.assertIn(text, notice.text)
        self.assertRaises((EOFError, ConnectionResetError), client.read)

    def assert_idle(self, daemon):
        before = cpu_ticks(daemon)
        time.sleep(0.3)
        self.assertLess(cpu_ticks(daemon) - before, 0.1 * os.sysconf('SC_CLK_TCK'))

    def test_frames_may_come_in_any_pieces(self):
        client = Daemon(self).connect()
        large = framed(request={'id': 2, 'hello': {'name': 'x' * 1000000}})
        for piece in (*(bytes([octet]) for octet in b'\0' + framed(request={'id': 1, 'sync': {}})), large[:2],
                      large[2:] + framed(request={'id': 3, 'sync': {}})):
            client.socket.sendall(piece)
        self.assertEqual([client.reply().id for _ in range(3)], [1, 2, 3])

    def test_a_frame_without_a_usable_length_ends_its_connection(self):
        daemon = Daemon(self)
        for octets, code, text in ((varint(2**20 + 1), 'CODE_LIMIT', '1048577 octets: the limit is 1048576'),
                                   (b'\xff' * 10, 'CODE_INVALID', 'varint')):
            client = daemon.connect()
            client.socket.sendall(octets)
            self.assert_dismissed(client, code, text)

    def test_each_socket_has_its_own_limit_on_connections(self):
        daemon = Daemon(self, {'limits': {'connections': 2}})
        first = daemon.connect()
        second = daemon.connect()
        self.assert_dismissed(daemon.connect(greet=False), 'CODE_LIMIT', 'has 2 connections')
        daemon.connect('phy').call(sync={})
        second.close()
        wait_for(lambda: first.call(status={}).status.connections == 2, 'the second to be gone')
        daemon.connect()

    def test_no_descriptors_is_an_error_and_no_spin(self):
        daemon = Daemon(self)
        client = daemon.connect()
        wait_for(lambda: client.call(status={}).status.connections == 1, 'the probes to be gone')
        hard = resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE)[1]
        used = {int(name) for name in os.listdir(f'/proc/{daemon.process.pid}/fd')}
        resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (min(set(range(999)) - used), hard))
        self.assert_dismissed(daemon.connect(greet=False), 'CODE_SYSTEM', 'Too many open files')
        resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (3, hard))
        waiting = daemon.connect(greet=False)
        self.assert_idle(daemon)
        client.call(sync={})
        resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (hard, hard))
        waiting.call(hello={})

    def test_a_client_that_does_not_read_stalls_only_itself(self):
        daemon = Daemon(self, {**CELL, 'limits': {'queue_bytes': 65536}})
        deaf, other = daemon.connect(), daemon.connect()
        before = other.call(status={}).status.resident_bytes
        count = 5000
        requests = b''.join(framed(request={'id': number, 'status': {}}) for number in range(count))
        deaf.socket.sendall(requests)
        for _ in range(100):
            other.call(sync={})
        self.assert_idle(daemon)
        self.assertLess(counter(other, 'requests_served'), count / 4)
        self.assertLess(other.call(status={}).status.resident_bytes - before, 3 << 20)
        self.assertEqual([deaf.reply().id for _ in range(300)], list(range(300)))

    def test_a_slow_subscriber_is_told_what_it_lost(self):
        daemon = Daemon(self, {**CELL, 'limits': {'queue_bytes': 65536}})
        slow, phy = daemon.connect(), daemon.connect('phy')
        slow.call(subscribe={'occasions': True, 'lead_slots': 100})
        for first in range(0, 200000, 20000):
            phy.send(*(slot(number) for number in range(first, first + 20000, 100)))
        phy.call(sync={})
        while not (notices := slow.read().notices):
            pass
        self.assertEqual(notices[0].kind, pb.Notice.KIND_DROPPED)

    def test_a_flood_of_configuration_waits_its_turn(self):
        daemon = Daemon(self, CELL)
        flooder, other = daemon.connect(), daemon.connect()
        daemon.process.send_signal(signal.SIGSTOP)
        flooder.socket.sendall(b''.join(
            framed(request={'add_ue': {'ue': {'id': number, 'rnti': number, 'cells': [{'cell': 1}]}}})
            for number in range(1, 3001)))
        other.socket.sendall(framed(request={'sync': {}}) + framed(request={'status': {}}))
        daemon.process.send_signal(signal.SIGCONT)
        other.reply()
        self.assertLess(other.reply().status.ues, 1000)
        wait_for(lambda: other.call(status={}).status.ues == 3000, 'the rest')

    def send_at_once(self, daemon, *pairs):
        daemon.process.send_signal(signal.SIGSTOP)
        for client, octets in pairs:
            client.socket.sendall(octets)
        daemon.process.send_signal(signal.SIGCONT)

    def test_a_long_frame_is_served_in_turns_and_its_request_last(self):
        daemon = Daemon(self, {**CELL, 'timing': {'turn_us': 1}})
        other, flooder = daemon.connect(), daemon.connect()
        events = [pb.ClientFrame(events=map(slot, range(first, first + 1500))) for first in (0, 1500)]
        body = b''.join(each.SerializeToString()
                        for each in (events[0], pb.ClientFrame(request={'status': {}}), events[1]))
        self.send_at_once(daemon, (flooder, varint(len(body)) + body),
                          (other, framed(request={'sync': {}}) + framed(request={'status': {}})))
        other.reply()
        seen = [{each.name: each.value for each in client.reply().status.counters}['slots_indicated']
                for client in (other, flooder)]
        self.assertLess(seen[0], 1000)
        self.assertEqual(seen[1], 3000)

    def test_a_client_makes_up_for_its_long_requests(self):
        daemon = Daemon(self, {**CELL, 'timing': {'turn_us': 1}})
        other, flooder = daemon.connect(), daemon.connect()
        heavy = {'set_cell': {'id': 2, 'phy': {'intended': [{'jer': '[' + '0,' * 10000 + '0]'}]}}}

        def all_went_first():
            before = counter(other, 'requests_refused')
            self.send_at_once(daemon, (flooder, framed(request=heavy) * 5),
                              (other, framed(events=[slot(0)]) * 20 + framed(request={'status': {}})))
            counters = {each.name: each.value for each in other.reply().status.counters}
            self.assertTrue(all(flooder.reply().HasField('error') for _ in range(5)))
            return counters['requests_refused'] - before == 5

        # Frame by frame in turn, they always would. A busy machine can make any one short frame look long.
        self.assertFalse(all(all_went_first() for _ in range(20)))

    def test_requests_that_would_take_long_are_refused(self):
        config = str(SOURCE / 'config/ue/32-port.json')
        ue = {'id': 1, 'rnti': 1, 'cells': [{'cell': 1, 'config': config}]}
        client = Daemon(self, {**CELL, 'ues': [ue]}).connect()
        client.send(slot(0))
        client.call(subscribe={'offers': {'slots': 16, 'k2': range(8)}})
        for text, request in (
            ('over 32768 values',
             {'change_ue': {'id': 1, 'configurations': [{'rrc': {'jer': json.dumps([0] * 32769)}}]}}),
            ('more than 8192 grants', {'offers': {'ue': 1, 'slots': 640, **slot(1)['slot']}}),
            ('their product may be 128', {'subscribe': {'offers': {'slots': 17, 'k2': range(8)}}}),
        ):
            error = client.ask(**request).error
            self.assertEqual(CODE[error.code].name, 'CODE_LIMIT', error.text)
            self.assertIn(text, error.text)

    def test_answers_say_when_a_snapshot_outgrows_the_frame(self):
        config = json.loads((SOURCE / 'config/ue/triggered.json').read_text())
        reports, states = config['csi-ReportConfigToAddModList'], config['aperiodicTriggerStateList']['setup']
        reports += [{**reports[0], 'reportConfigId': number} for number in range(4, 20)]
        entries = [{**states[0]['associatedReportConfigInfoList'][0], 'reportConfigId': number}
                   for number in range(4, 20)]
        states[:] = [{'associatedReportConfigInfoList': entries}] * 128
        daemon = Daemon(self, {'limits': {'frame_bytes': 1 << 18}, 'cells': [{'id': n} for n in range(1, 33)],
                               'ues': [{'id': 1, 'rnti': 1, 'cells': [{'cell': 1, 'config': 'large.json'}]}]},
                        start=False)
        (daemon.folder / 'large.json').write_text(json.dumps(config))
        daemon.start()
        client = daemon.connect()
        client.send(slot(0))
        rrc = {'uper': client.call(get_ue={'id': 1}).ue.cells[0].uper}
        ue = {'id': 2, 'rnti': 2, 'cells': [{'cell': n + 1, 'index': n} for n in range(28)]}
        state = client.call(add_ue={'ue': ue, 'configurations': [{'index': n, 'rrc': rrc}
                                                                 for n in range(28)]}).ue_state
        client.send({'commit': {'ue': 2, **slot(1)['slot'], 'silence': {'slots': 1, 'period_slots': 80}}})
        client.call(sync={})
        for answer in (state, client.pushes.committed[0]):
            self.assertEqual((answer.snapshot, answer.snapshot_left_out), (b'', True), answer)
        export = subprocess.run([BUILD / 'csictl', 'export-ue', '2', '--socket',
                                 daemon.folder / 'scheduler.sock'], capture_output=True, text=True)
        self.assertEqual((export.returncode, export.stdout), (1, ''))
        self.assertIn('limits.frame_bytes', export.stderr)

    def test_a_connection_without_a_hello_loses_its_place(self):
        daemon = Daemon(self, {'timing': {'hello_ms': 1000}})
        greeted = daemon.connect()
        self.assert_dismissed(daemon.connect(greet=False), 'CODE_LIMIT', 'no Hello came within 1000 ms')
        self.assertEqual(greeted.call(status={}).status.connections, 1)

    def test_a_flood_of_bad_events_costs_no_memory(self):
        daemon = Daemon(self)
        client, phy = daemon.connect(), daemon.connect('phy')
        flood = framed(events=[slot(0)] * 10000)

        def resident_after(frames):
            sender = threading.Thread(target=phy.socket.sendall, args=(flood * frames,))
            wanted = counter(client, 'events_refused') + 10000 * frames
            sender.start()
            wait_for(lambda: counter(client, 'events_refused') == wanted, 'the flood to pass')
            sender.join()
            return client.call(status={}).status.resident_bytes

        before = resident_after(5)
        self.assertLess(resident_after(30) - before, 1 << 20)

    def test_what_a_client_sent_before_it_left_is_applied(self):
        daemon = Daemon(self, CELL)
        stayer = daemon.connect()
        wait_for(lambda: stayer.call(status={}).status.connections == 1, 'the probes to be gone')
        before = descriptors(daemon)
        leaver, polite = daemon.connect(), daemon.connect()
        leaver.socket.sendall(b''.join(
            framed(events=[slot(number)], request={'sync': {}}) for number in range(4000)) + b'\x20cut')
        leaver.close()
        polite.socket.sendall(framed(request={'id': 8, 'sync': {}}))
        polite.socket.shutdown(socket.SHUT_WR)
        self.assertEqual(polite.reply().id, 8)
        daemon.wait_for_log('left within a frame')
        self.assertEqual(counter(stayer, 'slots_indicated'), 4000)
        wait_for(lambda: descriptors(daemon) == before, 'their descriptors to be closed')


if __name__ == '__main__':
    unittest.main()
