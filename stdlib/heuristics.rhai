// The named rules of Scenario.heuristic. Each paragraph stands alone, and gives `study` one rule.
// After a change, write src/model/heuristics.txt again: EONSCRIPT_UPDATE=1 cargo test --test program named_rules

// The first route that has a window, and on it the lowest. This is mode FF.
study.score(|w| w.start, #{name: "KSP-FF", windows: "first", routes: "first"});

// The lowest window of any route.
study.score(|w| w.start, #{name: "FF-KSP", windows: "first"});

// The least loaded route, and on it the lowest window.
study.score(|w| -w.free, #{name: "LL-FF", windows: "first"});

// The route whose lowest window cuts the fewest gaps in two.
study.score(|w| {
    let cuts = 0;
    for link in w.links {
        if link.before > 0 && link.after > 0 { cuts += 1; }
    }
    cuts
}, #{name: "KMC-FF", windows: "first"});

// The route whose links have the least entropy of gaps, once its lowest window is taken.
study.score(|w| {
    let entropy = 0.0;
    for link in w.links {
        let slots = link.slots.to_float();
        let term = |gap| if gap == 0 { 0.0 } else { gap / slots * ln(slots / gap) };
        for gap in link.gaps { entropy += term.call(gap); }
        entropy += term.call(link.before) + term.call(link.after) - term.call(link.before + w.width + link.after);
    }
    entropy
}, #{name: "KME-FF", windows: "first"});

// The slots that the rest of the network uses most, on any route.
study.score(|w| -w.usage, #{name: "MU-KSP"});

// The slots that the rest of the network uses most, on the first route that has a window.
study.score(|w| -w.usage, #{name: "KSP-MU", routes: "first"});

// The window that destroys the fewest others, on any route.
study.score(|w| w.loss, #{name: "MSCL-KSP"});

// The window that destroys the fewest others, on the first route that has one.
study.score(|w| w.loss, #{name: "KSP-MSCL", routes: "first"});

// Ours: capacity loss, a price that grows with a link's use, and a cost for each gap that is left.
// The weights are those that examples/tune_score.rhai prints, to three digits.
study.score(|w| {
    let cost = w.relative_loss + 0.00215 * w.loss + 0.000688 * w.start;
    for link in w.links {
        cost += w.width * (0.0936 + 0.0189 * exp(4.0 * link.used / link.slots));
        cost += if link.before == 0 { 0.0 } else if link.before < 4 { 0.226 } else { 0.0742 };
        cost += if link.after == 0 { 0.0 } else if link.after < 4 { 0.226 } else { 0.0742 };
    }
    cost
}, #{name: "TUNED", windows: "edges"});
