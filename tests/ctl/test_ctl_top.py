"""csictl top, as JSON and on a pseudo-terminal."""
import fcntl
import json
import os
import select
import signal
import struct
import subprocess
import termios
import unittest

import live
from lab import Lab, harq, report, static_ue


class Top(Lab):
    top = None

    def test_rates_follow_the_counters_and_start_anew_with_the_daemon(self):
        self.start(static_ue(1))
        top = self.spawn('top', '--json', '--interval', '0.05', stdout=subprocess.PIPE, text=True)

        def until(condition):
            return live.wait_for(lambda: condition(sample := json.loads(top.stdout.readline())) and sample,
                                 'a sample')

        self.assertEqual(until(bool)['cells'], [{'id': 1, 'name': 'north', 'ues': 1}])
        self.play(19, report(1, 19, 9), *(harq(1, 16 + i, 5, i > 0) for i in range(4)))
        [cell] = until(lambda sample: sample['cells'][0]['reports_per_s'])['cells']
        self.assertAlmostEqual(cell['acks_per_s'] / cell['nacks_per_s'], 3, delta=0.2)
        self.assertEqual(cell['reports_per_s'], cell['nacks_per_s'])
        self.daemon.kill()
        until(lambda sample: 'error' in sample)
        self.daemon.start()
        self.assertNotIn('slots_per_s', until(lambda sample: 'cells' in sample)['cells'][0])

    def test_the_screen_needs_a_terminal(self):
        self.start()
        self.assertIn('--json', self.refusal('top', status=2))

    def resize(self, lines, columns):
        fcntl.ioctl(self.terminal, termios.TIOCSWINSZ, struct.pack('4H', lines, columns, 0, 0))
        if self.top:
            self.top.send_signal(signal.SIGWINCH)

    def expect(self, text):
        """Ctrl-L has the whole screen drawn again, where ncurses would send only differences."""
        shown = bytearray()

        def is_shown():
            while select.select([self.terminal], [], [], 0.02)[0]:
                shown.extend(os.read(self.terminal, 1 << 16))
            os.write(self.terminal, b'\f')
            return text in shown

        live.wait_for(is_shown, text)
        return shown

    def test_the_screen_sorts_scrolls_resizes_and_outlives_the_daemon(self):
        self.start(*map(static_ue, range(1, 601)), cells=[{'id': 1, 'name': '\033]0;x\007'}])
        self.terminal, far_end = os.openpty()
        self.addCleanup(os.close, self.terminal)
        self.addCleanup(os.close, far_end)
        self.resize(24, 80)
        surroundings = {name: value for name, value in os.environ.items() if name not in ('LINES', 'COLUMNS')}
        self.top = self.spawn('top', '--interval', '0.1', stdin=far_end, stdout=far_end,
                              env={**surroundings, 'TERM': 'vt100'})
        self.expect(b'0x4601')
        self.assertNotIn(b'\033]', self.expect(b'1-17 of 600 by ue'))
        os.write(self.terminal, b'r')
        self.expect(b'0x4858')
        os.write(self.terminal, b'>\033OB')
        self.expect(b'2-18 of 600 by rnti')
        self.resize(2, 10)
        self.expect(b'csid')
        self.resize(40, 120)
        self.expect(b'2-34 of 600')
        self.daemon.kill()
        self.expect(b'Waiting for csid')
        self.daemon.start()
        self.expect(b'of 600 by rnti')
        os.write(self.terminal, b'q')
        self.assertEqual(self.top.wait(live.PATIENCE_S), 0)


if __name__ == '__main__':
    unittest.main()
