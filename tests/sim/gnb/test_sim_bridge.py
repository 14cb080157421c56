"""link-bridge, with the real daemon."""
import os
import subprocess
import unittest

BRIDGE = os.path.join(os.environ["BUILD_DIR"], "tests", "link-bridge")


def play(*lines):
    return subprocess.run([BRIDGE], input="\n".join(lines) + "\n", capture_output=True, encoding="utf-8")


class BridgeTest(unittest.TestCase):
    def test_the_mcs_follows_cqi_and_then_harq(self):
        feedback = [f"harq {slot} 3 -1 20 -1 20 0" for slot in range(8, 20)]
        done = play("start 3 80", "cqi 8 3 12 12", "mcs 8", *feedback, "mcs 23")
        self.assertEqual(done.returncode, 0, done.stderr)
        weak, strong, twin, _, idle, failing = map(int, done.stdout.split())
        # In CQI table 2, CQI 3 has the efficiency of MCS 3, and CQI 12 that of MCS 21.
        self.assertLessEqual(weak, 4)
        self.assertIn(strong, range(16, 23))
        self.assertEqual(twin, strong)
        self.assertLess(failing, idle)

    def test_a_bad_line_is_named(self):
        done = play("start 1 20", "cqi 8 16")
        self.assertEqual(done.returncode, 1)
        self.assertIn('line 2: CQI "16"', done.stderr)


if __name__ == "__main__":
    unittest.main()
