//! A Markdown table with aligned columns.

#[derive(Default)]
pub struct Row {
    pub work: String,
    /// Each in seconds.
    pub hop: Option<f64>,
    pub plain: Option<f64>,
    pub corophage: Option<f64>,
    pub peer: Option<f64>,
    pub ratios: Vec<String>,
}

pub fn times(ratio: f64, of: &str) -> String {
    format!("{ratio:.2}× {of}")
}

pub fn faster(ratio: f64, than: &str) -> String {
    format!("{ratio:.1}× faster than {than}")
}

fn time(seconds: Option<f64>) -> String {
    match seconds {
        None => String::new(),
        Some(seconds) if seconds < 1e-4 => format!("{:.1} ns", seconds * 1e9),
        Some(seconds) => format!("{:.0} ms", seconds * 1e3),
    }
}

/// `peer` heads the column of the executables, if there are any.
pub fn render(rows: &[Row], peer: Option<&str>) -> String {
    let heading =
        ["Work", "hop", "plain Rust", "corophage", peer.unwrap_or_default(), "hop's ratio"];
    let cells = |row: &Row| {
        [
            row.work.clone(),
            time(row.hop),
            time(row.plain),
            time(row.corophage),
            time(row.peer),
            row.ratios.join("; "),
        ]
    };
    let mut lines: Vec<_> = [heading.map(String::from)]
        .into_iter()
        .chain(rows.iter().map(cells))
        .map(Vec::from)
        .collect();
    if peer.is_none() {
        lines.iter_mut().for_each(|line| drop(line.remove(4)));
    }
    let last = lines[0].len() - 1;
    let width = |column: usize| {
        lines.iter().map(|line| line[column].chars().count()).max().unwrap_or_default()
    };
    let widths: Vec<_> = (0..=last).map(width).collect();
    let is_text = |column| column == 0 || column == last;
    let rule = |(column, &width): (usize, &usize)| {
        "-".repeat(width - 1) + if is_text(column) { "-" } else { ":" }
    };
    lines.insert(1, widths.iter().enumerate().map(rule).collect());

    let pad = |(column, cell): (usize, &String)| {
        let width = widths[column];
        if is_text(column) { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
    };
    let line = |cells: &Vec<String>| {
        format!("| {} |", cells.iter().enumerate().map(pad).collect::<Vec<_>>().join(" | "))
    };
    lines.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_shows_its_units_and_its_ratio() {
        let row = Row {
            work: "call".into(),
            hop: Some(3e-9),
            peer: Some(0.25),
            ratios: vec![times(3.0, "dyn")],
            ..Row::default()
        };
        let table = render(&[row], Some("other"));
        assert_eq!(
            table.lines().last(),
            Some("| call | 3.0 ns |            |           | 250 ms | 3.00× dyn   |")
        );
    }
}
