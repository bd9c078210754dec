//! The shapes and colours of the picture. All text is escaped here, and there is no script.

use std::fmt::{self, Display, Write};

use unicode_width::UnicodeWidthStr;

use crate::model::visible;

/// The advance of a monospace character at the picture's font size, rounded up.
pub(super) const CHAR_WIDTH: f32 = 7.3;

const LAYOUT_STYLE: &str = "\
.timeline text{font:12px ui-monospace,'DejaVu Sans Mono',Menlo,Consolas,monospace;white-space:pre}
.timeline path{fill:none;stroke-width:1.5}
.timeline .bold{font-weight:bold}
.timeline .thin{stroke-width:1}
.timeline .wait{stroke-dasharray:2 4}
.timeline .boundary{stroke-dasharray:7 4;stroke-width:1}
.timeline path.band{stroke-width:12}
.timeline .target{fill-opacity:0}
.timeline .step:hover .target,.timeline .step:focus .target{fill-opacity:.2}
";

/// Each class's colour on a light and on a dark background.
const PALETTE: [(&str, [&str; 2]); 9] = [
    ("paper", ["#ffffff", "#1b1d21"]),
    ("ink", ["#1f2328", "#e3e6ea"]),
    ("faint", ["#626a73", "#9aa3ad"]),
    ("work", ["#0a5cc2", "#6cb2ff"]),
    ("phase", ["#7440c4", "#c3a2ff"]),
    ("band", ["#f7d674", "#7d6212"]),
    ("fault", ["#cc1425", "#ff7a7a"]),
    ("thrown", ["#b35900", "#ffab5e"]),
    ("target", ["#2f8fff", "#2f8fff"]),
];

#[derive(Default)]
pub(crate) struct Svg {
    style: String,
    body: String,
    /// How far the shapes reach to the right.
    width: f32,
}

struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '\n' => f.write_char(c),
            c => f.write_char(visible(c)),
        })
    }
}

pub(super) fn text_width(text: &str) -> f32 {
    (text.width() as f32 * CHAR_WIDTH).ceil()
}

impl Svg {
    pub(crate) fn text(&mut self, class: &str, x: f32, y: f32, text: &str) {
        self.width = self.width.max(x + text_width(text));
        // `y` is the middle of the line.
        let (y, text) = (y + 4.0, Escaped(text));
        self.add(format_args!(r#"<text class="{class}" x="{x}" y="{y}">{text}</text>"#));
    }

    pub(super) fn line(&mut self, class: &str, points: &[(f32, f32)]) {
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x} {y}")).collect();
        self.add(format_args!(r#"<path class="{class}" d="M{}"/>"#, points.join("L")));
    }

    /// A line whose last stretch is upright or level, with a head.
    pub(super) fn arrow(&mut self, class: &str, points: &[(f32, f32)]) {
        self.line(class, points);
        let &[.., (from_x, from_y), (x, y)] = points else { return };
        let step = |from: f32, to: f32| if from == to { 0.0 } else { 4f32.copysign(to - from) };
        let (dx, dy) = (step(from_x, x), step(from_y, y));
        self.line(class, &[(x - dx - dy, y - dy - dx), (x, y), (x - dx + dy, y - dy + dx)]);
    }

    pub(super) fn dot(&mut self, class: &str, x: f32, y: f32, radius: f32) {
        self.add(format_args!(r#"<circle class="{class}" cx="{x}" cy="{y}" r="{radius}"/>"#));
    }

    pub(super) fn rectangle(
        &mut self,
        class: &str,
        (x, y): (f32, f32),
        (width, height): (f32, f32),
    ) {
        self.width = self.width.max(x + width);
        let size = format!(r#"width="{width}" height="{height}""#);
        self.add(format_args!(r#"<rect class="{class}" x="{x}" y="{y}" {size} rx="3"/>"#));
    }

    /// Shapes that stand for a step on a line of the source. Editors follow `data-line`, which
    /// a step in another file lacks.
    pub(super) fn step(
        &mut self,
        class: &str,
        line: Option<u32>,
        tooltip: &str,
        shapes: impl FnOnce(&mut Self),
    ) {
        let title = Escaped(tooltip);
        let line = line.map(|line| format!(r#" data-line="{line}""#)).unwrap_or_default();
        self.add(format_args!(r#"<g class="step {class}"{line}><title>{title}</title>"#));
        shapes(self);
        self.add("</g>");
    }

    /// While the pointer is on a step of class `pointed`, those of class `lit` light up.
    pub(super) fn highlight(&mut self, pointed: &str, lit: &str) {
        _ = writeln!(
            self.style,
            ".timeline:has(.{pointed}:hover) .{lit} .target{{fill-opacity:.35}}"
        );
    }

    /// It follows the viewer's colour scheme, unless its root is given the class `light` or `dark`.
    pub(crate) fn finish(self, title: &str, margin: f32, height: f32) -> String {
        let Self { style, body, width } = self;
        let (width, title) = (width + margin, Escaped(title));
        let light = colours(".timeline", 0);
        let preferred = colours(".timeline:not(.light)", 1);
        let dark = colours(".timeline.dark", 1);
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" class="timeline" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<title>{title}</title>
<style>
{LAYOUT_STYLE}{light}@media (prefers-color-scheme:dark){{
{preferred}}}
{dark}{style}</style>
<rect class="paper" width="{width}" height="{height}"/>
{body}</svg>
"#
        )
    }

    fn add(&mut self, element: impl Display) {
        _ = writeln!(self.body, "{element}");
    }
}

fn colours(root: &str, scheme: usize) -> String {
    let rule = |(class, colours): (&str, [&str; 2])| {
        let colour = colours[scheme];
        format!(
            "{root} .{class}{{fill:{colour}}}{root} path.{class}{{fill:none;stroke:{colour}}}\n"
        )
    };
    PALETTE.map(rule).concat()
}
