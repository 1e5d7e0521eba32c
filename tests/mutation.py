"""Damage for any parser's input."""

from hypothesis import strategies as st


@st.composite
def mutations(draw, original, record_nbytes=None, snippets=()):
    data, places = bytearray(original), st.integers(0, len(original))
    if record_nbytes:
        near_an_end = st.builds(
            lambda n, d: abs(n * record_nbytes + d),
            st.integers(0, len(original) // record_nbytes),
            st.integers(-80, 90),
        )
        places = near_an_end | near_an_end | places
    pieces = st.binary(min_size=1, max_size=4) | st.sampled_from([b"\xff" * 8, bytes(8), *snippets])
    for action in draw(
        st.lists(st.sampled_from(["set", "set", "set", "insert", "delete", "cut", "repeat"]), min_size=1, max_size=5)
    ):
        place, piece = draw(places), draw(pieces)
        if action == "cut":
            del data[place:]
        elif action == "repeat":
            data += data[place:]
        else:
            data[place : place + len(piece) * (action != "insert")] = piece * (action != "delete")
    return bytes(data)
