"""Each channel's gain: the user's, or else the printed one."""

from collections.abc import Sequence

from icdcore.errors import InputError
from icdcore.printout.device_report.episodes import Episode
from icdcore.printout.device_report.phrases import Said, elected
from icdcore.printout.device_report.strips import Strip
from icdcore.printout.device_report.telling import Notebook
from icdcore.printout.paper import Paper


def gains_of(
    episode: Episode, strips: Sequence[Strip], paper: Paper, notebook: Notebook
) -> list[list[float] | None]:
    """Give each channel's gain in each strip, in mm/mV; None for a channel whose gain is unknown."""
    count = len(strips[0].rows)
    given = paper.channel_gains or (paper.common_gain(),) * count
    if len(given) != count:
        raise InputError(
            f"The strips have {count} channels, and {len(given)} gains were given. Give one a channel, "
            "from the top."
        )
    return [
        [gain] * len(strips) if gain else _printed(episode, strips, channel, notebook)
        for channel, gain in enumerate(given)
    ]


def _printed(
    episode: Episode, strips: Sequence[Strip], channel: int, notebook: Notebook
) -> list[float] | None:
    own = [label.value.gain if (label := strip.labels[channel]) else None for strip in strips]
    votes = [*filter(None, own), *_in_other_legends(episode, strips, channel)]
    # A gain that follows no channel's name is that of all.
    if not votes and not any(label and label.value.gain for strip in strips for label in strip.labels):
        votes = list(episode.stated.gains)
    usual = notebook.take(elected(votes), f"Channel {channel + 1}: {{:g}} mm/mV".format)
    if usual is None and not all(one and one.weight == 1 for one in own):
        return None
    # Only a PDF's own text can show that the gain changes from strip to strip.
    return [one.value if one and one.weight == 1 else usual or 0.0 for one in own]


def _in_other_legends(episode: Episode, strips: Sequence[Strip], channel: int) -> list[Said[float]]:
    """A legend that was read only in part fits no strip, but still repeats the gains of those it names."""
    placed = [(n, label) for strip in strips for n, label in enumerate(strip.labels) if label]
    names = {label.value.name for n, label in placed if n == channel}
    names -= {label.value.name for n, label in placed if n != channel}
    return [
        label.value.gain
        for label in episode.stated.labels
        if label.value.gain and label.value.name in names and all(label is not one for _, one in placed)
    ]
