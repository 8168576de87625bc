//! What all figures share: their type and title, and the files that they become.

use kuva::backend::pdf::{PageSize, PdfBackend};
use kuva::backend::svg::SvgBackend;
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;
use kuva::render::render::{Primitive, Scene};

use crate::format::{Format, PIXELS_PER_CM};
use crate::plotted::Plotted;
use crate::sheet::Cell;
use crate::text::{LARGE_SIZE, LINE_HEIGHT, Label, TEXT_SIZE, wrapped};

const FONTS: &str = "Helvetica, Arial, Liberation Sans, DejaVu Sans, sans-serif";
const POINTS_PER_CM: f64 = 72.0 / 2.54;
const MOST_TITLE_LINES: usize = 3;

/// A figure, and the numbers that it shows, under a row of headings.
pub struct Drawing {
    scene: Scene,
    /// The figure.
    pub svg: String,
    pub(crate) data: Vec<Vec<Cell>>,
    /// For a chart of lines, what another program needs to draw it.
    pub plotted: Option<Plotted>,
}

impl Drawing {
    pub(crate) fn new(mut scene: Scene, data: Vec<Vec<Cell>>) -> Self {
        for element in &mut scene.elements {
            // kuva would set what lies between two of them as mathematics.
            if let Primitive::Text { content, .. } = element {
                *content = content.replace('$', r"\$");
            }
        }
        Self::rendered(scene, data)
    }

    /// Some figures in a row, as one SVG.
    pub fn side_by_side(figures: &[Self]) -> String {
        let (mut width, mut height, mut parts) = (0.0, 0.0_f64, String::new());
        for Self { scene, svg, .. } in figures {
            parts += &format!(r#"<g transform="translate({width})">{svg}</g>"#);
            (width, height) = (width + scene.width, height.max(scene.height));
        }
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>{parts}</svg>"#)
    }

    fn rendered(scene: Scene, data: Vec<Vec<Cell>>) -> Self {
        // Without a viewBox, a page crops the figure where it should scale it.
        let scalable = format!(r#"<svg viewBox="0 0 {} {}" "#, scene.width, scene.height);
        let svg = SvgBackend::new().render_scene(&scene).replacen("<svg ", &scalable, 1);
        Self { scene, svg, data, plotted: None }
    }

    /// The same, with a last line under it.
    pub(crate) fn with_note(self, note: &str) -> Self {
        let Self { mut scene, data, plotted, .. } = self;
        scene.add(Label::centred(note).at(scene.width / 2.0, scene.height + 5.0));
        scene.height += LINE_HEIGHT;
        Self { plotted, ..Self::rendered(scene, data) }
    }

    /// One figure, with `lower` under this one.
    pub(crate) fn over(self, lower: Self) -> Self {
        let Self { mut scene, data, .. } = self;
        let transform = Some(format!("translate(0 {})", scene.height));
        scene.add(Primitive::GroupStart { transform, title: None, extra_attrs: None });
        scene.elements.extend(lower.scene.elements);
        scene.add(Primitive::GroupEnd);
        scene.defs.extend(lower.scene.defs);
        scene.height += lower.scene.height;
        Self::rendered(scene, [data, lower.data].concat())
    }

    /// The figure as PDF, whose page has the width that was chosen.
    pub fn pdf(&self) -> Result<Vec<u8>, String> {
        let [width, height] =
            [self.scene.width, self.scene.height].map(|it| it / PIXELS_PER_CM * POINTS_PER_CM);
        PdfBackend::new().with_page_size(PageSize::points(width, height)).render_scene(&self.scene)
    }
}

/// A figure's title, in lines that fit.
pub(crate) struct Title(Vec<String>);

impl Title {
    pub fn new(text: &str, format: Format) -> Self {
        let mut lines =
            if format.has_title { wrapped(text, format.width - 8.0) } else { Vec::new() };
        if lines.len() > MOST_TITLE_LINES {
            lines.truncate(MOST_TITLE_LINES - 1);
            lines.push("…".to_owned());
        }
        Self(lines)
    }

    /// Where what is under it may start.
    pub fn bottom(&self) -> f64 {
        9.0 + LINE_HEIGHT * self.0.len() as f64
    }

    pub fn add_to(&self, scene: &mut Scene) {
        for (row, line) in self.0.iter().enumerate() {
            scene.add(Label::large(line).at(scene.width / 2.0, 10.0 + LINE_HEIGHT * row as f64));
        }
    }
}

/// The room around the area between the axes.
#[derive(Clone, Copy)]
pub(crate) struct Margins {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

/// A layout with no title and no labels, whose area is this high.
pub(crate) fn layout(plots: &[Plot], format: Format, height: f64, margins: Margins) -> Layout {
    let mut layout = Layout::auto_from_plots(plots)
        .with_width(format.width)
        .with_height(margins.top + height + margins.bottom)
        .with_force_margins(margins.left, margins.right)
        .with_force_margins_y(margins.top, margins.bottom)
        .with_font_family(FONTS)
        .with_label_size(LARGE_SIZE)
        .with_tick_size(TEXT_SIZE)
        .with_body_size(TEXT_SIZE)
        .with_ticks(5);
    layout.theme.grid_color = "#e6e6e6".to_owned();
    layout.theme.box_median = "#000000".to_owned();
    layout
}

/// For a figure that has no axes of kuva's.
pub(crate) fn blank(width: f64, height: f64) -> Scene {
    let mut scene = Scene::new(width.round(), height.round());
    scene.font_family = Some(FONTS.to_owned());
    scene
}
