//! `mlosim init`.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::console;
use super::failure::Failure;
use super::options::OutputOptions;
use crate::input::no_such;
use crate::report::{FORMAT, VERSION};

struct Template {
    name: &'static str,
    summary: &'static str,
    text: &'static str,
}

macro_rules! templates {
    ($($name:literal: $summary:literal,)*) => {
        &[$(Template { name: $name, summary: $summary, text: include_str!(concat!("../../configs/", $name, ".toml")) }),*]
    };
}

const TEMPLATES: &[Template] = templates! {
    "paper": "the paper's network: 3 APs, 15 multi-link stations, three bands and the controller",
    "bianchi": "saturated stations under the assumptions of Bianchi's model",
    "two-links": "delay under Poisson load on two links",
    "modes": "STR, EMLSR, NSTR, MLSR and single-link stations side by side",
    "sweep": "a sweep of delay against load",
    "hidden": "hidden stations, RTS/CTS, access categories and several flows",
    "steering": "voice on its own link, congestion-aware steering, lifetimes and deadlines",
    "xr": "video frames, on/off bursts and a replayed trace",
    "handover": "a link that turns bad, and a controller that reacts",
    "home": "a Wi-Fi 7 home: aggregation, two streams, an EMLSR phone, and neighbours on overlapping channels",
    "tgax-residential": "the TGax apartment building: 5 floors, 100 APs and 200 stations",
    "tgax-enterprise": "the TGax office floor: 32 APs and 2,048 stations on three bands",
    "fig5": "the link of the paper's Fig. 5: packet error rate in fading",
    "fig6": "the network of its Fig. 6: throughput against arrival rate",
    "fig7-8": "the network of its Fig. 7 and 8: four policies against SNR",
    "fig9-10": "the network of its Fig. 9 and 10: convergence as the MCS drops",
    "fig11": "the network of its Fig. 11: the joint problem against two steps",
};

const EXAMPLES: &str = "Examples:
  mlosim init                                      list the templates
  mlosim init tgax-enterprise                      write tgax-enterprise.toml
  mlosim init paper --out office.toml";

/// Write a commented scenario to start from, or list the templates
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Init {
    /// The template to write; with none, they are listed
    template: Option<String>,

    /// The file to write, which must not exist, or - for standard output [default: TEMPLATE.toml]
    #[arg(long, value_name = "FILE", requires = "template")]
    out: Option<PathBuf>,

    #[command(flatten)]
    output: OutputOptions,
}

impl Init {
    pub fn execute(self) -> Result<(), Failure> {
        let Some(name) = &self.template else { return self.list() };
        let unknown = || Failure::Input(no_such("template", name, TEMPLATES.iter().map(|template| template.name)));
        let template = TEMPLATES.iter().find(|template| template.name == name).ok_or_else(unknown)?;
        let path = self.out.clone().unwrap_or_else(|| format!("{name}.toml").into());
        let file = (path != Path::new("-")).then(|| path.display().to_string());
        if let Some(file) = &file {
            write_new(&path, template.text)?;
            console::note(format_args!("Wrote {file}"));
        }
        match (self.output.json, &file) {
            (true, _) => answer_json(json!({ "template": name, "file": file, "text": template.text })),
            (false, None) => console::answer(template.text),
            (false, Some(_)) => Ok(()),
        }
    }

    fn list(&self) -> Result<(), Failure> {
        if self.output.json {
            let rows = TEMPLATES.iter().map(|it| json!({ "name": it.name, "summary": it.summary }));
            return answer_json(json!({ "templates": rows.collect::<Vec<_>>() }));
        }
        let rows: String = TEMPLATES.iter().map(|it| format!("  {:<18}{}\n", it.name, it.summary)).collect();
        console::answer(&format!("`mlosim init TEMPLATE` writes one of these to TEMPLATE.toml:\n\n{rows}"))
    }
}

fn answer_json(mut document: serde_json::Value) -> Result<(), Failure> {
    document["format"] = FORMAT.into();
    document["version"] = VERSION.into();
    console::answer(&format!("{document:#}\n"))
}

fn write_new(path: &Path, text: &str) -> Result<(), Failure> {
    let mut file = File::create_new(path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Failure::unwritable(path, "it exists already; choose another name with --out"),
        _ => Failure::unwritable(path, error),
    })?;
    file.write_all(text.as_bytes()).map_err(|error| {
        // Half a scenario may still load, and would block the next try.
        let _ = fs::remove_file(path);
        Failure::while_writing(path, error)
    })
}
