"""csictl grid, and the conflicts that csictl check warns of."""
import json
import os
import pathlib
import subprocess
import unittest
from xml.etree import ElementTree

CSICTL = pathlib.Path(os.environ["BUILD_DIR"]) / "csictl"
EXAMPLES = pathlib.Path(os.environ["SOURCE_DIR"]) / "config/ue"


def example(name):
    return json.loads((EXAMPLES / name).read_text())


def csictl(command, config, *options, status=0):
    done = subprocess.run([CSICTL, command, "-", *options], input=json.dumps(config), text=True,
                          capture_output=True)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


def warnings(config, *options):
    return "\n".join(json.loads(csictl("check", config, "--json", *options))["warnings"])


def move_im(config, position, subcarrier, symbol):
    config["csi-IM-ResourceToAddModList"][position]["csi-IM-ResourceElementPattern"] = {
        "pattern1": {"subcarrierLocation-p1": subcarrier, "symbolLocation-p1": symbol}}
    return config


class Grid(unittest.TestCase):
    def test_a_slot_shows_all_that_it_holds(self):
        slot = json.loads(csictl("grid", example("4-port.json"), "--json"))
        self.assertEqual((slot["slot"], slot["conflicts"]), (10, []))
        nzp, im = slot["resources"]
        self.assertEqual(nzp["res"][3], [[2, 13], [3, 13]])
        self.assertEqual(nzp["cdm_groups"], [0, 0, 1, 1])
        self.assertEqual((im["pdu"]["csi_type"], im["subcarrier_masks"][13]), ("zp", 0xF00))
        empty = json.loads(csictl("grid", example("4-port.json"), "--slot", "11", "--json"))
        self.assertEqual(empty["resources"], [])

    def test_the_drawings_name_groups_and_ports(self):
        drawing = csictl("grid", example("4-port.json"))
        self.assertRegex(drawing, r"(?s)\n 3 \|( +\.){13} +A1\n.*A1 +3002-3003")
        svg = ElementTree.fromstring(csictl("grid", example("4-port.json"), "--svg", "-"))
        texts = [element.text for element in svg]
        self.assertEqual((texts.count("A1"), texts.count("2-3"), texts.count("IM")), (2, 2, 4))

    def test_a_trigger_adds_its_aperiodic_resources(self):
        slot = json.loads(csictl("grid", example("triggered.json"), "--trigger-state", "3",
                                 "--trigger-slot", "30", "--json"))
        self.assertEqual([(item["kind"], item["id"]) for item in slot["resources"]],
                         [("nzp", 1), ("nzp", 2), ("im", 1), ("im", 2)])

    def test_an_overlap_is_marked_and_warned_of(self):
        config = move_im(example("4-port.json"), 0, "s0", 13)
        self.assertEqual(json.loads(csictl("grid", config, "--json"))["conflicts"],
                         [[k, 13] for k in range(4)])
        self.assertIn("CSI-IM resource 0 overlap on the same elements in slot 10", warnings(config))

    def test_aperiodic_resources_conflict_only_under_one_trigger_state(self):
        found = warnings(move_im(example("triggered.json"), 1, "s0", 12))
        self.assertRegex(found, "resource 0 and CSI-IM resource 1 .* under trigger state 5")
        self.assertEqual(found.count("under trigger state"), 1)

    def test_check_knows_the_uplink_and_the_ssb(self):
        config = example("4-port.json")
        self.assertNotIn("falls on", warnings(config, "--tdd", "10:7:6:2:4", "--ssb", "C:11:20:126:20"))
        self.assertIn("uplink symbols", warnings(config, "--tdd", "4:2:10:1:2"))
        move_im(config, 0, "s0", 8)
        self.assertIn("CSI-IM resource 0 falls on the symbols and PRBs of SSB 1",
                      warnings(config, "--ssb", "C:11:20:126:20:1"))

    def test_what_does_not_exist_is_refused(self):
        for options, status, cause in [
            ("--resource 5", 1, "resource 5 is not configured"),
            ("--resource 0 --slot 0 --prb 273", 1, "not in PRB 273"),
            ("--slot 20480", 1, "beyond SFN 1023"),
            ("--trigger-state 1", 1, "no trigger state 1"),
            ("--trigger-slot 4", 2, "needs --trigger-state"),
            ("--trigger-state 1 --trigger-slot 20480", 1, "beyond SFN 1023"),
            ("--ssb C:1:15:0:20", 1, "not 15"),
            ("--ssb C", 2, "CASE:BITMAP"),
            ("--tdd DDDSU", 2, "SLOTS:DL_SLOTS"),
            ("--resource 0 --im 0", 2, "at most one"),
        ]:
            self.assertIn(cause, csictl("grid", example("4-port.json"), *options.split(), status=status))


if __name__ == "__main__":
    unittest.main()
