//! What a source of requests hands to the event loop.

#[derive(Clone, Copy, Default)]
pub(crate) struct Arrival {
    pub flow: u32,
    /// A small number that no other present request has.
    pub seat: u32,
    /// How many departures of the batch come before it.
    pub departed: u32,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Departure {
    pub seat: u32,
    /// The request in this seat moves to the one that falls vacant, so that a source can keep its
    /// seats together. Where none moves, it is `seat` again.
    pub heir: u32,
}

/// Some hundred events. Departures between two arrivals need not be in the order of their times.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub arrivals: &'a [Arrival],
    /// Some may come after the last arrival.
    pub departures: &'a [Departure],
    /// Every seat is below this.
    pub seats: usize,
}

pub(crate) trait Source: Send {
    /// Draws the next batch.
    fn advance(&mut self);
    /// The batch that was drawn last; at first an empty one.
    fn batch(&self) -> Batch<'_>;
    /// After the whole batch, makes the present requests in some seats depart at once.
    fn dismiss(&mut self, is_dismissed: &dyn Fn(u32) -> bool) -> Vec<Departure>;
}
