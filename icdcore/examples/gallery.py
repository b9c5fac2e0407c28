"""The cases that Home offers, each with the page that shows it best."""

from typing import NamedTuple


class Showcase(NamedTuple):
    title: str
    line: str
    page: str


# By the name of the example, which is also the one in its link: /screening?example=tall-t.
GALLERY = {
    "real": Showcase(
        "An eligible ECG", "A real resting ECG whose derived vectors pass screening.", "screening"
    ),
    "tall-t": Showcase("A tall T wave", "The T wave breaks out of the profile in every vector.", "screening"),
    "right-only": Showcase(
        "Only on the right", "The left side fails, but a lead on the right would do.", "screening"
    ),
    "vt": Showcase("VT", "Sudden, regular and wide: the shock was appropriate.", "episode"),
    "vf-shocked": Showcase(
        "VF and its shock", "The shock is found, and the rhythm before it judged.", "episode"
    ),
    "af": Showcase("Fast AF", "As fast as VT, but narrow and irregular.", "episode"),
    "t-wave-oversensing": Showcase("T-wave oversensing", "Tall T waves double a rate of 110 bpm.", "episode"),
    "alternans": Showcase("Alternans", "Every second T wave is taller, too slightly to see.", "alternans"),
}
