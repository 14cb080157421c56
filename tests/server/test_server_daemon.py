"""The running daemon: its sockets, its shared memory, systemd, reloading, logs and metrics."""
import fcntl
import mmap
import os
import pathlib
import resource
import signal
import socket
import stat
import struct
import subprocess
import sys
import unittest

sys.dont_write_bytecode = True
sys.path.insert(0, str(pathlib.Path(__file__).parents[1] / 'support'))
from live import BUILD, PATIENCE_S, SOURCE, Client, Daemon, fetch, free_port, wait_for  # noqa: E402

NOW = {'cell': 1, 'sfn': 1, 'slot': 19}
FOUR_PORTS = str(SOURCE / 'config/ue/4-port.json')
LAB = {
    'cells': [{'id': 1}],
    'ues': [{'id': 7, 'rnti': 0x4601, 'cells': [{'cell': 1, 'config': FOUR_PORTS}]}],
}


def report(rnti=0x4601, count=11):
    return {'uci': {'time': NOW, 'rnti': rnti, 'part1_detection': 'DETECTION_UNCHECKED',
                    'part1': {'data': b'\xd7\x80', 'count': count}}}


class Sockets(unittest.TestCase):
    def test_a_report_on_one_socket_is_a_decision_on_the_other(self):
        daemon = Daemon(self, LAB)
        scheduler = daemon.connect()
        scheduler.call(subscribe={'decisions': True})
        daemon.connect('phy').send({'slot': {'time': NOW}}, report())
        decision = scheduler.read().decisions[0]
        self.assertEqual((decision.ue, decision.reported_rank, decision.cqi[0]), (7, 4, 12))
        daemon.stop()
        self.assertEqual(list(daemon.folder.glob('*.sock')), [])

    def test_each_has_its_mode_and_group(self):
        group = 4242 if os.geteuid() == 0 else os.getegid()
        daemon = Daemon(self, {'sockets': {'phy': {'mode': '0620', 'group': str(group)}}})
        scheduler, phy = ((daemon.folder / name).stat() for name in ('scheduler.sock', 'phy.sock'))
        self.assertEqual(stat.S_IMODE(scheduler.st_mode), 0o660)
        self.assertEqual((stat.S_IMODE(phy.st_mode), phy.st_gid), (0o620, group))

    def test_a_live_daemon_keeps_them_and_a_dead_one_does_not(self):
        daemon = Daemon(self, {'recording': {'path': 'input'}})
        first = daemon.connect().welcome.instance
        daemon.process.send_signal(signal.SIGSTOP)
        second = subprocess.run(daemon.command, capture_output=True, text=True, timeout=PATIENCE_S)
        daemon.process.send_signal(signal.SIGCONT)
        self.assertEqual(second.returncode, 1)
        self.assertIn('another daemon is serving', second.stderr)
        self.assertEqual(daemon.connect().welcome.instance, first)
        self.assertFalse((daemon.folder / 'input.1').exists())
        daemon.kill()
        daemon.start()
        self.assertNotEqual(daemon.connect().welcome.instance, first)
        self.assertTrue((daemon.folder / 'input.1').exists())

    def test_a_file_in_the_way_is_left_alone(self):
        daemon = Daemon(self, start=False)
        (daemon.folder / 'phy.sock').write_text('mine')
        result = subprocess.run(daemon.command, capture_output=True, text=True, timeout=PATIENCE_S)
        self.assertIn('is no socket', result.stderr)
        self.assertEqual([path.read_text() for path in daemon.folder.glob('*.sock')], ['mine'])

    def test_the_environment_names_them(self):
        daemon = Daemon(self, start=False)
        daemon.command = [BUILD / 'csid']
        environment = {name: value for name, value in os.environ.items() if name != 'CSID_PHY_SOCKET'}
        daemon.start(env={**environment, 'CSID_SOCKET': str(daemon.folder / 'mac.sock')})
        self.assertEqual(daemon.connect('mac').call(status={}).status.ues, 0)

    def test_readers_see_the_heartbeat_and_cannot_write(self):
        daemon = Daemon(self)
        self.assertEqual(daemon.connect().descriptors, [])
        [shm] = daemon.connect(table=True).descriptors
        self.assertTrue(fcntl.fcntl(shm, fcntl.F_GET_SEALS) & fcntl.F_SEAL_SEAL)
        self.assertRaises(PermissionError, mmap.mmap, shm, 4096)
        self.assertRaises(PermissionError, os.pwrite, shm, b'x', 0)
        self.assertRaises(PermissionError, os.ftruncate, shm, 0)
        with mmap.mmap(shm, 4096, prot=mmap.PROT_READ) as mapping:
            self.assertEqual(mapping[:8], b'CSIDTABL')
            header = slice(0, struct.unpack_from('=I', mapping, 12)[0])
            before = mapping[header]
            wait_for(lambda: mapping[header] != before, 'a heartbeat')


class Systemd(unittest.TestCase):
    def test_readiness_watchdog_reloading_and_stopping(self):
        daemon = Daemon(self, start=False)
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
            manager.bind(str(daemon.folder / 'notify'))
            manager.settimeout(PATIENCE_S)

            def expect(word):
                wait_for(lambda: word in manager.recv(4096).decode(), word)

            daemon.start(env={**os.environ, 'NOTIFY_SOCKET': manager.getsockname(),
                              'WATCHDOG_USEC': '400000'})
            for word in ('READY=1', 'WATCHDOG=1', 'WATCHDOG=1'):
                expect(word)
            daemon.process.send_signal(signal.SIGHUP)
            expect('RELOADING=1\nMONOTONIC_USEC=')
            expect('READY=1')
            daemon.stop()
            expect('STOPPING=1')

    def test_a_socket_is_taken_by_its_name_and_the_journal_gets_priorities(self):
        daemon = Daemon(self, start=False)
        log = daemon.folder / 'log'
        log.touch()
        with socket.socket(socket.AF_UNIX) as passed:
            passed.bind(str(daemon.folder / 'passed.sock'))
            passed.listen()
            daemon.command = ['sh', '-c', 'LISTEN_PID=$$ exec "$@" 3<&0', 'sh', *daemon.command]
            daemon.start(stdin=passed, env={**os.environ, 'LISTEN_FDS': '1', 'LISTEN_FDNAMES': 'scheduler',
                                            'JOURNAL_STREAM': f'{log.stat().st_dev}:{log.stat().st_ino}'})
        daemon.connect('passed').call(set_cell={'id': 1})
        daemon.stop()
        self.assertEqual([path.name for path in daemon.folder.glob('*.sock')], ['passed.sock'])
        self.assertIn('\n<6>cell 1 "" is added\n', daemon.log())


class Reloading(unittest.TestCase):
    def reload(self, daemon, settings, outcome):
        count = daemon.log().count(outcome)
        daemon.configure(settings)
        daemon.process.send_signal(signal.SIGHUP)
        daemon.wait_for_log(outcome, count + 1)

    def controller_of_new_ue(self, client, ue_id):
        client.call(add_ue={'ue': {'id': ue_id, 'rnti': ue_id, 'cells': [{'cell': 1}]}})
        return client.call(get_ue={'id': ue_id}).ue.cells[0].explanation.controller

    def test_a_good_file_is_applied_and_a_bad_one_changes_nothing(self):
        daemon = Daemon(self, LAB)
        client = daemon.connect()
        outer_loop = {**LAB, 'link_adaptation': {'controller': 'outer-loop'}}
        for bad in ({'log': {'levl': 'debug'}}, {'recording': {'path': 'absent/input'}},
                    {'ues': [{'id': 1, 'rnti': 1, 'cells': [{'cell': 9}]}]}):
            self.reload(daemon, {**outer_loop, **bad}, 'the old settings stay in force')
        self.assertIn('did you mean "level"?', daemon.log())
        self.assertEqual(self.controller_of_new_ue(client, 1), 1)
        self.reload(daemon, {**outer_loop, 'limits': {'ues': 10}}, 'the settings are reloaded')
        self.assertEqual(self.controller_of_new_ue(client, 2), 2)
        self.assertEqual(daemon.log().count('needs a restart'), 1)

    def test_static_cells_and_ues_follow_the_file(self):
        def file(cells, **rntis):
            return {'cells': cells, 'ues': [{'id': int(name[2]), 'rnti': rnti, 'cells': [{'cell': cell}]}
                                            for name, (cell, rnti) in rntis.items()]}

        def state():
            cells = {each.cell.id: each.cell.scs_khz for each in client.call(status={}).status.cells}
            return cells, {ue.id: ue.rnti for ue in client.call(list_ues={}).ues.ues}

        def generation(ue_id):
            return client.call(export_ue={'id': ue_id}).ue_state.generation

        cells = [{'id': 1}, {'id': 2}, {'id': 3}]
        daemon = Daemon(self, file(cells, ue1=(1, 11), ue2=(1, 12), ue3=(2, 13), ue4=(3, 14)))
        client = daemon.connect()
        client.call(add_ue={'ue': {'id': 9, 'rnti': 19, 'cells': [{'cell': 1}]}})
        untouched = generation(1)
        cells = [{'id': 1}, {'id': 2, 'scs_khz': 15}, {'id': 4}]
        good = {'ue1': (1, 11), 'ue2': (1, 22), 'ue3': (2, 13), 'ue5': (4, 15)}
        self.reload(daemon, file(cells, **good), 'the settings are reloaded')
        after = ({1: 30, 2: 15, 4: 30}, {1: 11, 2: 22, 3: 13, 5: 15, 9: 19})
        self.assertEqual((state(), generation(1)), (after, untouched))

        # Each of these files is good by itself, but the client's UEs are in its way.
        client.call(add_ue={'ue': {'id': 8, 'rnti': 18, 'cells': [{'cell': 4}]}})
        after[1][8] = 18
        for bad in (file(cells, ue1=(1, 19)), file(cells, ue9=(2, 1)), file(cells[1:]),
                    file([*cells[:2], {'id': 4, 'scs_khz': 60}], **good)):
            self.reload(daemon, bad, 'the old settings stay in force')
            self.assertEqual((state(), generation(1)), (after, untouched))
        self.assertIn('cell 1: it still has 1 UEs', daemon.log())

    def test_a_change_to_cells_alone_respects_the_clients_ues(self):
        daemon = Daemon(self, {'cells': [{'id': 1}]})
        client = daemon.connect()
        self.controller_of_new_ue(client, 1)
        self.reload(daemon, {'cells': [{'id': 2}, {'id': 1, 'scs_khz': 15}]}, 'cannot change while it has')
        self.assertEqual(len(client.call(status={}).status.cells), 1)
        self.reload(daemon, {'cells': [{'id': 2}, {'id': 1, 'name': 'north'}]}, 'the settings are reloaded')
        self.assertCountEqual([each.cell.name for each in client.call(status={}).status.cells], ['north', ''])

    def test_metrics_and_recording_come_and_go(self):
        daemon = Daemon(self, LAB)
        daemon.connect()
        port = free_port()
        self.reload(daemon, {**LAB, 'metrics': {'port': port}, 'recording': {'path': 'input'}}, 'reloaded')
        self.assertIn('\ncsid_recording 1\n', fetch(port)[1])
        self.assertIn(f'metrics are on 127.0.0.1 port {port}', daemon.log())
        self.reload(daemon, LAB, 'reloaded')
        self.assertRaises(ConnectionRefusedError, fetch, port)
        self.assertIn(b'CSUE', (daemon.folder / 'input').read_bytes())

    def test_metrics_move_to_an_overlapping_address_or_stay_where_they_were(self):
        port, mapped = free_port(), '::ffff:127.0.0.1'  # it overlaps 127.0.0.1, as 0.0.0.0 does
        try:
            with socket.socket(socket.AF_INET6) as probe:
                probe.bind((mapped, 0))
        except OSError:
            self.skipTest('no IPv6')
        daemon = Daemon(self, {'metrics': {'port': port}})
        daemon.connect()
        self.reload(daemon, {'metrics': {'port': port, 'address': mapped}}, 'reloaded')
        self.assertEqual(fetch(port)[0], 200)
        with socket.create_server(('127.0.0.1', 0)) as other:
            taken = other.getsockname()[1]
            for bad in ({'metrics': {'port': taken}}, {'recording': {'path': 'absent/input'}}):
                self.reload(daemon, bad, 'the old settings stay in force')
                self.assertEqual(fetch(port)[0], 200)


class Watching(unittest.TestCase):
    def test_metrics(self):
        port = free_port()
        daemon = Daemon(self, {**LAB, 'cells': [{'id': 1, 'name': 'a"b\\\n'}], 'metrics': {'port': port}})
        client = daemon.connect()
        client.send({'slot': {'time': NOW}}, report(), *(
            {'harq': {'ue': 7, 'time': NOW, 'mcs': mcs,
                      'outcome': 'OUTCOME_ACK' if mcs < 20 else 'OUTCOME_NACK'}}
            for mcs in (3, 4, 5, 27)))
        client.call(sync={})
        status, page = fetch(port)
        values = dict(line.rsplit(' ', 1) for line in page.splitlines() if not line.startswith('#'))
        expected = {
            'csid_uci_total{cell="1",outcome="decoded"}': '1',
            'csid_harq_total{cell="1",outcome="ack"}': '3',
            'csid_bler_ratio{cell="1"}': '0.25',
            'csid_mcs_bucket{cell="1",le="4"}': '2',
            'csid_mcs_sum{cell="1"}': '39',
            'csid_frame_seconds_bucket{socket="scheduler",le="+Inf"}': '3',
            'csid_queue_bytes{socket="scheduler",queue="output"}': '0',
            'csid_clients{socket="scheduler"}': '1',
        }
        self.assertEqual((status, {name: values.get(name) for name in expected}), (200, expected))
        self.assertRegex(page, r'csid_cell_info\{cell="1",name="a\\"b\\\\\\[^"\n]+",technology="nr"\} 1')
        self.assertEqual([fetch(port, '/')[0], fetch(port, method='DELETE')[0]], [404, 405])

    def test_nothing_listens_on_the_network_by_default(self):
        daemon = Daemon(self)
        daemon.connect()
        process = pathlib.Path(f'/proc/{daemon.process.pid}')
        unix = {line.split()[6] for line in (process / 'net/unix').read_text().splitlines()[1:]}
        targets = [os.readlink(path) for path in (process / 'fd').iterdir() if int(path.name) > 2]
        sockets = {target[8:-1] for target in targets if target.startswith('socket:')}
        self.assertGreaterEqual(len(sockets), 3)
        self.assertLessEqual(sockets, unix)

    def test_log_lines_name_their_subject_stay_text_and_are_limited(self):
        daemon = Daemon(self, {**LAB, 'log': {'lines_per_second': 3}})
        phy = daemon.connect('phy', name='l1\n\x1b[2J')
        phy.send({'slot': {'time': NOW}}, *[report(count=3)] * 500)
        daemon.wait_for_log('497 more lines about refused events were left out')
        lines = [line for line in daemon.log().splitlines() if 'Uci.part1' in line]
        self.assertEqual(len(lines), 3)
        self.assertIn('cell 1, slot 1.19, RNTI 0x4601', lines[0])
        self.assertRegex(lines[0], r'client \d+ "l1\\[^\x1b]+\[2J"')

    def test_a_log_that_nobody_reads_stalls_nothing(self):
        daemon = Daemon(self, {**LAB, 'log': {'lines_per_second': 100000}}, start=False)
        daemon.process = subprocess.Popen(daemon.command, stderr=subprocess.PIPE)
        self.addCleanup(daemon.process.stderr.close)
        (daemon.folder / 'log').touch()
        wait_for(lambda: b'is ready' in daemon.process.stderr.readline(), 'readiness')
        phy = Client(daemon.folder / 'phy.sock')
        self.addCleanup(phy.close)
        phy.call(hello={})
        phy.send(*[report(count=3)] * 2000)
        phy.call(sync={})
        self.assertEqual(len(phy.pushes.notices), 2000)

    def test_a_full_disk_ends_only_the_recording(self):
        daemon = Daemon(self, {**LAB, 'recording': {'path': 'input'}})
        client = daemon.connect()
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (20000, 20000))
        client.send(*[{'slot': {'time': NOW}}] * 3000)
        daemon.wait_for_log('File too large')
        self.assertEqual(client.call(status={}).status.ues, 1)
        self.assertLess((daemon.folder / 'input').stat().st_size, 20000)


if __name__ == '__main__':
    unittest.main()
