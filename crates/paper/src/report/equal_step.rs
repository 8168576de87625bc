//! The paper's comparisons again, with every solver at the step that Algorithm 1 takes.

use eht_io::Result;
use eht_report::format::Format;
use eht_report::section::Section;
use eht_results::Results;

use super::look::Look;
use super::{example2, example3, summary};
use crate::studies::at_equal_step;

pub(super) fn section(results: &Results, format: Format) -> Result<Section> {
    let (curves, stopped) =
        (results.first_case("example2_curves")?, results.first_case("example2_profiles")?);
    let (classes, levels) =
        (results.first_case("example3_curves")?, &results.study("example3_errors")?.cases);
    let look = &Look::new(at_equal_step(stopped), format);
    let solvers = match look.lineup.len() {
        4 => "Here each has all of it.",
        _ => {
            "These results have AHT and IHT with all of it, but not Alg1 ε=0, so Alg1 is judged alone."
        }
    };
    Ok(Section {
        id: "equal_step".into(),
        title: "Our addition: equal steps".into(),
        intro: vec![
            format!(
                "The paper gives Alg1 ε=0 half of Alg1's step, and AHT and IHT a sixth or a ninth. {solvers} \
                 With h = 10, Alg1's momentum is about 2·10⁻⁶, so it is in effect IHT with friction at L = L_f."
            ),
            summary::beside_iht(results)?,
        ],
        figures: vec![
            example2::gap("example2_gap_equal", "Figure 3(b) at equal step.", curves, look)?,
            example2::profile(
                "example2_profile_equal",
                "Figure 4(b) at equal step.",
                stopped,
                look,
            )?,
            example3::errors(
                "example3_test_error_equal",
                "Figure 7(b) at equal step.",
                levels,
                look,
                true,
            )?,
            example3::iterations(
                "example3_iterations_box_equal",
                "Figure 8(a) at equal step.",
                classes,
                look,
            )?,
        ],
        tables: vec![
            example2::table(stopped, look)?,
            example3::table(classes, look)?,
            example3::objective_beside_error(levels, look)?,
        ],
    })
}
