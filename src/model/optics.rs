//! The Gaussian-noise model of an amplified link, in its closed form (Poggiolini and others, 2014).

use super::check::{spell, within};
use super::error::{Result, bail, choose};
use std::f64::consts::{LN_10, PI};

const PLANCK: f64 = 6.626_070_15e-34;
const LIGHT: f64 = 299_792_458.0;
const WAVELENGTH: f64 = 1550e-9;

/// A name, its unit, and the least and the most that it may be.
const OPTIONS: [(&str, &str, f64, f64); 8] = [
    ("power", "dBm", -60.0, 40.0),
    ("span", "km", 1.0, 1000.0),
    ("loss", "dB/km", 0.01, 2.0),
    ("dispersion", "ps/nm/km", 0.01, 1000.0),
    ("gamma", "1/W/km", 1e-6, 1000.0),
    ("noise_figure", "dB", -10.0, 50.0),
    ("margin", "dB", -50.0, 50.0),
    ("frequency", "THz", 100.0, 1000.0),
];

/// The fibre, the amplifiers and the launch power. What is not set has its usual value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Optics([Option<f64>; OPTIONS.len()]);

pub(crate) fn linear(decibels: f64) -> f64 {
    libm::exp10(decibels / 10.0)
}

pub(crate) fn decibels(ratio: f64) -> f64 {
    10.0 * libm::log10(ratio)
}

impl Optics {
    pub(crate) const NAMES: [&str; OPTIONS.len()] =
        ["power", "span", "loss", "dispersion", "gamma", "noise_figure", "margin", "frequency"];

    /// A copy with one of `power`, `span`, `loss`, `dispersion`, `gamma`, `noise_figure`, `margin` and `frequency` set.
    pub fn with(&self, option: &str, value: f64) -> Result<Self> {
        let index = choose("option of gn()", option, &Self::NAMES.into_iter().zip(0..).collect::<Vec<_>>())?;
        let ((name, unit, least, most), mut own) = (OPTIONS[index], *self);
        own.0[index] = Some(within(&format!("{name} in {unit}"), value, least, most)?);
        Ok(own)
    }

    /// Those that are set.
    pub(crate) fn given(&self) -> impl Iterator<Item = (&'static str, f64)> {
        Self::NAMES.into_iter().zip(self.0).filter_map(|(name, value)| Some((name, value?)))
    }

    pub(crate) fn in_words(&self) -> Vec<String> {
        let words = |((name, unit, ..), value): ((&str, &str, f64, f64), Option<f64>)| {
            Some(format!("{name} {} {unit}", spell(value?)))
        };
        OPTIONS.into_iter().zip(self.0).filter_map(words).collect()
    }

    pub(crate) fn or(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index].or(other.0[index])))
    }

    pub(crate) fn line(&self) -> Line {
        let [power, span, loss, dispersion, gamma, noise_figure, margin, frequency] = self.0;
        Line {
            watts: power.map(|dbm| 1e-3 * linear(dbm)),
            span_km: span.unwrap_or(80.0),
            attenuation: loss.unwrap_or(0.2) * LN_10 / 10.0 / 1e3,
            beta2: WAVELENGTH * WAVELENGTH * dispersion.unwrap_or(16.7) * 1e-6 / (2.0 * PI * LIGHT),
            gamma: gamma.unwrap_or(1.27) / 1e3,
            noise_figure: linear(noise_figure.unwrap_or(5.0)),
            margin_db: margin.unwrap_or(0.0),
            lowest_hz: frequency.unwrap_or(191.35) * 1e12,
        }
    }
}

/// Optics in SI units.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    /// In each signal slot.
    pub watts: Option<f64>,
    span_km: f64,
    attenuation: f64,
    beta2: f64,
    gamma: f64,
    noise_figure: f64,
    pub margin_db: f64,
    pub lowest_hz: f64,
}

impl Line {
    /// Over a link: the amplifiers' noise for each Hz of frequency and of symbol rate, and the
    /// non-linear noise for each unit of P_i · ψ · (P_j / R_j)².
    pub fn noise(&self, km: f64) -> (f64, f64) {
        // A length that is whole spans on paper must not round up to one more.
        let spans = (km / self.span_km * (1.0 - 1e-12)).ceil();
        let exponent = self.attenuation * 1e3 * km / spans.max(1.0);
        let effective = -libm::expm1(-exponent) / self.attenuation;
        let strength = 16.0 / 27.0 * (self.gamma * effective).powi(2) * self.attenuation / (2.0 * PI * self.beta2);
        (spans * PLANCK * self.noise_figure * libm::exp(exponent), spans * strength)
    }

    /// For a channel of this symbol rate: ψ of the spectrum from its centre to `offset` Hz beside it.
    pub fn psi_up_to(&self, rate: f64, offset: f64) -> f64 {
        0.5 * libm::asinh(PI * PI / self.attenuation * self.beta2 * rate * offset)
    }

    /// Of a channel with itself.
    pub fn own_psi(&self, rate: f64) -> f64 {
        2.0 * self.psi_up_to(rate, rate / 2.0)
    }

    /// The watts for each Hz at which a full band has its best ratio over a whole span.
    pub fn best_density(&self, band_hz: f64) -> f64 {
        let (ase, nli) = self.noise(self.span_km);
        libm::cbrt(ase * (self.lowest_hz + band_hz / 2.0) / (2.0 * nli * self.own_psi(band_hz)))
    }
}

/// One signal on a link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channel {
    hz: f64,
    rate: f64,
    watts: f64,
}

impl Channel {
    /// By its centre in THz, its symbol rate in GBd and its power in dBm.
    pub fn new(thz: f64, gbd: f64, dbm: f64) -> Result<Self> {
        Ok(Self {
            hz: within("thz", thz, 100.0, 1000.0)? * 1e12,
            rate: within("gbd", gbd, 1e-3, 1e5)? * 1e9,
            watts: 1e-3 * linear(within("dbm", dbm, -60.0, 40.0)?),
        })
    }
}

/// The ratios of a signal to its noise, in dB.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snr {
    /// To that of the amplifiers.
    pub ase: f64,
    /// To the non-linear interference.
    pub nli: f64,
    /// To both.
    pub gsnr: f64,
}

/// The ratios of each of these channels at the end of one link of `km`.
pub fn gsnr(channels: &[Channel], km: f64, optics: &Optics) -> Result<Vec<Snr>> {
    const MOST_CHANNELS: usize = 4096;
    super::check::whole("the number of channels", channels.len() as f64, 1, MOST_CHANNELS)?;
    if let Some((name, _)) = optics.given().find(|own| ["power", "margin", "frequency"].contains(&own.0)) {
        bail!("gsnr() takes powers and frequencies from its channels, and has no threshold; remove the option {name}");
    }
    let mut order: Vec<_> = channels.iter().zip(1..).collect();
    order.sort_by(|a, b| a.0.hz.total_cmp(&b.0.hz));
    // A kHz is left for rounding.
    let overlaps = |two: &&[(&Channel, usize)]| two[1].0.hz - two[0].0.hz + 1e3 < (two[0].0.rate + two[1].0.rate) / 2.0;
    if let Some([(_, lower), (_, upper)]) = order.windows(2).find(overlaps) {
        bail!("channels {lower} and {upper} overlap; put their centres at least half their two symbol rates apart");
    }
    let line = optics.line();
    let (ase, nli) = line.noise(within("the length in km", km, 1e-3, 1e6)?);
    let of_channel = |(index, own): (usize, &Channel)| {
        let terms = channels.iter().enumerate().map(|(other_index, other)| {
            let up_to = |side: f64| line.psi_up_to(own.rate, other.hz - own.hz + side * other.rate / 2.0);
            let weight = if other_index == index { 1.0 } else { 2.0 };
            weight * (other.watts / other.rate).powi(2) * (up_to(1.0) - up_to(-1.0))
        });
        let (ase, nli) = (ase * own.hz * own.rate / own.watts, nli * terms.sum::<f64>());
        Snr { ase: -decibels(ase), nli: -decibels(nli), gsnr: -decibels(ase + nli) }
    };
    Ok(channels.iter().enumerate().map(of_channel).collect())
}
