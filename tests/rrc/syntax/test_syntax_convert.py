"""csictl convert on the example configurations, with the nr-rrc dissector of tshark as a second reader."""
import json
import os
import pathlib
import re
import struct
import subprocess
import unittest
from xml.etree import ElementTree

CSICTL = pathlib.Path(os.environ["BUILD_DIR"]) / "csictl"
EXAMPLES = sorted(path for path in (pathlib.Path(os.environ["SOURCE_DIR"]) / "config/ue").glob("*.json")
                  if not path.name.startswith("lte-"))

# A CellGroupConfig of TS 38.331 that holds only spCellConfig, spCellConfigDedicated and csi-MeasConfig.
CELL_GROUP = "0 0000100 00" + "0 00001" + "0 00000000000100000" + "1"
USER_LINK_TYPE = 147


def convert(content, *options, status=0):
    done = subprocess.run([CSICTL, "convert", "-", *options], input=content, capture_output=True)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


def capture(configurations):
    """A pcap file with one CellGroupConfig per configuration. The zeros at its end are tag-Id."""
    pcap = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, USER_LINK_TYPE)
    for uper in configurations:
        bits = CELL_GROUP.replace(" ", "") + "".join(f"{octet:08b}" for octet in uper) + "00"
        bits += "0" * (-len(bits) % 8)
        packet = int(bits, 2).to_bytes(len(bits) // 8, "big")
        pcap += struct.pack("<IIII", 0, 0, len(packet), len(packet)) + packet
    return pcap


def dissect(configurations):
    table = f'uat:user_dlts:"User 0 (DLT={USER_LINK_TYPE})","nr-rrc.cellgroupconfig_msg","0","","0",""'
    pdml = subprocess.run(["tshark", "-o", table, "-r", "-", "-T", "pdml"], input=capture(configurations),
                          capture_output=True, check=True).stdout
    return ElementTree.fromstring(pdml).findall("packet")


def below(field):
    return [child for child in field if child.get("name").startswith("nr-rrc.")]


def as_jer(field):
    """Turns what tshark shows back into JER, by the look of its lines alone."""
    shown = field.get("showname").partition(": ")[2]
    if re.fullmatch(r"\d+ items?", shown):
        return [as_jer(below(item)[0]) for item in field if item.get("show", "").startswith("Item ")]
    if below(field) or not shown:
        return {re.split("[: ]", child.get("showname"))[0]: as_jer(child) for child in below(field)}
    if shown == "NULL":
        return None
    if "[bit length" in shown:
        return field.get("show").replace(":", "")
    enumerator = re.fullmatch(r"(\S+) \(\d+\)", shown)
    return enumerator[1] if enumerator else int(field.get("show"))


class Convert(unittest.TestCase):
    maxDiff = None

    def test_tshark_finds_every_value_that_we_encoded(self):
        self.assertGreaterEqual(len(EXAMPLES), 5)
        encoded = [bytes.fromhex(convert(path.read_bytes(), "--to", "uper").decode()) for path in EXAMPLES]
        packets = dissect(encoded)
        self.assertEqual(len(packets), len(EXAMPLES))
        for path, packet in zip(EXAMPLES, packets):
            with self.subTest(path.name):
                self.assertIsNone(packet.find(".//*[@name='_ws.malformed']"))
                found = as_jer(packet.find(".//field[@name='nr-rrc.csi_MeasConfig']"))
                self.assertEqual(found, {"setup": json.loads(path.read_text())})

    def test_every_output_is_an_input(self):
        for path in EXAMPLES:
            jer = path.read_bytes()
            text = convert(jer, "--to", "uper")
            for form in (text, bytes.fromhex(text.decode()), convert(jer, "--to", "uper", "--json"),
                         convert(jer, "--to", "jer"), jer.decode().encode("utf-16")):
                self.assertEqual(json.loads(convert(form, "--to", "jer", "--json")), json.loads(jer))

    def test_lte(self):
        message = b'{"cqi-ReportConfig-r10": {"cqi-ReportPeriodic-r10": {"release": null}}}'
        self.assertEqual(json.loads(convert(message, "--lte", "--to", "uper", "--json")), {"uper": "00"})

    def test_exit_status(self):
        self.assertIn(b"standard input: line 1: reportTriggerSize: 9",
                      convert(b'{"reportTriggerSize": 9}', "--to", "uper", status=1))
        self.assertIn(b"xer", convert(b"{}", "--to", "xer", status=2))


if __name__ == "__main__":
    unittest.main()
