//! The fades of one link: which of them a frame meets.

use rand::{Rng, RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::phy::fading::{FadingSetup, Gains, TgnChannel};
use crate::phy::{Fade, Link};
use crate::random::{Generator, Seed};
use crate::scenario::{FadingMethod, Scenario};
use crate::units::{ChannelId, Node, Time};

pub struct FadeDraws {
    schedule: Schedule,
    /// `None`: log-SGN.
    exact: Option<Box<TgnChannel>>,
    pub fade: Fade,
}

enum Schedule {
    EachFrame(Box<Generator>),
    Held(Blocks),
}

/// The stretches of time for which a fade is held.
struct Blocks {
    /// Each block has a ChaCha stream under this key, so that its fade does not depend on what was sent before.
    key: [u8; 32],
    length: Time,
    /// How much of the first lies before time 0, so that links do not all change at once.
    head_start: Time,
    present_end: Time,
}

impl Blocks {
    /// Moves on to the block that holds `time`, and gives its draws.
    fn enter(&mut self, time: Time) -> Generator {
        let block = (time + self.head_start).0 / self.length.0;
        self.present_end = Time(self.length.0 * (block + 1)) - self.head_start;
        let mut generator = Generator::from_seed(self.key);
        generator.set_stream(block as u64 + 1);
        generator
    }
}

impl FadeDraws {
    /// `None` if the link does not fade.
    pub fn new(scenario: &Scenario, seed: Seed, link: &Link, ends: (Node, Node), channel: ChannelId) -> Option<Self> {
        let setup: FadingSetup = link.fading_setup()?;
        let coherence = scenario.phy.coherence;
        // A channel is reciprocal, so both directions meet the same held fades.
        let (one, other) = if coherence.is_some() { (ends.0.min(ends.1), ends.0.max(ends.1)) } else { ends };
        let name = |node| scenario.device(node).name.as_str();
        let mut generator = seed.stream(&["fading", name(one), name(other), &scenario.channels[channel.0].name]);
        let schedule = match coherence {
            Some(length) => {
                let head_start = Time((generator.next_u64() % length.0 as u64) as i64);
                Schedule::Held(Blocks { key: generator.get_seed(), length, head_start, present_end: Time::ZERO })
            }
            None => Schedule::EachFrame(Box::new(generator)),
        };
        let exact = (scenario.phy.fading_method == FadingMethod::Exact).then(|| Box::new(TgnChannel::new(setup)));
        let fade = if exact.is_some() { Fade::Tones(Gains::default()) } else { Fade::Unknown };
        Some(Self { schedule, exact, fade })
    }

    /// Moves on to the fade of a data frame that ends at `end`, and says whether it is another than the last.
    #[inline(never)]
    pub fn meet_frame(&mut self, end: Time, mpdus: usize) -> bool {
        let generator = match &mut self.schedule {
            Schedule::Held(blocks) if end < blocks.present_end => return false,
            Schedule::Held(blocks) => &mut blocks.enter(end),
            // Nothing else meets this fade, so one draw against the mean error rate has the same distribution.
            Schedule::EachFrame(_) if mpdus == 1 && self.exact.is_none() => {
                return !matches!(std::mem::replace(&mut self.fade, Fade::Unknown), Fade::Unknown);
            }
            Schedule::EachFrame(generator) => &mut **generator,
        };
        match (&self.exact, &mut self.fade) {
            (Some(channel), Fade::Tones(gains)) => channel.draw(generator, gains),
            (_, fade) => *fade = Fade::Score(generator.sample(StandardNormal)),
        }
        true
    }
}
