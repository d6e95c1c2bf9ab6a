//! Channels and their bands.

#[derive(Clone, Debug)]
pub struct Channel {
    pub name: String,
    pub band: Band,
    pub width_mhz: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Band {
    Ghz2_4,
    Ghz5,
    Ghz6,
}

impl Band {
    pub fn ghz(self) -> f64 {
        [2.4, 5.0, 6.0][self as usize]
    }
}
