//! `mlosim completions`.

use clap::{Args, Command};
use clap_complete::Shell;

use super::console;
use super::failure::Failure;

const EXAMPLES: &str = "Examples:
  source <(mlosim completions bash)                 in ~/.bashrc
  source <(mlosim completions zsh)                  in ~/.zshrc, after compinit
  mlosim completions fish > ~/.config/fish/completions/mlosim.fish";

/// Print a script that completes commands and flags in your shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell that will read the script
    #[arg(value_enum, ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub fn execute(self, mut command: Command) -> Result<(), Failure> {
        // `generate` panics if a write fails, as on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "mlosim", &mut script);
        console::answer_with(|out| out.write_all(&script))
    }
}
