//! Why the rule has blocked a request.

use super::{Rule, Workspace};
use crate::allocate::cause::Cause;
use crate::allocate::choices::Part;
use crate::allocate::occupancy::Occupancy;
use crate::allocate::slots::block::{Block, Layout};
use crate::allocate::slots::spectrum::{Fibres, SlotBuffer, Spectrum};
use crate::allocate::slots::words;

impl Rule<'_> {
    /// Why `admit` has just found no room.
    #[inline(always)]
    pub fn cause<L: Layout>(&self, network: &Occupancy<L>, flow: usize, workspace: &mut Workspace<L>) -> Cause {
        L::Block::compiled(
            #[inline(always)]
            || {
                if self.choices.of(flow).is_empty() {
                    return self.instance.flows[flow].stranding();
                } else if self.is_elaborate {
                    return workspace.planner.cause(network.scene(), flow);
                }
                let mut closest = Cause::Resource;
                for part in self.choices.of(flow) {
                    closest = closest.max(self.cause_on(&network.spectrum, part, closest, &mut workspace.buffer));
                    if closest == Cause::Continuity {
                        break;
                    }
                }
                closest
            },
        )
    }

    /// The route is left at the first fibre that shows it to come no closer than `closest`.
    #[inline(always)]
    fn cause_on<L: Layout>(
        &self,
        spectrum: &Spectrum<L>,
        part: &Part,
        closest: Cause,
        buffer: &mut SlotBuffer<L>,
    ) -> Cause {
        let (fibres, width, mut worst) = (self.choices.fibres(part), part.width(), Cause::Continuity);
        for four in std::iter::once(&fibres.head().fibres()).chain(fibres.tail().unwrap_or(&[])) {
            let (mut short, mut scattered) = (false, false);
            for &fibre in four {
                short |= words::count(spectrum.fibre(fibre)) < width;
                scattered |= words::is_empty(spectrum.common(fibre, buffer).keep_starts(width));
            }
            worst = worst.min(
                [Cause::Continuity, Cause::Fragmentation, Cause::Resource][usize::from(short) + usize::from(scattered)],
            );
            if worst <= closest {
                break;
            }
        }
        worst
    }
}
