//! What a reader should know of a scenario, whatever solves it.

use super::band_noise::BandNoise;
use super::instance::{Flow, Instance};
use crate::model::check::{counted, spell};
use crate::model::class::Demand;
use crate::model::optics::decibels;
use crate::model::scenario::Offered;

impl Instance<'_> {
    pub fn notes(&self) -> Vec<String> {
        let (scenario, mut notes) = (self.scenario, Vec::new());
        let nodes = scenario.network.node_count();
        let unrouted = match &scenario.offered {
            Offered::Uniform if scenario.routes.is_some() || scenario.network.links().len() == 1 => 0,
            Offered::Uniform => nodes * (nodes - 1) - self.routes.pairs.len(),
            Offered::Weights(weights) => weights.len() - self.routed_among(|pair| weights.contains_key(pair)),
            Offered::Rates(rates) => rates.table.len() - self.routed_among(|pair| rates.table.contains_key(pair)),
        };
        if unrouted > 0 {
            let what = if scenario.routes.is_some() { "route" } else { "path" };
            notes.push(format!("no {what}, and so no traffic, for {}", counted(unrouted, "ordered pair")));
        }
        if scenario.converters.is_some() && !scenario.mode.conversion {
            notes.push(format!("warning: mode {0} does not use the converters; {0}-SC does", scenario.mode));
        }
        notes.extend(self.widths.notes.iter().cloned().chain(self.best_power()));
        let has_way = |flow: &Flow| {
            let mut paths = self.routes.pairs[flow.pair as usize].paths.clone();
            paths.any(|path| self.partners.get(path as usize).is_none_or(|&partners| partners != 0))
        };
        let mut cut_off =
            self.flows.chunk_by(|a, b| a.pair == b.pair).map(|flows| &flows[0]).filter(|flow| !has_way(flow));
        if let Some(first) = cut_off.next().map(|flow| &self.routes.pairs[flow.pair as usize]) {
            let what = if scenario.protected { "no two routes that share no edge" } else { "no route left" };
            let [from, to] = [first.from, first.to].map(|node| scenario.network.node_name(node as usize));
            let pairs = counted(1 + cut_off.count(), "pair");
            notes.push(format!("warning: {what}, and so always blocked: {pairs}, such as {from} → {to}"));
        }
        let mut stranded = vec![0; scenario.classes.len()];
        for flow in self.flows.iter().filter(|flow| flow.choices.is_empty() && has_way(flow)) {
            stranded[flow.class as usize] += 1;
        }
        let stranded: Vec<_> = scenario.classes.iter().zip(stranded).filter(|(_, pairs)| *pairs > 0).collect();
        for (class, pairs) in stranded.iter().take(3) {
            let why = match class.demand {
                Demand::Slots(width) => {
                    format!("needs {} slots and is wider than a link", spell((width + scenario.guard) as f64))
                }
                Demand::Bitrate { .. } => "has no format that both reaches and fits".to_owned(),
            };
            notes.push(format!(
                "warning: class {} {why}, so it is always blocked for {}",
                class.name(),
                counted(*pairs, "pair")
            ));
        }
        if stranded.len() > 3 {
            notes.push(format!("warning: {} more classes are always blocked for some pair", stranded.len() - 3));
        }
        notes
    }

    fn best_power(&self) -> Option<String> {
        let chosen = self.widths.noise.iter().enumerate().filter(|(_, band)| band.line.watts.is_none());
        let in_words = |(index, band): (usize, &BandNoise)| {
            let name = self.scenario.network.lanes.bands.get(index).map(|band| format!(" in {}", band.name));
            format!("{:.2} dBm{}", decibels(band.watts * 1e3), name.unwrap_or_default())
        };
        let all: Vec<_> = chosen.map(in_words).collect();
        (!all.is_empty()).then(|| format!("the best power of a slot in a full band is {}", all.join(", ")))
    }

    fn routed_among(&self, has_traffic: impl Fn(&(usize, usize)) -> bool) -> usize {
        self.routes.pairs.iter().filter(|pair| has_traffic(&(pair.from as usize, pair.to as usize))).count()
    }
}
