//! The figures of the paper (arXiv 2312.00345), and its claims beside ours.

mod claim;
mod convergence;
mod figure;
mod joint;
mod load;
mod per;
mod policies;
mod trials;

use crate::simulation::RunError;
pub use claim::{Claim, Finding, Measured, Unit, Verdict};
pub use figure::Figure;
pub use trials::{Effort, Setting};

pub const FIGURES: [u8; 7] = [5, 6, 7, 8, 9, 10, 11];

/// Makes the figures of these numbers, on the current rayon pool.
pub fn reproduce(numbers: &[u8], effort: &Effort) -> Result<Vec<Figure>, RunError> {
    let mut figures: Vec<Figure> = Vec::new();
    for &number in numbers {
        match number {
            5 => figures.push(per::figure(effort)?),
            6 => figures.push(load::figure(effort)?),
            7 => figures.push(policies::figure(effort)?),
            8 => figures.push(policies::network(effort)?),
            // The same runs give both.
            9 | 10 if figures.iter().all(|figure| figure.number != number) => {
                figures.extend(convergence::figures(effort)?);
            }
            11 => figures.push(joint::figure(effort)?),
            _ => {}
        }
    }
    figures.retain(|figure| numbers.contains(&figure.number));
    Ok(figures)
}
