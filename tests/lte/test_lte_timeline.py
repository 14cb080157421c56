"""csictl lte-timeline on the 8-port example: CQI in subframes 5n+2, RI in 50n+1."""
import json
import os
import pathlib
import subprocess
import unittest

CSICTL = pathlib.Path(os.environ["BUILD_DIR"]) / "csictl"
EXAMPLE = pathlib.Path(os.environ["SOURCE_DIR"]) / "config/ue/lte-8-port.json"
RECEIVED = [{"subframe": 51, "bits": "0010"}, {"subframe": 52, "bits": "1001"},
            {"subframe": 57, "bits": "11001110101"}, {"subframe": 101, "lost": True},
            {"subframe": 151, "bits": "0011"}]


def timeline(reports, *options, status=0):
    done = subprocess.run([CSICTL, "lte-timeline", EXAMPLE, "--prbs", "100", "--ports", "8", "--tm", "9",
                           "--reports", "-", *options], input=json.dumps(reports), text=True,
                          capture_output=True)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


class Timeline(unittest.TestCase):
    def test_json_follows_the_state(self):
        result = json.loads(timeline(RECEIVED, "--json"))
        self.assertEqual((result["mode"], result["ri_period"]), ("2-1", 50))
        self.assertEqual(result["bandwidth_parts"][3], [[80, 8], [88, 8], [96, 4]])
        occasions = {occasion["subframe"]: occasion for occasion in result["occasions"]}
        self.assertEqual(occasions[57], {
            "subframe": 57, "type": "2b", "payload_bits": 11, "rank": 2, "pti": 0, "cqi": 12,
            "spatial_offset": -1, "second_cqi": 13, "i2": 5, "unusable": False})
        self.assertEqual([n for n in occasions if "doubtful" in occasions[n]], list(range(102, 150, 5)))

    def test_people_get_a_table(self):
        self.assertRegex(timeline(RECEIVED), r"57 +2b CQI, i2 +11 +2 +0 +12, 13 +i1 9, i2 5 +- +received")

    def test_a_bad_list_is_refused_by_its_subframe(self):
        for reports, cause in [
            ([{"subframe": 3, "bits": "1"}], "subframe 3: no report is due"),
            ([{"subframe": 3, "lost": True}], "subframe 3: no report is due"),
            ([{"subframe": 2, "bits": "1"}], "subframe 2: the type 2b report has 8 bits"),
            ([{"subframe": 2}], "subframe 2: a report has either"),
            ([{"subframe": 402, "lost": True}], "subframe 402: it lies outside the window"),
            (RECEIVED + RECEIVED, "subframe 51: it is listed twice"),
        ]:
            self.assertIn(cause, timeline(reports, status=1))


if __name__ == "__main__":
    unittest.main()
