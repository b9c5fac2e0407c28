"""The programming that a device's report prints, with usual values for what it leaves out."""

from icdcore.account import Account, PrintedZone
from icdcore.episodes.programming.zones import Maker, Programming, Zone

TITLE = "As programmed"
# Fast intervals, of how many, and the delay in seconds: in a VT zone, and in the VF zone. None is confirmed.
_USUAL: dict[str | None, tuple[tuple[int, int, float], ...]] = {
    Maker.ABBOTT: ((12, 12, 0), (12, 12, 0)),
    Maker.BIOTRONIK: ((26, 26, 0), (18, 24, 0)),
    Maker.BOSTON: ((8, 10, 2.5), (8, 10, 1)),
    Maker.MEDTRONIC: ((16, 16, 0), (18, 24, 0)),
    Maker.SICD: ((18, 24, 0), (18, 24, 0)),
    None: ((16, 16, 0), (18, 24, 0)),
}


def as_programmed(account: Account) -> Programming:
    """Without zones if none was read."""
    *slower, fastest = _USUAL[account.maker]
    usual = slower * (len(account.zones) - 1) + [fastest]
    zones = tuple(_zone(printed, *values) for printed, values in zip(account.zones, usual, strict=False))
    source = "Read from the report, without its discriminators."
    if lacks_counts(account):
        source += " It does not print every zone's count or delay, so usual ones are assumed."
    return Programming(TITLE, zones, source, account.maker if zones else None)


def lacks_counts(account: Account) -> bool:
    """Whether some zone prints neither of the two ways to say how long it waits."""
    return account.maker != Maker.SICD and any(not one.fast and one.delay_s is None for one in account.zones)


def _zone(printed: PrintedZone, fast: int, of: int, delay_s: float) -> Zone:
    if printed.fast:
        return Zone(printed.rate_bpm, printed.fast, printed.of or printed.fast, printed.delay_s or 0.0)
    if printed.delay_s is not None:
        return Zone(printed.rate_bpm, delay_s=printed.delay_s)
    return Zone(printed.rate_bpm, fast, of, delay_s)
