//! Tables for booktabs, in plain ASCII that pdflatex sets with no other package.

use crate::section::TextTable;

/// A longer tabular would run off its page.
const MOST_ROWS: usize = 28;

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

/// One tabular for each table, or several for a long one, with its caption as a first row.
pub(crate) fn tabulars(tables: &[TextTable]) -> String {
    let line = |cells: &[String]| {
        format!("{} \\\\\n", cells.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(" & "))
    };
    let tabular = |table: &TextTable, rows: &[Vec<String>]| {
        let columns = table.header.len();
        format!(
            "\\begin{{tabular}}{{l{}}}\n\\multicolumn{{{columns}}}{{l}}{{{}}} \\\\\n\\toprule\n{}\\midrule\n{}\\bottomrule\n\\end{{tabular}}\n",
            "r".repeat(columns - 1),
            escape(&table.caption),
            line(&table.header),
            rows.iter().map(|row| line(row)).collect::<String>(),
        )
    };
    let each = tables.iter().flat_map(|it| it.rows.chunks(MOST_ROWS).map(|rows| tabular(it, rows)));
    format!("% Needs \\usepackage{{booktabs}}.\n{}", each.collect::<Vec<_>>().join("\n\\bigskip\n"))
}

/// A document that inputs the tables of these studies.
pub(crate) fn document<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let inputs: String =
        names.map(|name| format!("\\input{{tables/{name}}}\n\n\\bigskip\n")).collect();
    format!(
        "\\documentclass{{article}}\n\\usepackage[a4paper,landscape,margin=15mm]{{geometry}}\n\
         \\usepackage{{booktabs}}\n\\setlength{{\\parindent}}{{0pt}}\n\\begin{{document}}\n\\small\n{inputs}\\end{{document}}\n"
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
