"""What a worker remembers."""

import numpy as np

from vsir_core.serving.memory import Memory


def test_the_least_recently_used_goes_when_the_room_is_full():
    memory = Memory(max_bytes=2500)
    made = []

    def use(key, size=1000):
        memory.get(key, lambda: made.append(key) or {"values": np.zeros(size, np.uint8)})

    for key in "abacab":
        use(key)
    assert made == list("abcb")

    # One that is larger than the room is still made only once.
    for _ in range(2):
        use("huge", 9000)
    assert made.count("huge") == 1
