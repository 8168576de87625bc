//! Tables for booktabs, in plain ASCII that pdflatex can set.

use crate::section::TextTable;

/// Letters, and the names of their commands in the same order.
const GREEK: &str = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩℓ";
const GREEK_NAMES: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu \
    nu xi pi rho sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi \
    Psi Omega ell";

/// Combining marks, and in the same order the commands that put them on a letter.
const ACCENTS: &str =
    "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{323}\u{327}";
const ACCENT_COMMANDS: &str = "`'^~=u.\"rHvdc";

/// Text that prints as it reads. A character that LaTeX's basic fonts lack shows its code point.
pub(crate) fn escape(text: &str) -> String {
    text.chars().map(escape_one).collect()
}

/// The same for our own sentences, which may name L_f.
fn sentences(text: &str) -> String {
    escape(text).replace(r"L\_f", "$L_f$")
}

fn escape_one(c: char) -> String {
    let fixed = match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => return format!("\\{c}"),
        '\\' => r"\textbackslash{}",
        '^' => r"\textasciicircum{}",
        '~' => r"\textasciitilde{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '"' => r#"\texttt{"}"#,
        // Braces part ligatures, and keep a row's first character from being read as an option.
        '-' | '`' | '\'' | '[' | '*' => return format!("{{}}{c}"),
        ' '..='~' => return c.to_string(),
        '−' => "$-$",
        '×' => r"$\times$",
        '≤' => r"$\le$",
        '≥' => r"$\ge$",
        '‖' => r"$\|$",
        '₊' => "$_+$",
        '±' => r"$\pm$",
        '∞' => r"$\infty$",
        '†' => r"$\dagger$",
        '–' => "--",
        '—' => "---",
        'ß' => r"\ss{}",
        'ø' => r"\o{}",
        'Ø' => r"\O{}",
        'æ' => r"\ae{}",
        'ł' => r"\l{}",
        'Ł' => r"\L{}",
        '⁻' => "$^-$",
        _ if let Some(digit) = "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|it| it == c) => {
            return format!("$^{digit}$");
        }
        '₀'..='₉' => return format!("$_{}$", c as u32 - '₀' as u32),
        _ => return beyond_ascii(c).unwrap_or_else(|| format!("{{}}[U+{:04X}]", c as u32)),
    };
    fixed.to_owned()
}

fn beyond_ascii(c: char) -> Option<String> {
    if let Some((_, name)) = GREEK.chars().zip(GREEK_NAMES.split(' ')).find(|it| it.0 == c) {
        return Some(format!("$\\{name}$"));
    }
    let mut parts = Vec::new();
    unicode_normalization::char::decompose_canonical(c, |part| parts.push(part));
    let [letter @ ('a'..='z' | 'A'..='Z'), mark] = parts[..] else { return None };
    let (_, command) = ACCENTS.chars().zip(ACCENT_COMMANDS.chars()).find(|it| it.0 == mark)?;
    Some(format!("\\{command}{{{letter}}}"))
}

/// A table to go in a float, with its caption as a note under it. With graphicx it shrinks to fit.
pub fn tabular(table: &TextTable) -> String {
    let (columns, head, body, caption) =
        (alignment(table), head(table), body(table), sentences(&table.caption));
    format!(
        r"% Needs \usepackage{{booktabs}}.
\begingroup\small\setlength{{\tabcolsep}}{{4pt}}%
\sbox0{{\begin{{tabular}}{{{columns}}}
{head}{body}\bottomrule
\end{{tabular}}}}%
\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{{\resizebox{{\linewidth}}{{!}}{{\usebox0}}}}\fi\fi
\smallskip\noindent\makebox[\linewidth]{{\usebox0}}\par\smallskip\noindent\footnotesize {caption}\par\endgroup
"
    )
}

/// A table that may run over pages.
pub(crate) fn longtable(table: &TextTable) -> String {
    let (columns, head, body, caption) =
        (alignment(table), head(table), body(table), sentences(&table.caption));
    format!(
        r"% Needs \usepackage{{booktabs,longtable}}.
\begin{{longtable}}{{{columns}}}
{head}\endhead
{body}\bottomrule
\end{{longtable}}
{caption}
"
    )
}

fn alignment(table: &TextTable) -> String {
    format!("l{}", "r".repeat(table.header.len() - 1))
}

fn line(cells: impl Iterator<Item = String>) -> String {
    format!("{} \\\\\n", cells.collect::<Vec<_>>().join(" & "))
}

fn head(table: &TextTable) -> String {
    let mut text = "\\toprule\n".to_owned();
    let mut last = table.header.len() - table.groups.iter().map(|(_, span)| span).sum::<usize>();
    if !table.groups.is_empty() {
        let group = |(name, span): &(String, usize)| {
            format!(
                "\\multicolumn{{{span}}}{{c}}{{{}}}",
                if *span < 3 { heading(name) } else { escape(name) }
            )
        };
        text += &line(vec![String::new(); last].into_iter().chain(table.groups.iter().map(group)));
    }
    for (_, span) in &table.groups {
        text += &format!("\\cmidrule(l){{{}-{}}}\n", last + 1, last + span);
        last += span;
    }
    text + &line(table.header.iter().map(|it| heading(it))) + "\\midrule\n"
}

/// One of several words takes two lines, so that it does not widen its column.
fn heading(text: &str) -> String {
    let spaces = text.match_indices(' ').map(|(at, _)| at);
    match spaces.min_by_key(|at| at.abs_diff(text.len() / 2)).filter(|_| text.len() > 10) {
        Some(at) => format!(
            "\\shortstack[r]{{{}\\strut\\\\{}}}",
            escape(&text[..at]),
            escape(&text[at + 1..])
        ),
        None => escape(text),
    }
}

fn body(table: &TextTable) -> String {
    let mut text = String::new();
    for (row, cells) in table.rows.iter().enumerate() {
        if let Some(heading) = table.block_at(row) {
            text += if row > 0 { "\\midrule\n" } else { "" };
            text += &format!(
                "\\multicolumn{{{}}}{{l}}{{\\emph{{{}}}}} \\\\\n",
                cells.len(),
                escape(heading)
            );
        }
        let cell = |(column, cell): (usize, &String)| match table.best.contains(&(row, column)) {
            true => format!("\\textbf{{{}}}", escape(cell)),
            false => escape(cell),
        };
        text += &line(cells.iter().enumerate().map(cell));
    }
    text
}

/// A document that inputs the tables of these names.
pub(crate) fn document<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let inputs: String =
        names.map(|name| format!("\\input{{tables/{name}}}\n\n\\bigskip\n")).collect();
    format!(
        "\\documentclass{{article}}\n\\usepackage[a4paper,landscape,margin=15mm]{{geometry}}\n\
         \\usepackage{{booktabs,graphicx}}\n\\setlength{{\\parindent}}{{0pt}}\n\\begin{{document}}\n{inputs}\\end{{document}}\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_label_is_a_command() {
        assert_eq!(escape(r"\input{a_b} 5% & $x$"), r"\textbackslash{}input\{a\_b\} 5\% \& \$x\$");
        assert_eq!(escape("αωΩç"), r"$\alpha$$\omega$$\Omega$\c{c}");
        assert_eq!(escape("[ℓ₀--é]中"), r"{}[$\ell$$_0${}-{}-\'{e}]{}[U+4E2D]");
    }
}
