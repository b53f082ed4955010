//! # Traffic mixes

/// Classes of these widths, with these relative arrival rates.
/// > mix([3, 4, 6], [5, 3, 2])
fn mix(widths, shares) {
    if widths.len() != shares.len() {
        throw `${widths.len()} widths need as many shares, not ${shares.len()}`;
    }
    classes(widths).map(|member, i| member.share(shares[i]))
}

/// Classes of these widths that all ask for the same number of slots in a unit of time.
/// > equal_bandwidth_mix([2, 4, 8])
fn equal_bandwidth_mix(widths) {
    classes(widths).map(|member| member.share(1.0 / member.width))
}

/// One class for each bit rate (Gb/s) of an array or a range, all equally likely.
/// > bitrates(25..=100).len()
fn bitrates(rates) {
    let all = [];
    for gbps in rates {
        if all.len() == 1024 {
            throw "there are more bit rates than the limit of 1,024 classes";
        }
        all.push(bitrate(gbps));
    }
    all
}

/// A traffic matrix in which each pair weighs the product of its nodes' masses, given in the order of the nodes.
/// > scenario(ring(4).slots(20), classes([3])).traffic(gravity([1, 1, 2, 5]))
fn gravity(masses) {
    let rows = [];
    for source in masses {
        rows.push(masses.map(|destination| source * destination));
    }
    rows
}

/// The blocking of `load` Erlang on `servers` servers, by Erlang's B formula.
/// > erlang_b(100, 80)
fn erlang_b(servers, load) {
    if servers != servers.to_int() || servers < 0 || servers > 1e7 || !(load >= 0) {
        throw `erlang_b needs a whole number of servers up to 10,000,000 and a load of 0 or more, not ${servers} and ${load}`;
    }
    let blocking = 1.0;
    for n in 1..=servers.to_int() {
        blocking = load * blocking / (n + load * blocking);
    }
    blocking
}
