//! The `classes` and `modulations` of a scenario document.

use super::shorthand::{Read, Shorthand, keyed, shorthand};
use super::values::{
    Amount, Decibels, Listable, Name, Positive, Reach, Reaches, Span, Width, call, each_of, one_of, write_number,
};
use crate::model::check::spell;
use crate::model::class::{Class, Demand};
use crate::model::error::{Result, bail, unknown};
use crate::model::holding::{Holding, Law};
use crate::model::modulation::{Format, Modulation, Tolerance};
use serde::{Deserialize, Serialize, Serializer};

/// A class as data: `3`, `100G` or `{width or bitrate, name, share, holding, formats}`. A range is several.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields, default)]
pub(crate) struct ClassDocument {
    #[serde(skip_serializing_if = "Option::is_none")]
    width: Option<Span<Width>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bitrate: Option<Span<Positive>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<Name>,
    #[serde(skip_serializing_if = "Option::is_none")]
    share: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    holding: Option<HoldingDocument>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    formats: Vec<FormatDocument>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
struct FormatDocument {
    name: Name,
    slots: Width,
    #[serde(default)]
    reach: Reach,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    band: Option<Name>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    snr: Option<Decibels>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    crosstalk: Option<Decibels>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
pub(super) struct ModulationDocument {
    name: Name,
    bits: Positive,
    #[serde(default)]
    reach: Reaches,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    snr: Option<Decibels>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    crosstalk: Option<Decibels>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct HoldingDocument(Holding);

shorthand!(ClassDocument, FormatDocument, ModulationDocument, HoldingDocument);

impl ClassDocument {
    pub(crate) fn of(class: &Class) -> Self {
        let format = |format: &Format| FormatDocument {
            name: Name::of(&format.name),
            slots: Width(format.slots),
            reach: Reach(format.reach),
            band: format.band.as_deref().map(Name::of),
            snr: format.tolerance.snr.map(Decibels),
            crosstalk: format.tolerance.crosstalk.map(Decibels),
        };
        Self {
            width: class.width().map(|width| Span(vec![Width(width)])),
            bitrate: class.gbps().map(|gbps| Span(vec![Positive(gbps)])),
            name: class.name.as_deref().map(Name::of),
            share: (class.share != 1.0).then_some(Amount(class.share)),
            holding: (class.holding != Holding::default()).then_some(HoldingDocument(class.holding)),
            formats: match &class.demand {
                Demand::Bitrate { formats, .. } => formats.iter().map(format).collect(),
                Demand::Slots(_) => Vec::new(),
            },
        }
    }

    /// With ranges written out.
    pub(crate) fn build_all(classes: &[Self]) -> Result<Vec<Class>> {
        each_of(classes.to_vec())?.iter().map(Self::build).collect()
    }

    pub(crate) fn build(&self) -> Result<Class> {
        let format = |own: &FormatDocument| {
            let (band, tolerance) = (own.band.clone().map(|band| band.0), tolerance(own.snr, own.crosstalk)?);
            Ok(Format { name: own.name.0.clone(), slots: own.slots.0, reach: own.reach.0, band, tolerance })
        };
        let demand = match (self.width.as_ref().map(|span| &span.0[..]), self.bitrate.as_ref().map(|span| &span.0[..]))
        {
            (Some([width]), None) => Demand::Slots(width.0),
            (None, Some([gbps])) => {
                Demand::Bitrate { gbps: gbps.0, formats: self.formats.iter().map(format).collect::<Result<_>>()? }
            }
            _ => bail!("a class needs either a width or a bitrate"),
        };
        Ok(Class {
            name: self.name.clone().map(|name| name.0),
            demand,
            share: self.share.map_or(1.0, |share| share.0),
            holding: self.holding.map_or_else(Holding::default, |holding| holding.0),
        })
    }
}

impl Shorthand for ClassDocument {
    const EXPECTED: &str = "a class, such as 3, 100G or {width: 3, share: 2}";
    keyed!();

    fn from_number(width: f64) -> Option<Result<Self>> {
        Some(Span::from_number(width)?.map(|width| Self { width: Some(width), ..Self::default() }))
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        if text.trim().ends_with(['G', 'g']) || text.contains("G..") {
            let bitrate = Span::from_text(&text.replace(['G', 'g'], ""))?;
            return Some(bitrate.map(|gbps| Self { bitrate: Some(gbps), ..Self::default() }));
        }
        Some(Span::from_text(text)?.map(|width| Self { width: Some(width), ..Self::default() }))
    }

    fn check(&self) -> Result<()> {
        one_of(&[("width", self.width.is_some()), ("bitrate", self.bitrate.is_some())])?;
        if self.width.is_some() && !self.formats.is_empty() {
            bail!("\"formats\" give a bit rate its width; remove them, or write bitrate in place of width");
        }
        let count =
            self.width.as_ref().map_or(0, |span| span.0.len()) + self.bitrate.as_ref().map_or(0, |span| span.0.len());
        if count > 1 && (self.name.is_some() || !self.formats.is_empty()) {
            bail!("the classes of a range cannot share a name or formats; list them one by one");
        }
        Ok(())
    }
}

impl Listable for ClassDocument {
    fn each(mut self) -> Vec<Self> {
        let (widths, rates) = (self.width.take().into_iter(), self.bitrate.take().into_iter());
        let widths =
            widths.flat_map(|span| span.0).map(|width| Self { width: Some(Span(vec![width])), ..self.clone() });
        let rates = rates.flat_map(|span| span.0).map(|gbps| Self { bitrate: Some(Span(vec![gbps])), ..self.clone() });
        widths.chain(rates).collect()
    }
}

impl Listable for ModulationDocument {}

impl Serialize for ClassDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        match &self.width {
            Some(width) if *self == (Self { width: self.width.clone(), ..Self::default() }) => {
                width.serialize(serializer)
            }
            _ => Self::serialize(self, serializer),
        }
    }
}

impl Shorthand for FormatDocument {
    const EXPECTED: &str = "a format, such as {name: QPSK, slots: 4, reach: 2500}";
    keyed!();
}

impl Serialize for FormatDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

fn tolerance(snr: Option<Decibels>, crosstalk: Option<Decibels>) -> Result<Tolerance> {
    Tolerance::new(snr.map(|own| own.0), crosstalk.map(|own| own.0))
}

impl ModulationDocument {
    pub fn of(modulation: &Modulation) -> Self {
        let reach = match &modulation.band_reaches[..] {
            [] => Reaches::Everywhere(Reach(modulation.reach)),
            all => Reaches::ByBand(all.iter().map(|(band, km)| (band.clone(), Reach(*km))).collect()),
        };
        let [snr, crosstalk] = [modulation.tolerance.snr, modulation.tolerance.crosstalk].map(|own| own.map(Decibels));
        Self { name: Name::of(&modulation.name), bits: Positive(modulation.bits), reach, snr, crosstalk }
    }

    pub fn build(&self) -> Result<Modulation> {
        let plain = |reach| Modulation::new(&self.name.0, self.bits.0, reach);
        let modulation = match &self.reach {
            Reaches::Everywhere(reach) => plain(reach.0),
            Reaches::ByBand(all) => {
                plain(None)?.reach_by_band(&all.iter().map(|(band, km)| (band.as_str(), km.0)).collect::<Vec<_>>())
            }
        };
        Ok(Modulation { tolerance: tolerance(self.snr, self.crosstalk)?, ..modulation? })
    }
}

impl Shorthand for ModulationDocument {
    const EXPECTED: &str = "a modulation, such as {name: QPSK, bits: 2, reach: 2500}";
    keyed!();
}

impl Serialize for ModulationDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

fn holding(text: &str) -> Result<Holding> {
    const FORMS: [&str; 5] = [
        "exponential(mean)",
        "deterministic(time)",
        "lognormal(mean, sigma)",
        "pareto(mean, shape)",
        "truncated(mean, cap)",
    ];
    let (law, arguments) = call(text)?;
    match (law.as_str(), &arguments[..]) {
        ("exponential", &[mean]) => Holding::exponential(mean),
        ("deterministic", &[time]) => Holding::deterministic(time),
        ("lognormal", &[mean, sigma]) => Holding::lognormal(mean, sigma),
        ("pareto", &[mean, shape]) => Holding::pareto(mean, shape),
        ("truncated", &[mean, cap]) => Holding::truncated(mean, cap),
        // Within { }, YAML ends an unquoted value at the comma.
        _ if law.contains('(') => bail!("\"{text}\" is cut short; put the whole law in quotes: \"pareto(1, 2.5)\""),
        _ => match FORMS.iter().find(|form| form.split('(').next() == Some(&law)) {
            Some(form) => bail!("write this law as \"{form}\", not \"{text}\""),
            None => Err(unknown("holding law", &law, &FORMS)),
        },
    }
}

impl Shorthand for HoldingDocument {
    const EXPECTED: &str = "a mean time, or a law such as \"truncated(25, 50)\"";

    fn from_number(mean: f64) -> Option<Result<Self>> {
        Some(Holding::exponential(mean).map(Self))
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        Self::from_quoted_number(text).or_else(|| Some(holding(text).map(Self)))
    }
}

impl Serialize for HoldingDocument {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        let mean = spell(self.0.mean);
        let law = match self.0.law {
            Law::Exponential => return write_number(self.0.mean, serializer),
            Law::Deterministic => format!("deterministic({mean})"),
            Law::LogNormal { sigma } => format!("lognormal({mean}, {})", spell(sigma)),
            Law::Pareto { shape } => format!("pareto({mean}, {})", spell(shape)),
            Law::Truncated { cap } => format!("truncated({mean}, {})", spell(cap)),
        };
        serializer.serialize_str(&law)
    }
}
