"""csictl replay against what a live daemon decided."""
import json
import os
import random
import resource
import signal
import subprocess
import unittest

from google.protobuf import json_format

from lab import CSICTL, Lab, csictl, harq, report, static_ue


def essence(decision):
    return (int(decision['ue']), decision['mcs'], decision['rank'], decision.get('effective_cqi'),
            round(decision['efficiency'], 4), decision.get('measured'))


class Replay(Lab):
    def record(self, controller):
        """Plays 40 frames of seeded reports and feedback. Returns the live decisions."""
        self.start(link_adaptation={'controller': controller}, recording={'path': 'input.rec'})
        self.gnb.call(subscribe={'decisions': True})
        for ue in 1, 2, 3:
            self.text('add-ue', '--file', self.file('ue', static_ue(ue)))
        dice = random.Random(8)
        for count in range(19, 800, 5):
            reports = [report(ue, count, dice.randint(4, 13), dice.randint(1, 2)) for ue in (1, 2, 3)]
            feedback = harq(dice.randint(1, 3), count, dice.randint(8, 20), dice.random() < 0.8)
            self.play(count, *(reports if count % 20 == 19 else [feedback]))
        self.daemon.stop()
        self.recording = self.daemon.folder / 'input.rec'
        return [essence(json_format.MessageToDict(decision, preserving_proto_field_name=True))
                for decision in self.gnb.pushes.decisions]

    def replay(self, *words):
        result = csictl('replay', self.recording, '--decisions', '--json', *words)
        self.assertEqual(result.returncode, 0, result.stderr)
        *lines, last = map(json.loads, result.stdout.splitlines())
        self.summary, self.warnings = last['summary'], result.stderr
        return [essence(line['decision']) for line in lines]

    def test_it_decides_as_the_daemon_did_or_as_another_controller_would_have(self):
        by_outer_loop = self.record('outer-loop')
        by_estimator = self.record('estimator')
        self.assertGreater(len(by_estimator), 120)
        self.assertNotEqual(by_estimator, by_outer_loop)
        self.assertEqual(self.replay(), by_estimator)
        self.assertEqual(self.warnings, '')
        [cell] = self.summary['cells']
        self.assertEqual(cell['decisions'], len(by_estimator))
        self.assertAlmostEqual(cell['mean_mcs'], sum(one[1][0] for one in by_estimator) / len(by_estimator))
        self.assertEqual(self.replay('--controller', 'outer-loop'), by_outer_loop)
        self.assertEqual(self.summary['controller'], 'outer_loop')
        self.assertEqual(self.replay('--ue', 2), [one for one in by_estimator if one[0] == 2])
        with open(self.recording, 'rb') as file:
            self.assertRegex(csictl('replay', '-', stdin=file).stdout, r'\nreports_used +120\n')

    def test_the_recording_of_a_crash_has_its_last_frame(self):
        self.start(static_ue(1), recording={'path': 'input.rec'}, timing={'heartbeat_ms': 250})
        resource.prlimit(self.daemon.process.pid, resource.RLIMIT_CORE, (0, 0))
        self.play(19, report(1, 19, cqi=5))
        self.daemon.process.send_signal(signal.SIGABRT)  # as systemd's watchdog does
        self.assertEqual(self.daemon.process.wait(), -signal.SIGABRT)
        self.daemon.process = None
        self.recording = self.daemon.folder / 'input.rec'
        self.replay()
        self.assertIn({'name': 'reports_used', 'value': 1}, self.summary['counters'])

    def test_a_terminal_gets_a_progress_bar(self):
        self.record('estimator')
        terminal, far_end = os.openpty()
        self.addCleanup(os.close, terminal)
        shown = b''
        with subprocess.Popen([CSICTL, 'replay', self.recording], stdout=subprocess.DEVNULL, stderr=far_end):
            os.close(far_end)
            while not shown.endswith(b'\033[K'):
                shown += os.read(terminal, 1 << 16)
        self.assertRegex(shown, rb'Replaying \[#+ +\] +5\d%.*\[#+\] 100%')

    def test_a_torn_recording_is_replayed_as_far_as_it_goes_and_a_damaged_one_refused(self):
        decided = self.record('estimator')
        whole = self.recording.read_bytes()
        for size in len(whole) // 2, len(whole) // 2 + 1:  # one of the two is within a record
            self.recording.write_bytes(whole[:size])
            replayed = self.replay()
            if self.summary['torn']:
                break
        self.assertIn('ends within record', self.warnings)
        self.assertTrue(0 < len(replayed) < len(decided))
        self.assertEqual(replayed, decided[:len(replayed)])
        for octets, cause in [(whole[:-1] + bytes([whole[-1] ^ 1]), 'damaged'), (b'{}', 'not a recording')]:
            self.recording.write_bytes(octets)
            result = csictl('replay', self.recording, stdin=subprocess.DEVNULL)
            self.assertEqual((result.returncode, result.stdout), (1, ''))
            self.assertIn(cause, result.stderr)


if __name__ == '__main__':
    unittest.main()
