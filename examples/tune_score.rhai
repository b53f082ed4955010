// Tunes the weights of the heuristic TUNED; it takes some eight minutes on one core.
// The load is above that of the record, and the routes are fewer, so that a round sees enough blocking.
let study = benchmark("DeepRMSA, NSFNET", 20).load(220);

let weighted = |p| study.score(|w| {
    let cost = w.relative_loss + p[0] * w.loss + p[1] * w.start;
    for link in w.links {
        cost += w.width * (p[2] + p[3] * exp(4.0 * link.used / link.slots));
        cost += if link.before == 0 { 0.0 } else if link.before < 4 { p[4] } else { p[5] };
        cost += if link.after == 0 { 0.0 } else if link.after < 4 { p[4] } else { p[5] };
    }
    cost
}, #{windows: "edges"});

print(tune(weighted, [0.0034, 0.001, 0.06, 0.013, 0.25, 0.08], #{requests: param("requests", 3e7), step: 0.5}));
