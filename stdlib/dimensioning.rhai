//! # Dimensioning

private fn check_target(target_bp) {
    if !(target_bp > 0 && target_bp < 1) {
        throw `the target must be a probability between 0 and 1, such as 1e-3, not ${target_bp}`;
    }
}

private fn is_noisy(solver) {
    solver.method in ["simulate", "auto"]
}

// Far below the target, a simulation need not run on until it is precise.
private fn within_reason(solver, target_bp, precision) {
    let given = solver.options;
    if !is_noisy(solver) || "requests" in given {
        return solver;
    }
    let plain = solver.method == "simulate" && !("rare" in given && given.rare);
    let enough = min(max(100.0 / (precision * precision * target_bp), 1e5), 2e9).ceiling();
    solver.options(if plain && !("max_requests" in given) { #{precision: precision, max_requests: enough} } else { #{precision: precision} })
}

private fn own_precision(solver) {
    if "precision" in solver.options { solver.options.precision } else { 0.05 }
}

// With no blocking seen, half the upper bound stands in for the value.
private fn probe(scenario, solver, target_bp) {
    let outcome = solve(scenario, solver);
    if outcome.upper_bound && outcome.half_width > target_bp {
        throw `${solver.name} cannot tell blocking of ${target_bp} from none in ${outcome.requests} requests; use auto() or simulate(#{rare: true})`;
    }
    let bp = if outcome.upper_bound { outcome.half_width / 2 } else { max(outcome.bp, 1e-300) };
    #{load: scenario.load, bp: bp, half_width: if outcome.upper_bound { bp } else { outcome.half_width }, notes: outcome.notes}
}

// Where the line through two probes, on logarithmic axes, meets the target.
// `shift` moves both by that many half-widths.
private fn crossing(a, b, target_bp, shift) {
    let from = max(a.bp + shift * a.half_width, a.bp / 10);
    let to = max(b.bp + shift * b.half_width, b.bp / 10);
    a.load * (b.load / a.load) ** (ln(target_bp / from) / ln(to / from))
}

// Probes on either side of the target, by at least `margin` half-widths.
private fn bracket(scenario, solver, target_bp, load, factor, margin) {
    let found = #{below: (), above: ()};
    let lowest = load;
    let highest = load;
    while found.below == () || found.above == () {
        if load < 1e-29 || load > 1e14 {
            throw `the target ${target_bp} is out of reach: no load from 1e-29 to 1e14 Erlang has blocking on both sides of it`;
        }
        let point = probe(scenario.load(load), solver, target_bp);
        if point.bp + margin * point.half_width <= target_bp {
            found.below = point;
        } else if point.bp - margin * point.half_width > target_bp {
            found.above = point;
        }
        if found.above == () {
            highest *= factor;
            load = highest;
        } else {
            lowest /= factor;
            load = lowest;
        }
        factor = min(factor ** 1.5, 100.0);
    }
    found
}

// Narrows a bracket until its loads are within `load_ratio` or its blocking within `bp_ratio`.
private fn narrow(scenario, solver, target_bp, found, load_ratio, bp_ratio) {
    let turn = 0;
    while found.above.load / found.below.load > load_ratio && found.above.bp / found.below.bp > bp_ratio {
        // Interpolation is quick, and halving is sure.
        let load = if turn % 3 == 2 { sqrt(found.below.load * found.above.load) } else { crossing(found.below, found.above, target_bp, 0) };
        load = min(max(load, found.below.load * sqrt(load_ratio)), found.above.load / sqrt(load_ratio));
        let point = probe(scenario.load(load), solver, target_bp);
        if point.bp <= target_bp { found.below = point } else { found.above = point }
        turn += 1;
    }
    found
}

// To 1%, which is all that a start needs.
private fn estimated_load(scenario, target_bp) {
    let found = narrow(scenario, gap(), target_bp, bracket(scenario, gap(), target_bp, 1.0, 2.0, 0), 1.01, 1.0);
    crossing(found.below, found.above, target_bp, 0)
}

/// The highest load whose blocking is at most `target_bp`, as a map of `load`, `low` and `high` (Erlang).
/// With simulation, `low` to `high` is a 95% interval; otherwise all three agree to six digits.
/// A target out of reach is an error that a script can catch.
/// > max_load(scenario(nsfnet().slots(100), classes([3, 4, 6])), 1e-3, ees()).load
fn max_load(scenario, target_bp, solver) {
    check_target(target_bp);
    let floor = solve(scenario.load(0), kaufman()).bp;
    if floor >= target_bp {
        throw `the target ${target_bp} is out of reach: ${significant(floor, 3)} of the requests never fit, at any load`;
    }
    let start = 1.0;
    if is_noisy(solver) {
        try { start = estimated_load(scenario, target_bp); } catch { start = 0.1 * scenario.network.links.len(); }
    }
    let rough = within_reason(solver, target_bp, max(0.2, own_precision(solver)));
    let found = bracket(scenario, rough, target_bp, start, if is_noisy(solver) { 1.05 } else { 2.0 }, 0);
    if found.below.half_width == 0 && found.above.half_width == 0 {
        found = narrow(scenario, rough, target_bp, found, 1.0000002, 1.0);
        return #{load: found.below.load, low: found.below.load, high: found.above.load};
    }
    found = narrow(scenario, rough, target_bp, found, 1.01, 4.0);

    // Fresh, precise runs a little to each side, so that the search's own noise plays no part.
    let slope = max(ln(found.above.bp / found.below.bp) / ln(found.above.load / found.below.load), 0.2);
    let step = (1.0 + max(0.3, 3.0 * own_precision(solver))) ** (1.0 / min(slope, 40.0));
    let precise = within_reason(solver, target_bp, own_precision(solver));
    found = bracket(scenario, precise, target_bp, crossing(found.below, found.above, target_bp, 0) / step, step * step, 1);
    let at = |shift| significant(crossing(found.below, found.above, target_bp, shift), 5);
    #{load: at.call(0), low: at.call(1), high: at.call(-1)}
}

// `this` is a map of the slot counts tried so far.
private fn with_slots(scenario, slots, solver, target_bp) {
    let key = slots.to_string();
    if !(key in this) {
        this[key] = probe(scenario.slots(slots), solver, target_bp) + #{slots: slots};
    }
    this[key]
}

// A count that meets the target while one fewer misses it. `this` is as in `with_slots`.
private fn first_find(scenario, solver, target_bp, slots, stride) {
    let missing = 0;
    let meeting = ();
    while meeting == () || (missing == 0 && meeting > 1) {
        if this.with_slots(scenario, slots, solver, target_bp).bp <= target_bp { meeting = slots } else { missing = slots }
        if missing == 4096 {
            throw `the target ${target_bp} is out of reach: 4,096 slots, the limit, give blocking of ${significant(this["4096"].bp, 3)}`;
        }
        slots = if meeting == () { min(slots + stride, 4096) } else { max(slots - stride, 1) };
        // The exact chain grows too fast to be overshot.
        stride = if solver.method == "exact" { 1 } else { 2 * stride };
    }
    while meeting - missing > 1 {
        let middle = (meeting + missing) / 2;
        if this.with_slots(scenario, middle, solver, target_bp).bp <= target_bp { meeting = middle } else { missing = middle }
    }
    meeting
}

/// The fewest slots a link with which blocking is at most `target_bp`, as a map of `slots`, `low`, `high`, `bp` and `notes`.
/// Blocking can rise with one slot more, so the counts around the first find are tried too, and a note lists larger ones that miss.
/// With simulation, counts below `low` clearly miss and `high` clearly meets the target. With `gap()`, a note says if the answer lies outside its validation.
/// A target that 4,096 slots miss is an error that a script can catch.
/// > min_slots(scenario(nsfnet(), classes([3, 4, 6])).load(100), 1e-3, ees()).slots
fn min_slots(scenario, target_bp, solver) {
    check_target(target_bp);
    let widest = scenario.classes.reduce(|most, member| max(most, member.width ?? 8), 1) + scenario.guard;
    let slots = min(widest, 4096);
    let stride = widest;
    // Bit rates have no width to start from, and a spectrum that is too narrow for them gives warnings.
    let has_rates = scenario.classes.some(|member| member.width == ());
    let estimated_from = if has_rates { max(slots, 128) } else { slots };
    if solver.method == "gap" {
        slots = estimated_from;
    } else if is_noisy(solver) {
        let estimates = #{};
        try { slots = estimates.first_find(scenario, gap(), target_bp, estimated_from, stride); stride = 2; } catch {}
    }
    let solver = within_reason(solver, target_bp, own_precision(solver));
    let tried = #{};
    let meeting = tried.first_find(scenario, solver, target_bp, slots, stride);

    // Dips repeat with the widths of the classes, so one width without a candidate ends the search.
    let low = meeting;
    slots = meeting - 1;
    while slots >= 1 && low - slots <= widest {
        let point = tried.with_slots(scenario, slots, solver, target_bp);
        if point.bp <= target_bp { meeting = slots }
        if point.bp - point.half_width <= target_bp { low = slots }
        if is_noisy(solver) && point.bp > 4 * target_bp { break }
        slots -= 1;
    }
    let high = ();
    let misses = [];
    let reach = if is_noisy(solver) || solver.method == "exact" { 1 } else { min(widest, 16) };
    slots = meeting;
    while slots <= min((high ?? slots) + reach, 4096) {
        let point = ();
        try { point = tried.with_slots(scenario, slots, solver, target_bp); } catch { break }
        if high == () && point.bp + point.half_width <= target_bp { high = slots }
        if point.bp - point.half_width > target_bp { misses.push(slots) }
        slots += 1;
    }
    let notes = if misses.is_empty() { [] } else { [`blocking is not monotone here: ${misses} slots miss the target`] };
    notes += tried[meeting.to_string()].notes.filter(|note| note.starts_with("gap() "));
    #{slots: meeting, low: low, high: high, bp: significant(tried[meeting.to_string()].bp, 6), notes: notes}
}
