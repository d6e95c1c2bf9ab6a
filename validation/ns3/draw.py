"""Draws a random network, and states it once for the ns-3 driver and once for mlosim."""

import itertools
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from floor import NEEDED_SNR_DB, Floor, Lots, Setting, Tables, draw_floor

T = TypeVar("T")

CATEGORY_OF_TID = {0: "best-effort", 1: "background", 5: "video", 6: "voice"}
# One stream on 20 MHz, by MCS.
PHY_MBPS = (8.6, 17.2, 25.8, 34.4, 51.6, 68.8, 77.4, 86.0, 103.2, 114.7, 129.0, 143.4)
# ns-3's defaults.
LIFETIME_MS, QUEUE_PACKETS, ATTEMPTS, WINDOW, GUARD_NS = 500, 500, 7, 1024, 3200
# The driver keeps a saturated flow's backlog in the queue, where it must neither overflow nor expire.
ROOMY_QUEUE_PACKETS = 100_000
NS3_CPU_S_PER_RUN = 2.5
# Networks with a higher number stand on a floor.
LAST_WITH_EQUAL_POWERS = 100
# Rate adaptation has learnt by then.
ADAPTING_WARMUP_S = 1.0


@dataclass(frozen=True)
class Network:
    """Tuples of directions, TIDs and rates are dealt to the stations in turn. A rate or a limit of 0 is unlimited."""

    cells: int
    stations_per_cell: int
    hidden_groups: int
    links: tuple[tuple[float, int], ...]
    emlsr: bool
    single_link_stations: int
    mcs: int
    guard_ns: int
    per: float
    payload_bytes: int
    ampdu_packets: int
    window: int
    rts: bool
    attempts: int
    requests: bool
    drops: bool
    directions: tuple[str, ...]
    tids: tuple[int, ...]
    packets_per_s: tuple[int, ...] = (0,)
    # With none, all powers are equal.
    floor: Floor | None = None

    @property
    def adapts(self) -> bool:
        return self.floor is not None and self.floor.adapts

    @property
    def stations(self) -> int:
        return self.cells * self.stations_per_cell

    @property
    def has_saturated_flow(self) -> bool:
        return 0 in self.packets_per_s

    def rough_rates(self, width_mhz: int) -> tuple[float, float]:
        """Exchanges and packets a second on a busy link. They only size the load and the run."""
        packet_us = 8 * (self.payload_bytes + 44) / (PHY_MBPS[self.mcs] * width_mhz / 20)
        packets = max(1, min(self.ampdu_packets, int(5400 / packet_us)))
        exchanges = 1e6 / (packets * packet_us + (290 if self.rts else 200))
        return exchanges, exchanges * packets

    @property
    def duration_s(self) -> float:
        """About as long as ns-3 can simulate in its share of CPU time."""
        cpu_us = 0.0
        is_quick = self.floor.is_one_narrow_channel if self.floor else len(self.links) == 1
        for _, width_mhz in self.floor.channels if self.floor else self.links:
            exchanges, packets = self.rough_rates(width_mhz)
            spectrum_cost = 1 if is_quick else (1.0 if self.floor else 2.4) * width_mhz / 20
            cpu_us += spectrum_cost * (exchanges * (70 if self.rts else 40) + packets * 3.5)
        return round(min(10, max(0.5, 1e6 * NS3_CPU_S_PER_RUN / (cpu_us * (self.stations + self.cells)))), 1)

    @property
    def warmup_s(self) -> float:
        return ADAPTING_WARMUP_S if self.adapts else round(min(1, max(0.2, self.duration_s / 5)), 1)

    def driver_options(self) -> list[str]:
        """Only those that differ from the driver's defaults."""
        layout: list[Setting] = [("aps", self.cells, 1), ("stas", self.stations_per_cell, None)]
        settings: list[Setting] = [
            *(self.floor.settings() if self.floor else layout),
            ("groups", self.hidden_groups, 1),
            ("links", listed([f"{band:g}:{width}" for band, width in self.links]), "5:20"),
            ("emlsr", int(self.emlsr), 0),
            ("slo", self.single_link_stations, 0),
            ("direction", listed(self.directions), "ul"),
            ("tids", listed(self.tids), "0"),
            ("pps", listed(self.packets_per_s), "0"),
            ("payload", self.payload_bytes, 1500),
            ("mcs", "thompson" if self.adapts else self.mcs, None),
            ("guard", self.guard_ns, GUARD_NS),
            ("per", self.per, 0),
            ("ampdu", self.ampdu_packets, None),
            ("window", self.window, WINDOW),
            ("rts", int(self.rts), 0),
            # mlosim sends an RTS at the rate of the responses.
            ("rtsRate", 6 if self.mcs == 0 else 12 if self.mcs < 3 else 24, 6),
            ("attempts", self.attempts, ATTEMPTS),
            ("requests", int(self.requests), 1),
            ("drops", int(self.drops), 0),
            ("lifetime", 0 if self.has_saturated_flow else LIFETIME_MS, LIFETIME_MS),
            ("queue", ROOMY_QUEUE_PACKETS if self.has_saturated_flow else QUEUE_PACKETS, QUEUE_PACKETS),
            ("beacons", int(self.floor is not None and self.floor.beacons), 1),
            ("seconds", self.duration_s, None),
            ("warmup", self.warmup_s, None),
        ]
        return [f"--{name}={value}" for name, value, default in settings if value != default]

    def scenario(self) -> str:
        tables: Tables = {
            "run": {"duration_s": self.duration_s, "warmup_s": self.warmup_s},
            "mac": {
                "ampdu_packets": self.ampdu_packets,
                "block_ack_window": self.window,
                "rts": self.rts,
                "max_attempts": self.attempts or "unlimited",
                "missed_block_ack": "request" if self.requests else "retry",
                **({"out_of_attempts": "drop" if self.drops else "keep"} if self.attempts else {}),
                **({"queue_packets": ROOMY_QUEUE_PACKETS} if self.has_saturated_flow else {"lifetime_ms": LIFETIME_MS}),
            },
            "phy": {"mcs": "thompson" if self.adapts else self.mcs, "guard_us": self.guard_ns / 1000, "per": self.per},
        }
        layout = self.floor.tables() if self.floor else self.equal_power_tables()
        for part in (layout, *map(self.station_tables, range(self.stations))):
            for name, table in part.items():
                tables.setdefault(name, {}).update(table)
        text = f"# ns3-driver {' '.join(self.driver_options())}\n"
        for name, table in tables.items():
            text += f"[{name}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())
        return text

    def equal_power_tables(self) -> Tables:
        pairs = itertools.combinations(range(self.stations), 2)
        tables: Tables = {
            "phy": {"channel_model": "ideal"},
            "propagation": {"hidden": [[f"s{a}", f"s{b}"] for a, b in pairs if (b - a) % self.hidden_groups]},
        }
        for link, (band, width) in enumerate(self.links):
            tables[f"channels.ch{link}"] = {"band_ghz": band, "width_mhz": width}
        return tables | {f"aps.ap{cell}": {} for cell in range(self.cells)}

    def station_tables(self, station: int) -> Tables:
        cell, place = divmod(station, self.stations_per_cell)
        device: dict[str, object] = {"ap": f"ap{cell}"}
        if place + self.single_link_stations >= self.stations_per_cell:
            device["channels"] = ["ch0"]
        elif self.emlsr:
            device["mode"] = "emlsr"
        rate = dealt(self.packets_per_s, station)
        flow: dict[str, object] = {"kind": "poisson", "packets_per_s": rate} if rate else {"kind": "saturated"}
        flow |= {"payload_bytes": self.payload_bytes, "category": CATEGORY_OF_TID[dealt(self.tids, station)]}
        ways = {"ul": ["uplink"], "dl": ["downlink"], "both": ["uplink", "downlink"]}[dealt(self.directions, station)]
        return {f"stations.s{station}": device} | {f"stations.s{station}.{way}": flow for way in ways}

    def features(self) -> dict[str, bool]:
        if self.floor:
            return self.floor.features() | {"RTS/CTS": self.rts, "Block Ack Requests": self.requests}
        directions = {dealt(self.directions, station) for station in range(self.stations)}
        return {
            "aggregation": self.ampdu_packets > 1,
            "errors": self.per > 0,
            "Block Ack Requests": self.requests,
            "drops at the retry limit": self.drops,
            "RTS/CTS": self.rts,
            "other categories": self.tids != (0,),
            "hidden stations": self.hidden_groups > 1,
            "two cells": self.cells > 1,
            "STR": len(self.links) > 1 and not self.emlsr,
            "EMLSR": self.emlsr,
            "both directions": directions not in ({"ul"}, {"dl"}),
            "Poisson traffic": any(self.packets_per_s),
        }


def listed(items: Sequence[object]) -> str:
    return ",".join(map(str, items))


def dealt(items: Sequence[T], station: int) -> T:
    return items[station % len(items)]


def draw(seed: int, number: int) -> Network:
    lots = Lots(seed, number)
    network = draw_network(lots)
    return with_load(lots, network if number <= LAST_WITH_EQUAL_POWERS else on_floor(lots, network))


def draw_network(lots: Lots) -> Network:
    pick = lots.pick
    one_link = pick("one link", ((5, 20),), ((5, 20),), ((5, 40),), ((6, 80),), ((2.4, 20),))
    two_links = pick("two links", ((5, 20), (6, 20)), ((5, 20), (6, 20)), ((5, 20), (6, 40)), ((2.4, 20), (5, 20)))
    mode = pick("mode", "single", "single", "single", "str", "str", "emlsr")
    cells = pick("cells", 1, 1, 1, 2)
    stations = pick("stations", 1, 2, 3, 4, 6, 8, 12, 20) if mode == "single" else pick("stations", 1, 2, 3, 4, 6)
    stations_per_cell = max(1, stations // cells)
    attempts = pick("attempts", ATTEMPTS, ATTEMPTS, ATTEMPTS, 3, 0)
    return Network(
        cells=cells,
        stations_per_cell=stations_per_cell,
        hidden_groups=pick("hidden", 1, 1, 2) if cells * stations_per_cell > 1 else 1,
        links=one_link if mode == "single" else two_links,
        emlsr=mode == "emlsr",
        single_link_stations=0 if mode == "single" else pick("single-link", 0, 0, stations_per_cell // 2),
        mcs=pick("mcs", 0, 2, 3, 4, 6, 7, 9, 11),
        guard_ns=pick("guard", 800, GUARD_NS),
        per=pick("per", 0, 0, 0, 0.02, 0.1, 0.3),
        payload_bytes=pick("payload", 1500, 1500, 1500, 700, 200),
        ampdu_packets=pick("ampdu", 1, 1, 4, 16, 42, 64),
        window=pick("window", 64, 256, WINDOW),
        rts=pick("rts", False, False, True),
        attempts=attempts,
        requests=pick("requests", True, True, False),
        drops=attempts > 0 and pick("drops", False, False, True),
        directions=pick("directions", ("ul",), ("ul",), ("dl",), ("both",), ("both",), ("ul", "dl")),
        tids=pick("tids", (0,), (0,), (0,), (0,), (0, 1), (5, 0), (6, 0, 1), (0, 5, 6, 1)),
    )


def on_floor(lots: Lots, network: Network) -> Network:
    """Leaves out several links, TXOPs and drops, whose known gaps would hide those of the floor."""
    cells, stations_per_cell = lots.pick("cells", 2, 2, 3, 4), lots.pick("stations", 1, 1, 2, 3)
    mcs = lots.pick("mcs", *NEEDED_SNR_DB)
    floor = draw_floor(lots, cells, stations_per_cell, mcs)
    return replace(
        network,
        floor=floor,
        cells=cells,
        stations_per_cell=stations_per_cell,
        hidden_groups=1,
        links=((floor.band_ghz, 20),),
        emlsr=False,
        single_link_stations=0,
        mcs=mcs,
        per=0,
        payload_bytes=1500,
        ampdu_packets=lots.pick("ampdu", 1, 8, 16, 16, 32, 64),
        # ns-3's Thompson sampling sends an RTS as an 802.11ax frame.
        rts=network.rts and not floor.adapts,
        drops=False,
        tids=(0,),
    )


def with_load(lots: Lots, network: Network) -> Network:
    flows = network.stations * (2 if network.directions == ("both",) else 1)
    share = sum(network.rough_rates(width)[1] for _, width in network.links) / flows
    light, heavy, excess = (max(1, round(load * share)) for load in (0.3, 0.7, 1.3))
    rates = lots.pick("load", (0,), (0,), (0,), (0,), (0, light), (light,), (heavy,), (excess,))
    return replace(network, packets_per_s=rates[: network.stations])
