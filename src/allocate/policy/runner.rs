//! Runs a tree, as machine code or interpreted, and checks its answers.

use super::interpreter;
use super::machine::{Constants, Machine, Stop};
use super::machine_code::{self, MachineCode};
use super::offer::Offer;
use super::value::Value;
use crate::allocate::instance::Instance;
use crate::model::check::grouped;
use crate::model::error::{Error, Result, bail};
use crate::model::program::Program;
use crate::model::program::types::Tag;
use crate::model::strategy::{Term, wrong_choice, wrong_cost};
use crate::model::window::{Facts, Spot};
use std::sync::Arc;

/// Pairs × slots of all planes, for each of which a thread keeps eight bytes when a score reads `loss`.
const MOST_LOSS_SUMS: usize = 100_000_000;

pub(super) struct Runner {
    program: Arc<Program>,
    pub constants: Constants,
    code: Option<MachineCode>,
}

impl Runner {
    pub fn new(program: &Arc<Program>, instance: &Instance) -> Result<Self> {
        let (sums, reads_loss) = (
            instance.routes.pairs.len() * instance.spectra.most_slots() as usize * instance.spectra.numbering.planes(),
            program.reads("loss") || program.reads("relative_loss"),
        );
        if reads_loss && sums > MOST_LOSS_SUMS {
            let (sums, most) = (grouped(sums as u64), grouped(MOST_LOSS_SUMS as u64));
            return Err(Error::declined(format!(
                "a score that reads loss needs pairs × slots × bands × cores within {most}, not {sums}; give fewer pairs a route"
            )));
        }
        let constants = Constants::new(program, instance);
        let code = machine_code::obstacle().is_none().then(|| MachineCode::new(program, &constants)).transpose();
        let code = code.map_err(|why| {
            Error::invalid(format!("cannot compile the policy: {why}; set EONSCRIPT_JIT=off to interpret it"))
        })?;
        Ok(Self { program: program.clone(), constants, code })
    }

    fn fault(&self, message: &str, site: u64) -> Error {
        let place = self.program.places.get(site as usize).map_or(String::new(), |place| format!(" ({place})"));
        Error::invalid(format!("{message}{place}"))
    }

    #[inline(always)]
    fn answer(&self, machine: &mut Machine) -> Result<Value> {
        match &self.code {
            // SAFETY: every machine is made from these constants, and has just begun.
            Some(code) => unsafe { code.run(machine) },
            None => interpreter::run(&self.program, machine),
        }
        machine.stop.as_ref().map_or(Ok(machine.registers.value), |stop| Err(self.stopped(stop)))
    }

    #[cold]
    fn stopped(&self, stop: &Stop) -> Error {
        match stop {
            Stop::Interrupted => Error::interrupted(),
            Stop::Failed(message, site) => self.fault(message, (*site).into()).at("the policy failed"),
        }
    }

    /// The first number of a window's cost. Any others go to `rest`.
    #[inline(always)]
    pub fn cost(&self, machine: &mut Machine, spot: Spot, is_new_route: bool, rest: &mut Vec<Term>) -> Result<Term> {
        machine.begin_score(spot, is_new_route);
        let answer = self.answer(machine)?;
        match answer.tag {
            Tag::Unit => Ok(Term::NONE),
            Tag::Array if let [first, others @ ..] = machine.scratch.heap.list(answer) => {
                others.iter().try_for_each(|&part| self.term(part, machine).map(|term| rest.push(term)))?;
                self.term(*first, machine)
            }
            _ => self.term(answer, machine),
        }
    }

    #[inline(always)]
    fn term(&self, part: Value, machine: &Machine) -> Result<Term> {
        match (part.as_int(), part.as_float()) {
            (Some(number), _) => Ok(Term::of_int(number)),
            (_, Some(number)) if !number.is_nan() => Ok(Term::of_float(number)),
            (_, number) => Err(self.no_cost(number.map_or(part.tag.name(), |_| "NaN"), machine.registers.site)),
        }
    }

    #[cold]
    fn no_cost(&self, given: &str, site: u64) -> Error {
        self.fault(&wrong_cost(given), site)
    }

    pub fn choice(&self, machine: &mut Machine) -> Result<Option<(usize, usize)>> {
        machine.begin_choice();
        let answer = self.answer(machine)?;
        let index = |value: &Value| {
            let whole = || value.as_float().filter(|number| number.fract() == 0.0).map(|number| number as i64);
            usize::try_from(value.as_int().or_else(whole)?).ok()
        };
        let parts = if answer.tag == Tag::Array { machine.scratch.heap.list(answer) } else { &[] };
        match parts {
            [route, start] if let Some(choice) = index(route).zip(index(start)) => check_choice(machine.offer, choice)
                .map(Some)
                .map_err(|error| self.fault(&error.to_string(), machine.registers.site)),
            _ if answer.tag == Tag::Unit => Ok(None),
            _ => {
                let spelled =
                    |value: &Value| value.as_number().map_or(value.tag.name().into(), |number| number.to_string());
                let given = if parts.is_empty() {
                    spelled(&answer)
                } else {
                    format!("[{}]", parts.iter().take(5).map(spelled).collect::<Vec<_>>().join(", "))
                };
                Err(self.fault(&wrong_choice(&given), machine.registers.site))
            }
        }
    }
}

#[inline]
pub(super) fn check_choice(offer: &Offer, (route, start): (usize, usize)) -> Result<(usize, usize)> {
    if route >= offer.found.len() {
        bail!("the policy chose option {route}, but the options are numbered 0 to {}", offer.found.len() - 1);
    } else if offer.starts(route).get(start / 64).is_none_or(|word| word >> (start % 64) & 1 == 0) {
        let path = offer.network().names_along(offer.links(route)).join(" → ");
        bail!(
            "the policy chose start {start} on {path}, where the request does not fit; choose one of the option's starts"
        );
    }
    Ok((route, start))
}
