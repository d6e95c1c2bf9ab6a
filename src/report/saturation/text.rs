//! The tables and sentences that `saturation` prints.

use crate::report::table::{ABSENT, Style, Table, paragraphs};
use crate::studies::saturation::{Curve, DELAY_JUDGED_UP_TO, HOLDS_WITHIN, Interval, LONGER, Saturation};

const WIDTH: usize = 110;

pub fn text(study: &Saturation) -> String {
    let Saturation { replications, duration_s, curves, notes, .. } = study;
    let heading = format!("{replications} replications of {duration_s} s at each load; ± is the 95% interval.");
    let definitions = [
        super::knee_definition(),
        "The plateau is the throughput with every flow saturated.".into(),
        "From the knee on, the queues may still be filling when a run ends, so delay there depends on the run length."
            .into(),
    ];
    let mut models: Vec<String> = curves.iter().flat_map(model_sentences).collect();
    if curves.iter().any(|curve| curve.model.is_ok()) {
        models.push(
            "The unsaturated model is mlosim's own. It is rough, and tends to understate delay below the knee.".into(),
        );
    }
    paragraphs([
        wrapped(std::iter::once(&heading).chain(notes)),
        curves.iter().fold(load_column(study), curve_columns).lines(),
        wrapped(&models),
        summary(study).lines(),
        wrapped(&definitions),
        wrapped(&curves.iter().flat_map(verdict).collect::<Vec<_>>()),
    ])
}

/// Each sentence starts a line, and its later lines are indented.
fn wrapped<'a>(sentences: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (index, word) in sentences.into_iter().flat_map(|sentence| sentence.split(' ').enumerate()) {
        match lines.last_mut().filter(|_| index > 0) {
            Some(line) if line.len() + word.len() < WIDTH => line.extend([" ", word]),
            Some(_) => lines.push(format!("  {word}")),
            None => lines.push(word.into()),
        }
    }
    lines
}

fn load_column(study: &Saturation) -> Table {
    let loads = || study.curves[0].points.iter().map(|point| point.load_mbps);
    let rates = loads().map(|load| Style::Rate.number(load * study.packets_per_s_per_mbps));
    Table::default().numbers("Load Mb/s", loads().map(|load| Style::Rate.number(load))).numbers("Packets/s/flow", rates)
}

fn curve_columns(table: Table, curve: &Curve) -> Table {
    let networks = || curve.points.iter().map(|point| &point.network);
    table
        .numbers(&format!(" {} Mb/s", title(curve)), networks().map(|it| Style::Rate.estimate(it, "throughput_mbps")))
        .numbers("Delay ms", networks().map(|it| Style::Milliseconds.mean(it, "delay_mean_us")))
        .numbers("p99 ms", networks().map(|it| Style::Milliseconds.mean(it, "delay_p99_us")))
}

fn title(curve: &Curve) -> String {
    curve.name[..1].to_uppercase() + &curve.name[1..]
}

fn summary(study: &Saturation) -> Table {
    let labels = [
        "Knee (Mb/s offered)".into(),
        "  as packets/s for each flow".into(),
        format!("  at {LONGER} times the run length"),
        "Plateau (Mb/s)".into(),
        format!("  at {LONGER} times the run length"),
        "  by Bianchi's model".into(),
    ];
    let show = |interval: Option<Interval>, scale: f64| {
        interval.map_or("none".into(), |it| Style::Rate.with_interval(it.mean * scale, Some(it.ci95 * scale)))
    };
    study.curves.iter().fold(Table::default().labels("", labels), |table, curve| {
        let bianchi = curve.bianchi.as_ref().map_or(ABSENT.into(), |prediction| {
            let mark = if prediction.approximate { "about " } else { "" };
            format!("{mark}{}", Style::Rate.number(prediction.throughput_mbps))
        });
        let cells = [
            show(curve.answer.knee, 1.0),
            show(curve.answer.knee, study.packets_per_s_per_mbps),
            show(curve.long_answer.knee, 1.0),
            show(Some(curve.answer.plateau), 1.0),
            show(Some(curve.long_answer.plateau), 1.0),
            bianchi,
        ];
        table.numbers(&title(curve), cells)
    })
}

fn percent(share: f64) -> String {
    format!("{:+.1}%", share * 100.0)
}

fn model_sentences(curve: &Curve) -> Vec<String> {
    let name = title(curve);
    if let Err(reason) = &curve.bianchi {
        return vec![format!("{name}: no Bianchi plateau and no unsaturated model: {reason}.")];
    }
    if let Err(reason) = &curve.model {
        return vec![format!("{name}: no unsaturated model: {reason}.")];
    }
    let throughput = curve.model_throughput_error().map(|error| format!("{} in throughput", percent(error)));
    let delay = curve
        .model_delay_error()
        .map(|error| format!("{} in mean delay up to {}% of the knee", percent(error), DELAY_JUDGED_UP_TO * 100.0));
    let errors: Vec<String> = throughput.into_iter().chain(delay).collect();
    match errors.is_empty() {
        true => vec![format!("{name}: the unsaturated model has no solution at these loads.")],
        false => vec![format!("{name}: the unsaturated model's largest error is {}.", errors.join(", and "))],
    }
}

fn verdict(curve: &Curve) -> Vec<String> {
    let (name, limit) = (title(curve), HOLDS_WITHIN * 100.0);
    let Some(shift) = curve.knee_shift() else {
        return vec![format!(
            "{name}: NO KNEE was found at one run length or both. Packets are left behind at every load tried, or at \
             none. Look for stations with no AP or a link that never delivers, or raise the run length."
        )];
    };
    let moves = format!("the knee moves {} and the plateau {}", percent(shift), percent(curve.plateau_shift()));
    let advice = "Use the longer runs' figures, and raise run.duration_s and --max-duration-s to see them settle.";
    let mut sentences = vec![match curve.holds() {
        true => format!("{name}: the answer holds at {LONGER} times the run length: {moves}."),
        false => format!(
            "{name}: the answer DOES NOT HOLD within {limit}% at {LONGER} times the run length: {moves}. {advice}"
        ),
    }];
    if curve.knee_above_plateau() {
        sentences.push(format!(
            "{name}: the knee lies above the plateau. Such a load may be carried only until a burst fills the \
             queues, so plan with the plateau."
        ));
    }
    sentences
}
