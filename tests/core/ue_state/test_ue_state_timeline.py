"""csictl timeline, on the example with triggers."""
import json
import os
import subprocess
import unittest

CSICTL = os.path.join(os.environ["BUILD_DIR"], "csictl")
CONFIG = os.path.join(os.environ["SOURCE_DIR"], "config/ue/triggered.json")
SUBSELECTION = {"type": "mac_ce", "slot": 10, "lcid": 54, "payload": "0007"}


def dci(slot, **pusch):
    return {"type": "dci", "slot": slot, "last_symbol": 1, "csi_request": 1, "ul_sch": True,
            "pusch": [{"start_symbol": 0, "symbols": 14, **pusch}]}


def timeline(events, *options):
    return subprocess.run([CSICTL, "timeline", CONFIG, "--events", "-", "--slots", "40", *options],
                          input=json.dumps(events), capture_output=True, text=True)


class Timeline(unittest.TestCase):
    EVENTS = [SUBSELECTION, dci(16, k2=8), dci(17, k2=8)]

    def test_a_subselection_holds_from_the_seventh_slot_after_its_acknowledgement(self):
        result = json.loads(timeline(self.EVENTS, "--json").stdout)
        self.assertEqual(result["refused"], [1])
        self.assertEqual(result["rulings"][0]["ruling"], "unmapped")
        self.assertEqual([(each["slot"], each["channel"]) for each in result["occasions"]], [(25, "pusch")])

    def test_an_unsafe_event_lists_its_flags(self):
        ruling = json.loads(timeline([SUBSELECTION, dci(20, k2=1)], "--json").stdout)["rulings"][0]
        self.assertEqual((ruling["refused"], ruling["ruling"], ruling["flags"]), (False, "late", ["late"]))

    def test_people_get_a_drawing_and_the_reasons(self):
        text = timeline(self.EVENTS).stdout
        self.assertRegex(text, r"events +\.{10}M\.{5}xD\.{22}\n")
        self.assertRegex(text, r"report 0 +aperiodic +\.{25}U\.{14}\n")
        self.assertRegex(text, r"CPUs busy +\.{17}1{9}\.{14}\n")
        self.assertIn("Event 1 in slot 16 is refused: the codepoint maps to no trigger state", text)

    def test_a_bad_file_is_refused_with_its_place_and_rule(self):
        for events, words in [
            ([dci(30, k2=8), SUBSELECTION], "[1]: slot 10 follows slot 30"),
            ([dci(30, row=0)], 'needs "k2"'),
            ([dci(30, k2=8, start_symbol=3)], "leave the slot"),
            ([{"type": "bwp", "slot": 1}], '"dl", "ul" or both'),
            ([7], '"type"'),
            ({}, "array"),
        ]:
            with self.subTest(words):
                result = timeline(events)
                self.assertEqual(result.returncode, 1)
                self.assertIn(words, result.stderr)


if __name__ == "__main__":
    unittest.main()
