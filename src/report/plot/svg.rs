//! A picture as SVG, whose text stays text.

use super::picture::{Colour, Mark, Picture, Step, Text, Xy};

/// All are about as wide as the first, by which the picture was laid out.
const FONTS: &str = "'DejaVu Sans Condensed', Helvetica, Arial, 'Liberation Sans', sans-serif";

fn short(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}

fn point((x, y): Xy) -> String {
    format!("{} {}", short(x), short(y))
}

fn paint(colour: Option<Colour>) -> String {
    colour.map_or("none".into(), |[red, green, blue]| format!("#{red:02x}{green:02x}{blue:02x}"))
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Path { steps, fill, pen } => {
            let step = |step: &Step| match *step {
                Step::Move(to) => format!("M{}", point(to)),
                Step::Line(to) => format!("L{}", point(to)),
                Step::Curve(points) => format!("C{}", points.map(point).join(" ")),
                Step::Close => "Z".into(),
            };
            let stroke = pen.map_or(String::new(), |pen| {
                let dashes: Vec<_> = pen.dash_lengths().map(|length| short(length).to_string()).collect();
                let dashes = if dashes.is_empty() {
                    String::new()
                } else {
                    format!(r#" stroke-dasharray="{}""#, dashes.join(" "))
                };
                format!(r#" stroke="{}" stroke-width="{}"{dashes}"#, paint(Some(pen.colour)), short(pen.width))
            });
            format!("<path d=\"{}\" fill=\"{}\"{stroke}/>\n", steps.iter().map(step).collect::<String>(), paint(*fill))
        }
        Mark::Text(Text { at, content, size, anchor, is_upward }) => {
            let turn = if *is_upward { format!(r#" transform="rotate(-90 {})""#, point(*at)) } else { String::new() };
            let (x, y, size, anchor) =
                (short(at.0), short(at.1), short(*size), ["start", "middle", "end"][*anchor as usize]);
            let content = html_escape::encode_text(content);
            format!("<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" text-anchor=\"{anchor}\"{turn}>{content}</text>\n")
        }
    }
}

pub(super) fn document(picture: &Picture) -> String {
    let (width, height) = (short(picture.width), short(picture.height));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"{FONTS}\" stroke-linejoin=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
        picture.marks.iter().map(element).collect::<String>()
    )
}
