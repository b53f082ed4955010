//! How long the bursts of blocking may be, judged from the scenario. A run that has seen few needs this.
//!
//! Blocking is rare when a fibre is full only about z = 3 deviations above its mean load. With A
//! connections of holding time h, it then drains back within h / (z √A), and the requests of that time are lost.

use crate::allocate::instance::Instance;

const DEVIATIONS: f64 = 3.0;

#[derive(Clone, Copy)]
pub(crate) struct Bursts {
    /// The requests that follow the first of a burst, on the fibre where they are most.
    followers: f64,
    /// That fibre's share of all requests.
    share: f64,
}

impl Bursts {
    /// A fibre counts all traffic that may come to it, as the routes of a pair fill up together.
    pub fn expected(instance: &Instance) -> Self {
        // By fibre: the share of the requests; and their load, weighted by width² and by width² × holding time.
        let links = instance.spectra.numbering.links;
        let (mut sums, mut last_pair) = (vec![[0.0; 4]; links], vec![u32::MAX; links]);
        let routes = &instance.routes;
        // Of very many routes, evenly spread pairs stand for all.
        let stride = (routes.paths.iter().map(|path| path.hops as usize).sum::<usize>() / 20_000_000) | 1;
        for flows in instance.flows.chunk_by(|a, b| a.pair == b.pair).step_by(stride) {
            let (pair, mut own) = (flows[0].pair, [0.0; 4]);
            for flow in flows.iter().filter(|flow| !flow.choices.is_empty()) {
                let (load, width) =
                    (instance.erlang(flow), f64::from(instance.choices[flow.choices.start as usize].width));
                let terms = [
                    flow.share,
                    load,
                    load * width * width,
                    load * width * width * instance.mean_holding(flow.class as usize),
                ];
                own.iter_mut().zip(terms).for_each(|(sum, term)| *sum += stride as f64 * term);
            }
            for &link in routes.pairs[pair as usize].paths.clone().flat_map(|path| routes.links_of(path as usize)) {
                let fibre = usize::from(instance.spectra.fibre_of_link[usize::from(link)]);
                if std::mem::replace(&mut last_pair[fibre], pair) != pair {
                    sums[fibre].iter_mut().zip(own).for_each(|(sum, term)| *sum += term);
                }
            }
        }
        let of_fibre = |&[share, load, variance, lasting]: &[f64; 4]| {
            let draining = lasting / variance / (DEVIATIONS * load.max(1.0).sqrt());
            Self { followers: instance.rate * share * draining, share }
        };
        let all = sums.iter().filter(|sums| sums[2] > 0.0).map(of_fibre);
        all.max_by(|a, b| a.followers.total_cmp(&b.followers)).unwrap_or(Self { followers: 0.0, share: 1.0 })
    }

    /// The mean length of a burst among the flows that have this share of the requests.
    pub fn length(self, share: f64) -> f64 {
        1.0 + self.followers * (share / self.share).min(1.0)
    }
}
