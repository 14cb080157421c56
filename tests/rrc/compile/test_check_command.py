"""csictl check, as a user runs it."""
import json
import os
import subprocess
import unittest

CSICTL = os.path.join(os.environ["BUILD_DIR"], "csictl")
EXAMPLES = os.path.join(os.environ["SOURCE_DIR"], "config", "ue")
FOUR_PORTS = os.path.join(EXAMPLES, "4-port.json")


def check(*arguments, delta=None):
    return subprocess.run([CSICTL, "check", *arguments], input=json.dumps(delta), capture_output=True,
                          text=True, timeout=60)


class Check(unittest.TestCase):
    def test_every_example_is_valid_on_a_wide_bwp(self):
        for name in (name for name in os.listdir(EXAMPLES) if not name.startswith("lte-")):
            result = check(os.path.join(EXAMPLES, name))
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertIn("Valid on BWP 0:273 at 30 kHz", result.stdout)

    def test_a_periodic_report_has_a_size_and_no_z(self):
        report, = json.loads(check(FOUR_PORTS, "--json").stdout)["reports"]
        # Two bits of RI, three of i1,1, two of i2 (or of i1,3 and i2), and the CQI.
        self.assertEqual((report["part1_bits"], report["part2_max_bits"]), (11, 0))
        self.assertEqual(report["priority"], 3 * 3072 + 1536)
        self.assertEqual((report["cpus"], report["active_ports"]), (1, 4))
        self.assertNotIn("z", report)

    def test_the_serving_cell_counts_in_the_priority(self):
        report, = json.loads(check(FOUR_PORTS, "--serving-cell", "2", "--json").stdout)["reports"]
        self.assertEqual(report["priority"], 3 * 3072 + 1536 + 2 * 48)

    def test_later_files_are_deltas(self):
        result = check(FOUR_PORTS, "-", "--json", delta={"csi-ReportConfigToReleaseList": [0]})
        self.assertEqual(json.loads(result.stdout)["reports"], [])
        result = check(FOUR_PORTS, "-", "--json", delta={"nzp-CSI-RS-ResourceToReleaseList": [0]})
        self.assertEqual((result.returncode, json.loads(result.stdout)["reports"]), (1, []))
        self.assertIn("standard input: NZP CSI-RS set 0", result.stderr)

    def test_a_bad_bwp_or_spacing_is_wrong_usage(self):
        for option, value in ("--bwp", "273"), ("--bwp", "0:276"), ("--bwp", ":4"), ("--scs", "240"):
            result = check(FOUR_PORTS, option, value)
            self.assertEqual(result.returncode, 2, value)
            self.assertIn(option, result.stderr)


if __name__ == "__main__":
    unittest.main()
