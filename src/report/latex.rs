//! A grid as a LaTeX table. Users' text stays text.

use super::grid::{Entry, Grid};
use super::plain_text::printable;
use crate::study::presentation::Presentation;
use unicode_normalization::UnicodeNormalization;

/// Characters that pdfLaTeX has only as mathematics, each before its command.
const SYMBOLS: &str = "± pm × times → to ← leftarrow ↔ leftrightarrow ≤ leq ≥ geq ≠ neq ≈ approx ∞ infty · cdot \
    α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu µ mu ν nu ξ xi π pi \
    ρ rho σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma \
    Φ Phi Ψ Psi Ω Omega";
/// About so many characters fill the line of an article.
const FULL_LINE: usize = 66;

fn symbol(character: char) -> Option<&'static str> {
    let mut words = SYMBOLS.split_whitespace();
    words.find(|word| !character.is_ascii() && word.starts_with(character)).and_then(|_| words.next())
}

/// The characters of a document that plain pdfLaTeX cannot set.
pub(super) fn foreign_characters(document: &str) -> String {
    let is_foreign = |c: &char| *c > '\u{17f}' && !"‘’“”…€".contains(*c) || "ĄąĘęĮįŲųÐðÞþĐđŊŋĦħŦŧ«»".contains(*c);
    let set = document.lines().filter(|line| !line.starts_with('%')).flat_map(str::chars).filter(is_foreign);
    set.collect::<std::collections::BTreeSet<_>>().into_iter().take(12).collect()
}

fn text(text: &str) -> String {
    let characters: Vec<char> = printable(text).nfc().collect();
    let set = |(index, &character): (usize, &char)| {
        let (before, next) = (index.checked_sub(1).map(|index| characters[index]), characters.get(index + 1));
        let is_sign =
            before.is_none_or(|c| " ([=,:<>≤≥≈".contains(c)) && next.is_some_and(|c| c.is_ascii_digit() || *c == '.');
        let command = match character {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => return format!("\\{character}"),
            // At the start of a row these would be read as arguments of the \\ before it.
            '[' | ']' | '*' => return format!("{{{character}}}"),
            '-' if is_sign => "$-$",
            '−' => "$-$",
            // Two would join into a dash.
            '-' if next == Some(&'-') => "-{}",
            '`' => r"\textasciigrave{}",
            '\\' => r"\textbackslash{}",
            '~' => r"\textasciitilde{}",
            '^' => r"\textasciicircum{}",
            '<' => r"\textless{}",
            '>' => r"\textgreater{}",
            '|' => r"\textbar{}",
            '"' => r#"\texttt{"}"#,
            '–' => "--",
            '—' => "---",
            _ => return symbol(character).map_or(character.into(), |name| format!("$\\{name}$")),
        };
        command.into()
    };
    characters.iter().enumerate().map(set).collect()
}

/// The mantissa and the power of "1.5e-3".
fn scientific(word: &str) -> Option<(&str, i32)> {
    let (mantissa, power) = word.split_once('e')?;
    mantissa.parse::<f64>().ok().and(Some((mantissa, power.parse().ok()?)))
}

/// A value and its half-width under one power of ten, without the loss of a digit.
fn interval(value: &str, half_width: &str) -> Option<String> {
    let ((value, power), (doubt, own_power)) = (scientific(value)?, scientific(half_width)?);
    let decimals = |mantissa: &str| mantissa.split_once('.').map_or(0, |(_, digits)| digits.len() as i32);
    let digits = (decimals(doubt) + power - own_power).max(0) as usize;
    let doubt = doubt.parse::<f64>().ok()? * 10_f64.powi(own_power - power);
    Some(format!("$({value}\\pm{doubt:.digits$})\\times10^{{{power}}}$"))
}

fn figure(figure: &str) -> String {
    let word = |word: &str| {
        let number = word.trim_start_matches('(').trim_end_matches(['×', ')']);
        let (before, after) = word.split_once(number).unwrap_or_default();
        match scientific(number) {
            Some((mantissa, power)) => format!("{before}${mantissa}\\times10^{{{power}}}${}", text(after)),
            None if word.starts_with('-') && word.parse::<f64>().is_ok() => format!("${word}$"),
            None if word == "<" => "$<$".into(),
            None => text(word),
        }
    };
    let words: Vec<_> = figure.split(' ').collect();
    let (first, rest) = match words[..] {
        [value, "±", half_width, ref rest @ ..] if let Some(both) = interval(value, half_width) => (Some(both), rest),
        _ => (None, &words[..]),
    };
    first.into_iter().chain(rest.iter().copied().map(word)).collect::<Vec<_>>().join(" ")
}

impl Grid {
    /// It needs no package, unless `booktabs` is asked for.
    pub fn latex(&self, options: &Presentation) -> String {
        let row = |texts: Vec<String>| format!("{} \\\\", texts.join(" & "));
        let entry = |entry: &Entry| match entry {
            Entry::Text(words) => text(words),
            Entry::Figure(words) => figure(words),
        };
        let columns = 0..self.header.len();
        let sides: String = columns.clone().map(|column| if self.is_numeric(column) { 'r' } else { 'l' }).collect();
        let width_of = |column: usize| {
            let texts = self.rows.iter().map(|row| row[column].text()).chain([self.header[column].as_str()]);
            2 + texts.map(|text| text.chars().count() + 2 * text.matches("e-").count().min(1)).max().unwrap_or(0)
        };
        let [top, middle, bottom] =
            if options.booktabs { [r"\toprule", r"\midrule", r"\bottomrule"] } else { [r"\hline"; 3] };
        let mut lines = vec![r"\begin{table}".to_owned(), r"\centering".into()];
        lines.extend(options.booktabs.then(|| r"% Needs \usepackage{booktabs}.".into()));
        lines.extend(options.caption.as_ref().and(self.caption()).map(|settings| format!("% {}", text(&settings))));
        lines.extend(
            options.caption.clone().or(self.caption()).map(|caption| format!("\\caption{{{}}}", text(&caption))),
        );
        lines.extend(options.label.as_ref().map(|label| format!("\\label{{{label}}}")));
        lines.extend(options.caption.as_ref().or(self.caption().as_ref()).map(|_| r"\smallskip".into()));
        // Plain rules would touch the exponents.
        lines.extend((!options.booktabs).then(|| r"\renewcommand{\arraystretch}{1.2}".into()));
        if columns.map(width_of).sum::<usize>() > FULL_LINE {
            lines.push(r"\footnotesize\setlength{\tabcolsep}{3pt}".into());
        }
        lines.push(format!("\\begin{{tabular}}{{{sides}}}\n{top}"));
        lines.push(row(self.header.iter().map(|name| text(name)).collect()) + "\n" + middle);
        lines.extend(self.rows.iter().map(|entries| row(entries.iter().map(entry).collect())));
        lines.push(format!("{bottom}\n\\end{{tabular}}"));
        lines.extend((!self.notes.is_empty()).then(|| r"\par\smallskip".into()));
        lines.extend(self.notes.iter().map(|note| format!("{{\\footnotesize {}\\par}}", text(note))));
        lines.push(r"\end{table}".into());
        lines.join("\n")
    }
}
