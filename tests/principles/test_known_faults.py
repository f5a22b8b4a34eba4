"""Faults that have been met in other interlockings and simulators, each as a small station."""

from tests.principles.checking import assert_proved, assert_story, checked, complaints, edited
from tests.principles.stations import CROSSOVER, FORK, amended, timing

# The reverse leg of P leads by J into a circle, on which vehicles can come from either side. One way round, Q turns
# them away. The other way round, over the same tracks, only R does: a search that visits each track once misses it.
CIRCLE = """
layout {
  track West between boundary and P
  point P toe West normal East reverse J
  track East between P and boundary out
  point J toe P normal Ring reverse R
  track Ring between J and Q
  point Q toe R.toe normal Ring reverse Spur
  point R toe Q.toe normal Neck reverse J
  track Spur between Q and buffer
  track Neck between R and buffer
  signal H entry from West to P
  guard auto
}
route Main from H to East {
  points P normal
  sections P, East
  flank Q reverse, R normal
}
"""


def test_a_flank_search_that_stops_early_on_a_circular_track():
    assert_proved(CIRCLE, "flank")
    result = checked(edited(CIRCLE, "Q reverse, "))
    assert complaints(result) == ["row-disagrees: route Main does not hold Q reverse on its flank"]
    assert_story(
        result,
        "flank",
        """
        route Main is set
        signal H clears; a train may run over P normal with its flank open: point Q lies normal and must lie reverse
        """,
    )


def test_two_signals_clearing_in_one_cycle():
    # Each route waits for the other's signal to be at stop, as it was in the last cycle, and both wait for the line.
    text = amended(CROSSOVER, "guard B stop protects P normal", "line East at A2")
    text = amended(text, AlongA="requires East.outward & East.block_clear & !B.proceed")
    text = amended(text, AlongB="requires East.outward & !A.proceed") + "invariant one: !(A.proceed & B.proceed)"
    assert_story(
        checked(text, "one"),
        "invariant",
        """
        route AlongA is set
        route AlongB is set
        line East is turned outward; signal A clears; signal B clears; one does not hold: !(A.proceed & B.proceed)
        """,
    )


def test_a_point_wrongly_taken_to_give_flank_protection():
    result = checked(amended(CROSSOVER, "guard Q reverse protects P normal", AlongA="flank Q reverse"))
    assert complaints(result) == [
        "false-guard: Q reverse does not guard P normal: it leads vehicles into that flank",
        "row-disagrees: route AlongA does not hold Q normal on its flank",
    ]
    assert_story(
        result,
        "flank",
        """
        route AlongA is set; point Q is called reverse
        point Q starts to move
        point Q arrives reverse; signal A clears;
        a train may run over P normal with its flank open: point Q lies reverse and must lie normal
        """,
    )


def test_a_route_that_starts_at_a_signal_facing_the_other_way():
    text = amended(FORK, "signal Back exit from Main to P") + "route Wrong from Back to Main { sections Main }"
    result = checked(text)
    assert complaints(result) == [
        "no-path: route Wrong has no path: nothing leads from signal Back, the way it faces, to Main"
    ]
    assert_story(
        result,
        "aspect-locked",
        """
        route Wrong is set
        signal Back clears; signal Back shows proceed for route Wrong, but section P is not locked for it
        """,
    )


def test_a_release_section_that_lies_off_the_route():
    # A train that comes and goes on a separate track frees the route in front of its own.
    text = amended(CROSSOVER, "track Yard between boundary and boundary out", Across="release Yard")
    result = checked(text, "no-derailment")
    assert complaints(result) == ["row-disagrees: route Across is released by Yard, which is not on its path"]
    assert_story(
        result,
        "no-derailment",
        """
        route Across is set; points P, Q are called reverse
        points P, Q start to move; a train comes in on A1; a train comes in on Yard
        points P, Q arrive reverse; signal A clears
        a train passes A, onto P; signal A returns to stop
        a train leaves by Yard; route Across is released
        route AlongB is set; point Q is called normal
        point Q starts to move; a train runs from P onto Q; a train runs onto point Q, which lies neither way
        """,
    )


def test_a_route_cancelled_in_front_of_an_approaching_train():
    result = checked(amended(FORK, ToSide="approach West for 180 s") + timing(braking=170))
    assert_story(
        result,
        "approach-locking",
        """
        route ToMain is set
        signal H clears
        a train comes in on West; its driver sees H at proceed; route ToMain is cancelled; signal H returns to stop;
        a train that saw H at proceed may be unable to stop, and its route is no longer kept for it
        """,
    )
    assert_story(
        result,
        "no-derailment",
        """
        a train comes in on West; route ToMain is set
        the train on West turns round; signal H clears
        the train on West turns round; its driver sees H at proceed; route ToMain is cancelled;
        signal H returns to stop
        route ToSide is set; point P is called reverse
        point P starts to move; a train passes H at stop, onto P; a train runs onto point P, which lies neither way
        """,
    )


def test_loss_of_detection_releasing_a_route():
    kept = "invariant kept: ToMain.set & P.occupied & next(P.occupied) => next(ToMain.set)\n"
    assert_proved(FORK + kept + "fault lost_detection", "invariant")
    assert_story(
        checked(FORK + kept + "fault loss_of_shunt\n" + timing(), "kept"),
        "invariant",
        """
        route ToMain is set
        a train comes in on West; signal H clears
        a train passes H, onto P; signal H returns to stop
        section P shows clear under the train: it has lost its shunt; route ToMain releases P;
        kept does not hold: ToMain.set & P.occupied & next(P.occupied) => next(ToMain.set)
        """,
    )


def test_a_crossover_joined_to_the_wrong_leg():
    result = checked(edited(CROSSOVER, "normal B1 reverse P", "normal P reverse B1"))
    assert complaints(result) == [
        "row-disagrees: route AlongB calls Q normal, but its path needs Q reverse",
        "row-disagrees: route Across calls Q reverse, but its path needs Q normal",
    ]
    assert_story(
        result,
        "no-derailment",
        """
        route AlongB is set
        a train comes in on B1; signal B clears
        a train passes B, onto Q; signal B returns to stop; a train trails through point Q, which is set against it
        """,
    )
