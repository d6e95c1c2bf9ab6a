//! The fades of one link: which of them a frame meets.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::phy::fading::{FadingSetup, Gains, TgnChannel};
use crate::phy::{Fade, Link};
use crate::random::{Generator, Seed};
use crate::scenario::{FadingMethod, Scenario};
use crate::units::{ChannelId, Node, Time};

pub struct FadeDraws {
    generator: Generator,
    /// `None`: a fade for each frame.
    blocks: Option<Blocks>,
    /// `None`: log-SGN.
    exact: Option<TgnChannel>,
    pub fade: Fade,
}

/// The stretches of time for which a fade is held.
struct Blocks {
    length: Time,
    /// How much of the first lies before time 0, so that links do not all change at once.
    head_start: Time,
    present_end: Time,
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
        let blocks = coherence.map(|length| {
            let head_start = Time((generator.next_u64() % length.0 as u64) as i64);
            Blocks { length, head_start, present_end: Time::ZERO }
        });
        let exact = (scenario.phy.fading_method == FadingMethod::Exact).then(|| TgnChannel::new(setup));
        let fade = if exact.is_some() { Fade::Tones(Gains::default()) } else { Fade::Unknown };
        Some(Self { generator, blocks, exact, fade })
    }

    /// Moves on to the fade of a data frame that ends at `end`, and says whether it is another than the last.
    #[inline(never)]
    pub fn meet_frame(&mut self, end: Time, mpdus: usize) -> bool {
        match &mut self.blocks {
            Some(blocks) if end < blocks.present_end => return false,
            Some(blocks) => {
                // A stream for each block: its fade does not depend on what was sent before.
                let block = (end + blocks.head_start).0 / blocks.length.0;
                blocks.present_end = Time(blocks.length.0 * (block + 1)) - blocks.head_start;
                self.generator.set_stream(block as u64 + 1);
                self.generator.set_word_pos(0);
            }
            // Nothing else meets this fade, so one draw against the mean error rate has the same distribution.
            None if mpdus == 1 && self.exact.is_none() => {
                return !matches!(std::mem::replace(&mut self.fade, Fade::Unknown), Fade::Unknown);
            }
            None => {}
        }
        match (&self.exact, &mut self.fade) {
            (Some(channel), Fade::Tones(gains)) => channel.draw(&mut self.generator, gains),
            (_, fade) => *fade = Fade::Score(self.generator.sample(StandardNormal)),
        }
        true
    }
}
