import pytest

from tests.language.samples import said
from verifier.language.parser import parse
from verifier.railway.joints import joints, signal_port


def layout(lines):
    return parse(f"layout {{\n{lines}\n}}", "f.ilk").specification.station.layout


def joined(lines):
    found, diagnostics = joints(layout(lines))
    assert diagnostics == []
    assert all(found[beyond] == port for port, beyond in found.items() if isinstance(beyond, tuple))
    return found


def signal_ports(lines):
    return [signal_port(signal, joined(lines)) for signal in layout(lines).signals]


def test_every_port_meets_a_port_or_ends():
    assert joined("track A between boundary out and B\ntrack B between buffer and A") == {
        ("A", "a"): "boundary out",
        ("A", "b"): ("B", "b"),
        ("B", "a"): "buffer",
        ("B", "b"): ("A", "b"),
    }


def test_one_port_is_enough_for_points_that_touch_twice():
    found = joined("point P toe buffer normal Q reverse Q\npoint Q toe buffer normal P.reverse reverse P")
    assert (found["P", "normal"], found["P", "reverse"]) == (("Q", "reverse"), ("Q", "normal"))


def test_a_balloon_loop_needs_ports_only_on_its_signals():
    balloon = "point P toe boundary normal L reverse L\ntrack L between P and P\n"
    signals = "signal A exit from L to P.reverse\nsignal B exit from P.normal to L\nsignal C exit from L to P"
    assert joined(balloon)["P", "reverse"] == ("L", "b")
    assert signal_ports(balloon + signals) == [("L", "b"), ("P", "normal"), None]


def test_a_ring_of_two_tracks_runs_head_to_tail():
    found = joined("track A between B and B\ntrack B between A and A")
    assert (found["A", "b"], found["B", "b"]) == (("B", "a"), ("A", "a"))


def test_signals_at_the_ends_of_the_layout():
    signals = "signal A exit from T to buffer\nsignal B exit from T to boundary\nsignal C exit from T.a to buffer"
    assert signal_ports("track T between boundary out and buffer\n" + signals) == [("T", "b"), ("T", "a"), None]


BAD_JOINTS = [
    (
        "track A between B and buffer\ntrack B between buffer and buffer",
        "2:17 loose-end: A names B as a neighbour, but B does not name A | correct one of them: B (line 3) meets"
        " buffer, buffer",
    ),
    (
        "track A between B and B\ntrack B between A and buffer",
        "2:23 loose-end: A names B twice, but B names A once | correct one of them: B (line 3) meets A, buffer",
    ),
    (
        "track A between Bb and buffer\ntrack B between A and buffer",
        "2:17 unknown-name: there is no element named Bb | did you mean B?",
    ),
    (
        "track A between A and buffer",
        "2:17 loose-end: track A names itself as a neighbour | name the element that it meets; a loop needs a"
        " track of its own",
    ),
    (
        "point P toe buffer normal Q reverse Q\npoint Q toe buffer normal P reverse P",
        "2:27 ambiguous-joint: P and Q touch twice, and it is not said which port meets which | write Q.normal"
        " or Q.reverse here",
    ),
    (
        "point P toe buffer normal Q.a reverse Q\npoint Q toe buffer normal P reverse P",
        "2:29 unknown-port: point Q has no port a | write toe, normal or reverse",
    ),
    (
        "point P toe buffer normal Q.toe reverse Q\npoint Q toe buffer normal P reverse P",
        "2:29 wrong-port: P.normal is said to meet Q.toe, which meets something else | Q meets P at Q.normal and"
        " Q.reverse; use each once",
    ),
    (
        "point P toe buffer normal Q.normal reverse Q.normal\npoint Q toe buffer normal P reverse P",
        "2:46 wrong-port: P.reverse is said to meet Q.normal, which meets something else | Q meets P at Q.normal"
        " and Q.reverse; use each once",
    ),
    (
        "point P toe buffer normal Q.normal reverse Q\npoint Q toe buffer normal P.reverse reverse P",
        "3:29 wrong-port: Q.normal is said to meet P.reverse, which meets something else | P meets Q at P.normal"
        " and P.reverse; use each once",
    ),
    (
        "point P toe buffer normal L reverse L\ntrack L between P and P\nsignal S exit from L.a to P",
        "2:27 ambiguous-joint: P and L touch twice, and it is not said which port meets which | write L.a or L.b here",
    ),
]


@pytest.mark.parametrize(("lines", "message"), BAD_JOINTS)
def test_a_bad_joint_gets_one_error(lines, message):
    assert said(joints(layout(lines))[1]) == [message]
