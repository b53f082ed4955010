//! A replay as figures: the network over time, and its links against their slots.

use super::chart_layout::{MARGIN, font_size, smaller};
use super::figure::Plot;
use super::font::{LEADING, text_width, wrapped};
use super::picture::Anchor::{End, Middle, Start};
use super::picture::{Colour, Frame, INK, PAPER, Pen, Picture};
use crate::model::check::spell_rounded;
use crate::model::error::{Result, bail};
use crate::report::listing::Listing;
use crate::report::plain_text::shortened;
use crate::solve::replay::views::{FibreView, Sample, Snapshot};
use crate::study::presentation::{Legend, Presentation};
use std::fmt;
use unicode_width::UnicodeWidthStr;

/// From dark to light, so that classes differ in grey too.
const SHADES: [Colour; 4] = [[8, 48, 107], [0, 130, 170], [230, 140, 30], [250, 220, 130]];
const RESERVED: Colour = [190; 3];
const EMPTY: Colour = [244; 3];
/// Beyond so many classes, the key shows the first and the last.
const MOST_KEYS: usize = 8;

impl Listing {
    pub fn of_series(samples: &[Sample]) -> Self {
        let columns = ["time", "utilisation", "fragmentation", "bp"].map(String::from).into();
        let row = |own: &Sample| [own.time, own.utilisation, own.fragmentation, own.bp].map(Into::into).into();
        Self { columns, rows: samples.iter().map(row).collect(), is_ordered: true }
    }
}

impl Snapshot {
    fn title(&self) -> String {
        format!("spectrum at time {}", spell_rounded(self.time))
    }

    fn most_slots(&self) -> u32 {
        self.fibres.iter().map(|fibre| fibre.slots).max().unwrap_or(1)
    }

    fn shade(&self, class: Option<usize>) -> Colour {
        let Some(class) = class else { return RESERVED };
        let along = 3.0 * class as f64 / (self.classes.len() - 1).max(1) as f64;
        let low = (along as usize).min(2);
        let [from, to] = [SHADES[low], SHADES[low + 1]].map(|shade| shade.map(f64::from));
        [0, 1, 2].map(|c| (from[c] + (along - low as f64) * (to[c] - from[c])).round() as u8)
    }

    /// Links against slots, with a colour for each class.
    pub fn plot(&self) -> Result<Plot> {
        self.plot_with(&Presentation::default())
    }

    /// As [`Snapshot::plot`], with the options `width`, `height`, `title`, `legend`, `font_size` and `dpi`.
    pub fn plot_with(&self, options: &Presentation) -> Result<Plot> {
        options.require_only(&["width", "height", "title", "legend", "font_size", "dpi"], "the plot of a spectrum")?;
        if !matches!(options.legend, Legend::Below | Legend::Hidden) {
            bail!("the key of a spectrum stands at the bottom; legend may be true or false");
        }
        let (size, small) = (font_size(options), smaller(font_size(options)));
        let (width, margin) = (options.width.unwrap_or(52.0 * size), MARGIN * size);
        let own = if options.width.or(options.height).is_none() { self.title() } else { String::new() };
        let title = wrapped(options.title.as_ref().unwrap_or(&own), size, width - 2.0 * margin);
        let names: Vec<_> = self.fibres.iter().map(|fibre| shortened(&fibre.name, 32)).collect();
        let left = names.iter().map(|name| text_width(name, small)).fold(0.0, f64::max) + 2.0 * margin;
        let keys = if options.legend == Legend::Hidden { Vec::new() } else { self.keys(size, width - 2.0 * margin) };
        let top = margin + title.len() as f64 * LEADING * size + 0.3 * size;
        let below = margin + (2.4 + keys.len() as f64) * LEADING * size;
        let tall = options.height.map_or((1.15 * small * names.len() as f64).min(900.0), |height| height - top - below);
        let area = Frame { left, top, width: width - left - 1.2 * size, height: tall };
        if area.width < 6.0 * size || area.height < size {
            bail!("this size leaves no room for the spectrum; raise width and height, or lower font_size");
        }
        let mut picture = Picture::new(width, top + tall + below);
        picture.paragraph((width / 2.0, margin), &title, size, Middle);
        let (row, slot) = (tall / names.len() as f64, area.width / f64::from(self.most_slots()));
        for (index, (fibre, name)) in self.fibres.iter().zip(&names).enumerate() {
            let frame = |start: u32, slots: u32| {
                let (left, top) = (left + slot * f64::from(start), top + row * (index as f64 + 0.08));
                Frame { left, top, width: slot * f64::from(slots), height: 0.84 * row }.corners()
            };
            picture.polygon(frame(0, fibre.slots), Some(EMPTY), None);
            let rim = Some(Pen::solid(PAPER, (0.2 * slot).min(0.1 * row).min(0.5)));
            fibre
                .taken
                .iter()
                .for_each(|&(start, slots, class)| picture.polygon(frame(start, slots), Some(self.shade(class)), rim));
            if index.is_multiple_of((1.1 * small / row).ceil() as usize) {
                picture.text((left - margin, top + row * (index as f64 + 0.5)), name, small, End);
            }
        }
        self.slot_axis(&mut picture, area, size);
        for (line, keys) in keys.iter().enumerate() {
            let y = area.bottom() + (2.9 + line as f64) * LEADING * size;
            let mut x = (width - keys.iter().map(|key| key.2).sum::<f64>()) / 2.0;
            for (name, colour, room) in keys {
                picture.polygon(Frame::around((x + 0.5 * size, y), size, 0.7 * size).corners(), Some(*colour), None);
                picture.text((x + 1.3 * size, y), name, size, Start);
                x += room;
            }
        }
        Ok(Plot::new(picture, self.to_string(), options))
    }

    /// In lines, each key with its width.
    fn keys(&self, size: f64, room: f64) -> Vec<Vec<(String, Colour, f64)>> {
        let count = self.classes.len();
        let shown = (0..count).filter(|&class| count <= MOST_KEYS || [0, count / 2, count - 1].contains(&class));
        let has_reserved = self.fibres.iter().flat_map(|fibre| &fibre.taken).any(|own| own.2.is_none());
        let mut lines: Vec<Vec<(String, Colour, f64)>> = vec![Vec::new()];
        for class in shown.map(Some).chain(has_reserved.then_some(None)) {
            let name =
                class.map_or("reserved".into(), |class| format!("class {}", shortened(&self.classes[class], 20)));
            let width = text_width(&name, size) + 2.2 * size;
            if lines[lines.len() - 1].iter().map(|key| key.2).sum::<f64>() + width > room {
                lines.push(Vec::new());
            }
            lines.last_mut().into_iter().for_each(|line| line.push((name.clone(), self.shade(class), width)));
        }
        lines
    }

    fn slot_axis(&self, picture: &mut Picture, area: Frame, size: f64) {
        let (pen, slot) = (Pen::solid(INK, 0.06 * size), area.width / f64::from(self.most_slots()));
        let mut steps = [1, 10, 100, 1000].into_iter().flat_map(|power| [power, 2 * power, 5 * power]);
        let step = steps.find(|&step| slot * step as f64 >= 3.0 * size).unwrap_or(5000);
        picture.line(&[(area.left, area.bottom()), (area.right(), area.bottom())], pen);
        for number in (0..self.most_slots()).step_by(step) {
            let x = area.left + slot * (f64::from(number) + 0.5);
            picture.line(&[(x, area.bottom()), (x, area.bottom() + 0.25 * size)], pen);
            picture.text((x, area.bottom() + 0.9 * size), &number.to_string(), size, Middle);
        }
        picture.text((area.left + area.width / 2.0, area.bottom() + 2.1 * size), "slot", size, Middle);
    }
}

/// A character for each slot, or for several where they are many. Neighbouring connections differ in shade.
fn row(fibre: &FibreView, together: usize) -> String {
    let mut slots = vec!['·'; fibre.slots as usize];
    for (&(start, width, class), shade) in fibre.taken.iter().zip(['█', '▓'].into_iter().cycle()) {
        slots[start as usize..][..width as usize].fill(class.map_or('x', |_| shade));
    }
    let one = |group: &[char]| match group.iter().filter(|&&slot| slot == '·').count() {
        free if free == 0 || free == group.len() => group[0],
        _ => '░',
    };
    slots.chunks(together).map(one).collect()
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_COLUMNS: u32 = 100;
        let together = self.most_slots().div_ceil(MOST_COLUMNS) as usize;
        let names: Vec<_> = self.fibres.iter().map(|fibre| shortened(&fibre.name, 32)).collect();
        let widest = names.iter().map(|name| name.width()).max().unwrap_or(0);
        write!(f, "{}; · is free", self.title())?;
        if together > 1 {
            write!(f, ", and a character is {together} slots")?;
        }
        let mut rows = self.fibres.iter().zip(&names);
        rows.try_for_each(|(fibre, name)| {
            write!(f, "\n{}{name} {}", " ".repeat(widest - name.width()), row(fibre, together))
        })
    }
}
