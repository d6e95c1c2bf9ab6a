"""Draws the floor of a random network: where its devices stand, their channels, and how they share them."""

import math
import random
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")
Point = tuple[float, float]
Tables = dict[str, dict[str, object]]
# An option of the driver, its value, and the value at which it is left out.
Setting = tuple[str, object, object]

# Few enough that cells often overlap.
PRIMARIES = {2.4: (1, 3, 5, 6), 5: (36, 40, 44, 48), 6: (1, 5, 9, 13)}
WIDTHS_MHZ = {2.4: (20, 20, 40), 5: (20, 40, 80), 6: (20, 40, 80)}
# Roughly what each MCS needs. A frame also needs 12 dB to reach the sensitivity.
NEEDED_SNR_DB = {3: 12, 4: 12, 6: 17, 7: 19, 9: 25, 11: 30}
MARGIN_DB = 2
# Of a station's frame at 1 m, in 20 MHz at 2.4 GHz.
NEAREST_SNR_DB = 15 - 40.05 + 94
# Nearer than this, mlosim would adapt to MCS 12 or 13, which ns-3's algorithms lack.
ADAPTING_RANGE_M = {2.4: (30.0, 50.0), 5: (18.0, 32.0), 6: (16.0, 28.0)}


@dataclass(frozen=True)
class Lots:
    """Each feature has a random stream of its own, so a new feature leaves the others as they were drawn."""

    seed: int
    number: int

    def between(self, feature: str, low: float, high: float) -> float:
        return low + random.Random(f"{self.seed} {self.number} {feature}").random() * (high - low)

    def pick(self, feature: str, *choices: T) -> T:
        return choices[int(self.between(feature, 0, len(choices)))]


@dataclass(frozen=True)
class Floor:
    band_ghz: float
    aps_m: tuple[Point, ...]
    # Cell by cell, with as many in each.
    stations_m: tuple[Point, ...]
    # Each cell's primary and width.
    channels: tuple[tuple[int, int], ...]
    # Of each station; 0 is its AP's.
    widths_mhz: tuple[int, ...]
    missed_preamble: str
    # 0 is off.
    obss_pd_dbm: int
    beacons: bool
    adapts: bool

    @property
    def is_one_narrow_channel(self) -> bool:
        """Then ns-3's quick PHY will do."""
        return set(self.channels) == {(self.channels[0][0], 20)}

    def cell_of(self, station: int) -> int:
        return station * len(self.aps_m) // len(self.stations_m)

    def settings(self) -> list[Setting]:
        channels = ",".join(f"{primary}:{width}" for primary, width in self.channels)
        return [
            ("apsAt", "/".join(f"{x:g},{y:g}" for x, y in self.aps_m), None),
            ("stasAt", "/".join(f"{self.cell_of(s)},{x:g},{y:g}" for s, (x, y) in enumerate(self.stations_m)), None),
            ("channels", None if self.is_one_narrow_channel else channels, None),
            ("widths", ",".join(map(str, self.widths_mhz)) if any(self.widths_mhz) else None, None),
            ("missedDbm", -62 if self.missed_preamble == "energy" else -82, -82),
            ("obssPd", self.obss_pd_dbm, 0),
        ]

    def tables(self) -> Tables:
        """Its keys of a scenario, by table."""
        tables: Tables = {"propagation": {"model": "log-distance", "missed_preamble": self.missed_preamble}}
        names = [f"p{primary}w{width}" for primary, width in self.channels]
        for name, (primary, width) in zip(names, self.channels, strict=True):
            tables[f"channels.{name}"] = {"band_ghz": self.band_ghz, "width_mhz": width, "primary": primary}
        for cell, position in enumerate(self.aps_m):
            tables[f"aps.ap{cell}"] = {
                "position_m": position,
                "channels": [names[cell]],
                **({"obss_pd_dbm": self.obss_pd_dbm} if self.obss_pd_dbm else {}),
                **({"beacon_interval_ms": 102.4} if self.beacons else {}),
            }
        for station, (position, width) in enumerate(zip(self.stations_m, self.widths_mhz, strict=True)):
            tables[f"stations.s{station}"] = {
                "position_m": position,
                "channels": [names[self.cell_of(station)]],
                **({"width_mhz": width} if width else {}),
            }
        return tables

    def features(self) -> dict[str, bool]:
        return {
            "one channel of 20 MHz": self.is_one_narrow_channel,
            "wide channels": any(width > 20 for _, width in self.channels),
            "2.4 GHz": self.band_ghz == 2.4,
            "narrower stations": any(self.widths_mhz),
            'missed_preamble = "energy"': self.missed_preamble == "energy",
            "OBSS-PD": self.obss_pd_dbm != 0,
            "beacons": self.beacons,
            "Thompson sampling": self.adapts,
        }


def reach_m(band_ghz: float, width_mhz: int, mcs: int) -> float:
    """How far a station can stand from its AP and lose nothing to noise."""
    snr_db = NEAREST_SNR_DB - 20 * math.log10(band_ghz / 2.4) - 10 * math.log10(width_mhz / 20)
    return math.pow(10, (snr_db - NEEDED_SNR_DB[mcs] - MARGIN_DB) / 30)


def draw_floor(lots: Lots, cells: int, stations_per_cell: int, mcs: int) -> Floor:
    band = lots.pick("band", 5, 5, 5, 5, 6, 2.4)
    # ns-3's algorithms choose the width too, so adapting cells have 20 MHz.
    adapts = lots.pick("adapts", False, False, False, False, False, True)
    if lots.pick("one channel", True, False, False, False, False):
        channels = [(PRIMARIES[band][0], 20)] * cells
    else:
        widths = (20,) if adapts else WIDTHS_MHZ[band]
        channels = [
            (lots.pick(f"primary {cell}", *PRIMARIES[band]), lots.pick(f"width {cell}", *widths))
            for cell in range(cells)
        ]
    side_m = lots.pick("side", 20, 50, 50, 100)
    aps = [(lots.between(f"x {cell}", 0, side_m), lots.between(f"y {cell}", 0, side_m)) for cell in range(cells)]
    has_narrow = band == 5 and lots.pick("narrower stations", False, True)
    stations, own_widths = [], []
    for station in range(cells * stations_per_cell):
        (x, y), (_, width) = aps[station // stations_per_cell], channels[station // stations_per_cell]
        nearest_m, farthest_m = ADAPTING_RANGE_M[band] if adapts else (1.5, min(30, reach_m(band, width, mcs)))
        radius_m = lots.between(f"radius {station}", nearest_m, farthest_m)
        angle = lots.between(f"angle {station}", 0, math.tau)
        stations.append((x + radius_m * math.cos(angle), y + radius_m * math.sin(angle)))
        own_width = lots.pick(f"own width {station}", 0, 20, 40)
        own_widths.append(own_width if has_narrow and own_width < width else 0)
    return Floor(
        band_ghz=band,
        aps_m=tuple((round(x, 1), round(y, 1)) for x, y in aps),
        stations_m=tuple((round(x, 1), round(y, 1)) for x, y in stations),
        channels=tuple(channels),
        widths_mhz=tuple(own_widths),
        missed_preamble=lots.pick("missed preamble", "sum", "sum", "sum", "energy"),
        obss_pd_dbm=lots.pick("OBSS-PD", 0, 0, 0, 0, 0, -77, -72, -66),
        beacons=lots.pick("beacons", False, False, True),
        adapts=adapts,
    )
