//! The likely cause of a symptom, and the settings to look at.

use super::senders::{Sender, Senders, Sensing};
use super::symptoms::{StarvedFlow, UsedLink};
use crate::phy::{Coverage, Fade, Link};
use crate::scenario::{Arrivals, Category, Flow, Mcs, MissedPreamble, Mode, Scenario};
use crate::stats::StationMeasurement;
use crate::units::{ApId, StationId};

/// Hidden senders that are on the air for less of the time cannot cost a link most of its frames.
const LEAST_HIDDEN_AIRTIME: f64 = 0.1;
pub const RESPONSE_REMEDY: &str = "Look at the addressee's tx_power_dbm, at phy.control_rate_mbps, and at a lower mcs";
const PROBING: &str = "The likely cause is rate adaptation that keeps trying MCSs that are too fast, as after a fade or \
                       with few frames to learn from. Look at run.warmup_s, and at another mcs";

/// Symptoms are grouped by `name`. `advice` is about one of them.
pub struct Cause {
    pub name: &'static str,
    pub advice: String,
}

fn cause(name: &'static str, advice: impl Into<String>) -> Cause {
    Cause { name, advice: advice.into() }
}

/// A finished run.
pub struct Evidence<'a> {
    scenario: &'a Scenario,
    coverage: &'a Coverage,
    stations: &'a [StationMeasurement],
    senders: Senders<'a>,
}

impl<'a> Evidence<'a> {
    pub fn new(scenario: &'a Scenario, coverage: &'a Coverage, stations: &'a [StationMeasurement]) -> Self {
        Self { scenario, coverage, stations, senders: Senders::new(scenario, coverage, stations) }
    }

    fn stated_mcs(&self, used: &UsedLink) -> Mcs {
        self.coverage.stated_mcs(self.scenario, used.key())
    }

    /// An adapting one at the MCS that it used most.
    fn link(&self, used: &UsedLink) -> Link {
        let link = Link::new(self.scenario, self.coverage, used.ap, used.station, used.channel, used.direction);
        match used.counters.commonest_mcs().filter(|_| self.stated_mcs(used).adapts()) {
            Some(mcs) => Link::at(self.scenario, self.coverage, used.key(), mcs, link.subchannels),
            None => link,
        }
    }

    pub fn of_loss(&self, used: &UsedLink) -> Cause {
        let link = self.link(used);
        let flows = self.scenario.stations[used.station.0].flows.iter();
        let flows = || flows.clone().filter(|flow| flow.direction == used.direction);
        let bytes = flows().map(|flow| flow.payload_bytes).max().unwrap_or(0);
        let category = flows().max_by_key(|flow| flow.arrivals == Arrivals::Saturated).map(|flow| flow.category);
        self.probing(used, &link, bytes)
            .or_else(|| self.noise(used, &link, bytes))
            .or_else(|| self.hidden_senders(used, &link, bytes))
            .or_else(|| self.crowd(used, category.unwrap_or(Category::BestEffort)))
            .unwrap_or_else(|| {
                let mut settings = vec!["the channels of the cells around it", "tx_power_dbm"];
                settings.extend(self.settings_of_reuse().chain(self.sturdier_mcs(used)));
                let advice = format!("Look at {}", settings.join("; at "));
                cause("interference", format!("The likely cause is the sum of distant senders. {advice}"))
            })
    }

    /// If most of an adapting link's losses are of frames too fast for its SNR, though a slower MCS would do.
    fn probing(&self, used: &UsedLink, link: &Link, bytes: u32) -> Option<Cause> {
        let loss_at =
            |mcs| Link::at(self.scenario, self.coverage, used.key(), mcs, link.subchannels).channel_loss(bytes);
        let sturdiest = self.scenario.phy.usable_mcs().next().filter(|_| self.stated_mcs(used).adapts())?;
        let sent = (0..).zip(used.counters.mpdus_by_mcs).filter(|it| it.1 > 0);
        let lost_to_noise: f64 = sent.map(|(mcs, mpdus)| mpdus as f64 * loss_at(mcs)).sum();
        (loss_at(sturdiest) < 0.5 && lost_to_noise > used.loss().0 * used.counters.mpdus_sent as f64 / 2.0)
            .then(|| cause("probing", PROBING))
    }

    /// If it takes more than all else does of the frames that it spares.
    fn noise(&self, used: &UsedLink, link: &Link, bytes: u32) -> Option<Cause> {
        let (on_channel, of_data) = (link.channel_loss(bytes), link.expected_loss(bytes));
        let of_responses = link.response_loss(link.ampdu_packets);
        let spared = (1.0 - of_data) * (1.0 - of_responses);
        if spared * spared > 1.0 - used.loss().0 && spared > 0.5 {
            return None;
        }
        Some(match link.snr {
            _ if of_responses > of_data => {
                cause("responses", format!("Its responses are too weak to get back. {RESPONSE_REMEDY}"))
            }
            _ if on_channel >= of_data / 2.0 && link.mcs > 0 && self.stated_mcs(used).adapts() => {
                cause("probing", PROBING)
            }
            Some(snr) if on_channel >= of_data / 2.0 => {
                let remedy = match link.mcs {
                    0 => "No MCS is sturdier: look at the distance, tx_power_dbm or the SNR",
                    _ => "Look at phy.mcs, or the station's own mcs",
                };
                cause("mcs", format!("Its SNR of {:.1} dB is too low for MCS {}. {remedy}", snr.0, link.mcs))
            }
            _ => cause("per", "The scenario asks for such losses. Look at phy.per, and at per in [[links]]"),
        })
    }

    /// Those that do not take turns with the sender, and whose frames spoil its own.
    fn hidden_senders(&self, used: &UsedLink, link: &Link, bytes: u32) -> Option<Cause> {
        let (scenario, coverage, senders) = (self.scenario, self.coverage, &self.senders);
        let (own, (_, addressee)) = (Sender::of(scenario, used), used.direction.ends(used.ap, used.station));
        let sensing = |other: &Sender| senders.sensing(&own, other).max(senders.sensing(other, &own));
        let spoils = |other: &Sender| {
            let interference = senders.interference(other, &own, addressee);
            senders.holds_receiver(other, &own, addressee)
                || interference > 0.0
                    && (coverage.is_uniform() || link.loss_in(&Fade::Unknown, bytes, interference) > 0.5)
        };
        let others = senders.rivals(own).filter(|other| other.node != addressee);
        let hidden: Vec<_> = others.filter(|other| sensing(other) != Sensing::Defers && spoils(other)).collect();
        let busiest = *hidden.iter().max_by_key(|other| other.airtime)?;
        if hidden.iter().map(|other| other.airtime.as_s()).sum::<f64>()
            < LEAST_HIDDEN_AIRTIME * scenario.run.duration.as_s()
        {
            return None;
        }
        let [other, sender] = [busiest.node, own.node].map(|node| &scenario.device(node).name);
        let blame = |name, culprit: &str, mut settings: Vec<&'static str>| {
            settings.extend(self.sturdier_mcs(used));
            let finding = format!("The likely cause is {culprit}: \"{other}\" and \"{sender}\" do not take turns");
            Some(cause(name, format!("{finding}. Look at {}", settings.join("; at "))))
        };
        if sensing(busiest) == Sensing::LetsGo {
            return blame("reuse", "spatial reuse", vec!["the APs' obss_pd_dbm"]);
        }
        if busiest.channel != own.channel {
            let culprit =
                format!("hidden senders on \"{}\", which overlaps it", scenario.channels[busiest.channel.0].name);
            return blame("overlap", &culprit, vec!["the channels' primary, width_mhz and punctured", "mac.rts"]);
        }
        let mut settings = vec![match scenario.mac.rts_threshold_bytes {
            None => "mac.rts",
            Some(0) => "mac.cw_min, since RTSs can collide too",
            Some(_) => "mac.rts_threshold_bytes",
        }];
        if coverage.is_uniform() || !scenario.propagation.hidden.is_empty() {
            settings.push("propagation.hidden");
        }
        if !coverage.is_uniform() {
            settings.extend(["propagation.carrier_sense_dbm", "the cells' channels"]);
            settings.extend(self.settings_of_reuse());
        }
        blame("hidden", "hidden senders", settings)
    }

    /// Those in force that let cells send over each other.
    fn settings_of_reuse(&self) -> impl Iterator<Item = &'static str> {
        let ignores_missed = self.scenario.propagation.missed_preamble == MissedPreamble::Energy;
        let reuses = self.scenario.aps.iter().any(|ap| ap.obss_pd.is_some());
        ignores_missed.then_some("propagation.missed_preamble").into_iter().chain(reuses.then_some("obss_pd_dbm"))
    }

    /// `None` where no MCS stands an overlap, or the link finds that MCS itself.
    fn sturdier_mcs(&self, used: &UsedLink) -> Option<&'static str> {
        match self.stated_mcs(used) {
            _ if self.coverage.is_uniform() => None,
            Mcs::Auto => Some("mcs = \"minstrel\" or \"thompson\", since \"auto\" does not allow for interference"),
            Mcs::Fixed(_) => Some("a lower mcs"),
            Mcs::Minstrel | Mcs::Thompson => None,
        }
    }

    fn crowd(&self, used: &UsedLink, category: Category) -> Option<Cause> {
        let own = Sender::of(self.scenario, used);
        let is_heard = |other: &&Sender| self.senders.sensing(&own, other) == Sensing::Defers;
        let senders = 1 + self.senders.rivals(own).filter(is_heard).count();
        // Even if no window ever doubled, they would collide no more often than this.
        let sends = 2.0 / f64::from(self.scenario.mac.categories[category as usize].cw_min + 1);
        if !self.coverage.is_uniform() && used.loss().0 > 1.0 - (1.0 - sends).powi(senders as i32 - 1) {
            return None;
        }
        let table = table_of(category);
        let advice = format!("Look at {table}.cw_min and {table}.cw_max, or use more channels");
        (senders > 1)
            .then(|| cause("crowd", format!("The likely cause is collisions among {senders} senders. {advice}")))
    }

    pub fn of_starvation(&self, flow: &StarvedFlow) -> Cause {
        let measured = &self.stations[flow.station.0];
        if measured.links.is_empty() {
            return self.no_link(flow.station);
        }
        let queue = &measured.queues[flow.direction as usize];
        let used = || UsedLink::of(flow.station, measured).filter(|link| link.direction == flow.direction);
        let failing = used().next().filter(|_| used().all(|link| link.loss().0 > 0.5));
        // One that hardly ever won the channel is starved, whatever became of its few frames.
        let rival = self.higher_category(flow);
        if let Some(link) = failing.filter(|link| rival.is_none() || link.loses_most()) {
            return self.of_loss(&link);
        }
        let (table, station) = (table_of(flow.category), &self.scenario.stations[flow.station.0]);
        if let Some(rival) = rival {
            let finding = format!("The likely cause is that {} traffic always wins the channel", rival.name());
            let rival = table_of(rival);
            cause(
                "category",
                format!("{finding}. Look at the flows' category, at {table}.aifsn, and at {rival}.cw_min"),
            )
        } else if queue.expired > 0 {
            cause("lifetime", "Its packets expire before they are sent. Look at mac.lifetime_ms, or the category's own")
        } else if queue.dropped_queue > 0 && queue.packet_seconds == 0.0 {
            cause("queue", "Other flows keep its queue full. Look at their rates, and at mac.queue_packets")
        } else if station.mode != Mode::Str && station.radios > 1 {
            let group = &station.device.group;
            cause("mode", format!("Its links may be barred whenever it could send. Look at stations.{group}.mode"))
        } else {
            let advice = format!("Look at their load, at {table}.cw_min and {table}.cw_max, and at run.duration_s");
            let is_overlapped = measured.links.iter().any(|link| self.senders.sharing(link.channel).len() > 1);
            let whose = if is_overlapped { ", on it or on channels that overlap it," } else { "" };
            cause("busy", format!("Other senders{whose} keep the channel busy. {advice}"))
        }
    }

    /// One that the sender defers to, or has itself, and that can win before the flow's own has begun to count.
    fn higher_category(&self, starved: &StarvedFlow) -> Option<Category> {
        let access = |category: Category| self.scenario.mac.categories[category as usize];
        let own_links = &self.stations[starved.station.0].links;
        let is_near = |other: &UsedLink| {
            own_links.iter().filter(|own| self.senders.sharing(own.channel).contains(other.channel)).any(|own| {
                let (sender, _) = starved.direction.ends(own.ap, starved.station);
                let (rival, _) = other.direction.ends(other.ap, other.station);
                rival == sender || self.coverage.hears(rival, sender, other.channel)
            })
        };
        let is_higher = |flow: &&Flow| {
            let (theirs, ours) = (access(flow.category), access(starved.category));
            theirs.aifsn < ours.aifsn || theirs.cw_max < ours.cw_min
        };
        let rivals = UsedLink::all(self.stations).filter_map(|link| {
            let flows = self.scenario.stations[link.station.0].flows.iter();
            let flow = flows.filter(|flow| flow.direction == link.direction).find(is_higher)?;
            is_near(&link).then_some((link.counters.airtime, flow.category))
        });
        let rivals: Vec<_> = rivals.collect();
        let airtime: f64 = rivals.iter().map(|(airtime, _)| airtime.as_s()).sum();
        rivals
            .into_iter()
            .max()
            .filter(|_| airtime > self.scenario.run.duration.as_s() / 2.0)
            .map(|(_, category)| category)
    }

    fn no_link(&self, station: StationId) -> Cause {
        let own = &self.scenario.stations[station.0];
        let reaches = |ap: ApId| own.device.channels.iter().any(|&it| self.coverage.reachable(ap, station, it));
        let mut aps = (0..self.scenario.aps.len()).map(ApId).filter(|&ap| own.pinned_ap.is_none_or(|it| it == ap));
        if aps.any(reaches) {
            return cause(
                "no room",
                "No AP took it. Look at the APs' max_stations and max_links, and at the controller",
            );
        }
        let group = &own.device.group;
        let pin = if own.pinned_ap.is_some() { format!("stations.{group}.ap, at ") } else { String::new() };
        let signal = match self.coverage.is_uniform() {
            true => "propagation.hidden",
            false if self.scenario.channels.iter().any(|channel| channel.power_limit.is_some()) => {
                "its position, tx_power_dbm, the channels' power_limit and propagation.sensitivity_dbm"
            }
            false => "its position, tx_power_dbm and propagation.sensitivity_dbm",
        };
        cause("no link", format!("It has no link to an AP. Look at {pin}stations.{group}.channels, and at {signal}"))
    }
}

/// Where a category's access is set.
fn table_of(category: Category) -> String {
    if category == Category::BestEffort { "mac".into() } else { format!("mac.{}", category.name()) }
}
