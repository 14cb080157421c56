"""A cell with a scheduler and a PHY on a running csid, for tests that use only the protocol."""
import unittest

import live

CELL = 1
DDDSU = {'patterns': [{'period_slots': 5, 'dl_slots': 3, 'dl_symbols': 10, 'ul_slots': 1, 'ul_symbols': 2}]}


def example(name):
    return {'jer': (live.SOURCE / 'config/ue' / name).read_text()}


def bits(digits):
    digits = digits.replace(' ', '')
    size = (len(digits) + 7) // 8
    return {'data': int(digits.ljust(8 * size, '0'), 2).to_bytes(size, 'big'), 'count': len(digits)}


class SystemTest(unittest.TestCase):
    frame_slots = 20

    def start(self, **cell):
        daemon = live.Daemon(self)
        self.mac, self.phy = daemon.connect(), daemon.connect('phy')
        self.mac.call(set_cell={'id': CELL, **cell})
        self.mac.call(subscribe={'received': True, 'notices': True})
        self.now = -1
        self.run_to(0)

    def time(self, slot):
        return {'cell': CELL, 'sfn': slot // self.frame_slots % 1024, 'slot': slot % self.frame_slots}

    def slot_of(self, time):
        return time.sfn * self.frame_slots + time.slot

    def add(self, ue, name, capabilities=None, **serving):
        return self.mac.call(
            add_ue={
                'ue': {
                    'id': ue,
                    'rnti': ue,
                    'cells': [{'cell': CELL, **serving}],
                    'capabilities': capabilities,
                },
                'configurations': [{'rrc': example(name)}],
            }
        )

    def run_to(self, slot):
        self.phy.send(*({'slot': {'time': self.time(n)}} for n in range(self.now + 1, slot + 1)))
        self.phy.call(sync={})
        self.now = slot

    def schedule(self, slot):
        return self.mac.call(schedule={'time': self.time(slot)}).schedule

    def decision(self, ue):
        return self.mac.call(decision={'ue': ue, 'cell': CELL}).decision

    def send(self, ue, slot, part1=None, part2=None, detection='DETECTION_CRC_PASSED'):
        """What csid made of it, or None."""
        self.run_to(slot)
        uci = {
            'time': self.time(slot),
            'rnti': ue,
            'part1_detection': detection,
            'part1': part1 and bits(part1),
        }
        if part2:
            uci.update(part2=bits(part2), part2_detection=detection)
        del self.mac.pushes.received[:]
        self.phy.send({'uci': uci})
        self.phy.call(sync={})
        self.mac.call(sync={})
        return self.mac.pushes.received[-1] if self.mac.pushes.received else None

    def commit(self, ue, slot, **kind):
        self.mac.send({'commit': {'ue': ue, 'time': self.time(slot), 'sequence': 1, **kind}})
        self.mac.call(sync={})
        return self.mac.pushes.committed[-1]
