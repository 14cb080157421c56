"""csictl cqi, tbs and gains, as a user calls them."""
import json
import os
import subprocess
import unittest


def csictl(line):
    program = os.path.join(os.environ["BUILD_DIR"], "csictl")
    return subprocess.run([program, *line.split()], capture_output=True, text=True, check=False)


def answer(line):
    return json.loads(csictl(line + " --json").stdout)


class Commands(unittest.TestCase):
    def test_a_cqi_has_its_row_its_target_and_its_block(self):
        cqi = answer("cqi --table table3 --index 7 --prbs 4")
        self.assertEqual((cqi["qm"], cqi["code_rate_x1024"], cqi["bler_target"]), (2, 449, 1e-5))
        self.assertEqual(cqi["reference"]["tbs"], 432)
        self.assertIn("16QAM, code rate 616/1024, efficiency 2.4063", csictl("cqi --index 9").stdout)

    def test_cqi_0_stands_for_no_block(self):
        cqi = answer("cqi --index 0")
        self.assertTrue(cqi["out_of_range"])
        self.assertIsNone(cqi["reference"])

    def test_a_reserved_mcs_has_no_size(self):
        self.assertEqual(answer("tbs --mcs 0 --prbs 10")["tbs"], 304)
        refusal = csictl("tbs --mcs-table qam256 --mcs 28 --prbs 10")
        self.assertEqual(refusal.returncode, 1)
        self.assertIn("MCS 28 of qam256 is reserved", refusal.stderr)

    def test_gains_are_called_simulated_and_follow_the_seed(self):
        line = "gains --topic pairing --slots 200"
        first = answer(line)
        self.assertTrue(first["simulated"])
        self.assertEqual({study["topic"] for study in first["studies"]}, {"pairing"})
        self.assertEqual(first, answer(line))
        self.assertNotEqual(first["studies"], answer(line + " --seed 2")["studies"])
        self.assertIn("Simulated", csictl(line).stdout)


if __name__ == "__main__":
    unittest.main()
