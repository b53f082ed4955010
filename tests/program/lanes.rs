//! Bands, cores, fibres, signal quality, protection, cuts and defragmentation, against independent values.

use crate::common::*;
use crate::sandbox::*;

#[test]
fn the_chain_and_the_simulators_give_the_reference_values() {
    for row in reference("features.csv").into_iter().filter(|row| !["policy", "optimal"].contains(&&*row["feature"])) {
        let (study, expected) = (&row["scenario"], number(&row, "reference"));
        let rare = if study.contains("actual") { "" } else { ", simulate(#{rare: true, precision: 0.015})" };
        let found = numbers_of(&format!(
            "let s = {study}; s.save(\"s.yaml\"); let all = [];
            for o in [exact(), simulate(#{{requests: 3e5}}){rare}].map(|by| solve(read_scenario(\"s.yaml\"), by)) {{
                all += [o.bp, o.half_width, o.utilisation, o.moves, o.reach_bp];
            }}
            all"
        ));
        assert_close(found[0], expected, 1e-5, &row);
        for simulated in found.chunks(5).skip(1) {
            assert_within(simulated[0], simulated[1], expected, &row);
            (2..5).for_each(|figure| assert_close(simulated[figure], found[figure], 0.1, &(figure, &row)));
        }
    }
}

#[test]
fn the_ideal_chain_gives_the_reference_values() {
    let rows = reference("defragmentation.csv");
    let solved = rows.iter().map(|row| {
        let network = match row["case"].as_str() {
            "link" => "single_link().slots(20)",
            "line" => "line(3).one_way().slots(10)",
            _ => "ring(3).one_way().slots(7)",
        };
        let (mode, load, rate) = (&row["mode"], &row["load"], &row["rate"]);
        format!("figures(scenario({network}, [3, 4]).mode({mode:?}).load({load}).defragment(#{{method: \"ideal\", rate: {rate}}}))")
    });
    let figures =
        "fn figures(s) { let o = solve(s, auto()); [o.resource_bp, o.fragmentation_bp + o.continuity_bp, o.bp] }";
    let found =
        numbers_of(&format!("{figures} let all = []; all += {}; all", solved.collect::<Vec<_>>().join("; all += ")));
    for (row, found) in rows.iter().zip(found.chunks(3)) {
        ["resource", "fragmentation", "total"]
            .iter()
            .zip(found)
            .for_each(|(key, &own)| assert_close(own, number(row, key), 1e-5, row));
    }
}

#[test]
fn gsnr_is_that_of_gnpy() {
    use eonscript::{Channel, Optics, gsnr};
    const MIXED: [(f64, f64, f64); 7] =
        [(0., 3., 32.), (3., 6., 64.), (9., 4., 32.), (17., 9., 96.), (26., 6., 64.), (40., 3., 32.), (43., 12., 128.)];
    for row in reference("gn.csv") {
        let dbm = number(&row, "launch_dbm");
        let comb = |count: u8, first: f64| (0..count).map(|i| (first + 0.05 * f64::from(i), 32.0, dbm)).collect();
        let channels: Vec<(f64, f64, f64)> = match row["comb"].as_str() {
            "1x32" => comb(1, 193.2),
            "9x32" => comb(9, 193.0),
            "76x32" => comb(76, 191.35),
            mixed => {
                let more = |gbd: f64| if mixed == "mixed_equal_psd" { 10.0 * (gbd / 32.0).log10() } else { 0.0 };
                MIXED.map(|(first, slots, gbd)| (193.0 + 0.0125 * (first + slots / 2.0), gbd, dbm + more(gbd))).into()
            }
        };
        let channels: Vec<_> =
            channels.into_iter().map(|(thz, gbd, dbm)| Channel::new(thz, gbd, dbm).unwrap()).collect();
        let all = gsnr(&channels, 80.0 * number(&row, "spans"), &Optics::default().with("gamma", 1.269823692).unwrap());
        let own = all.unwrap()[number(&row, "channel") as usize];
        for (key, found) in [("ase", own.ase), ("nli", own.nli), ("gsnr", own.gsnr)] {
            assert!((found - number(&row, key)).abs() < 0.002, "{key} is {found} in {row:?}");
        }
    }
}

#[test]
fn the_default_power_is_the_best_for_a_full_band() {
    let note = eval(
        r#"solve(scenario(line(2).km(800).slots(320), bitrates([100])).modulations([#{bits: 2, snr: 9}]).gn().load(1), ees()).notes[0]"#,
    );
    let dbm: f64 = note.split(' ').rev().nth(1).unwrap().parse().unwrap();
    let ratios = numbers_of(&format!(
        "[-0.1, 0.0, 0.1].map(|more| gsnr([#{{thz: 193.35, gbd: 4000, dbm: {dbm} + 25.0515 + more}}], 800)[0].gsnr)"
    ));
    assert!(ratios[1] > ratios[0].max(ratios[2]), "{ratios:?}");
}

/// Slots of width 1 on one link are servers, and first fit hunts through them in order.
#[test]
fn bands_and_cores_overflow_as_erlang_says() {
    let found = numbers_of(
        r#"let net = single_link().bands([#{name: "C", slots: 3}, #{name: "L", slots: 3}]).reserve(1..2, "l").cores(2);
        let s = scenario(net, [1]).load(6); let all = [];
        for o in [s, s.switch_cores()].map(|s| solve(s, exact())) { all += [o.bp, o.by_band[0].utilisation, o.by_band[1].utilisation]; }
        all"#,
    );
    let lost = |servers| erlang_b(servers, 6.0);
    for (found, expected) in
        found.iter().zip([lost(10), 1.0 - lost(6), 6.0 * (lost(6) - lost(10)) / 4.0].iter().cycle())
    {
        assert_close(*found, *expected, 1e-7, &found);
    }
}

#[test]
fn an_approximation_takes_what_it_can_model_and_names_the_rest() {
    let both = numbers_of(
        "[ring(5).slots(30).reserve(0..4).reserve(28..30), ring(5).slots(24)].map(|net| solve(scenario(net, [2, 3]).load(12), gap()).bp)",
    );
    assert_eq!(both[0], both[1]);
    let declined = [
        (".reserve(9..10), [2])", "reserved slots"),
        (".cores(2), [2])", "several cores"),
        (".fibres(2), [2])", "parallel fibres"),
        (", [2]).protect()", "protection"),
        (", [2]).defragment()", "defragmentation"),
    ];
    for (rest, name) in declined {
        Sandbox::new().run(&["-e", &format!("solve(scenario(ring(5).slots(30){rest}.load(9), ees())")]).fails(1, name);
    }
}

#[test]
fn the_two_routes_of_a_trap_are_found_together() {
    // The shortest route, s a b t, leaves no second one.
    let net = r#"network([["s","a",1], ["a","b",1], ["b","t",1], ["s","c",5], ["c","b",5], ["a","d",5], ["d","t",6], ["t","leaf",1]]).slots(4)"#;
    let here = Sandbox::new();
    here.write("t.csv", "arrival,holding,from,to,width\n0,1,s,t,2\n0,1,s,leaf,2\n");
    let ran = here.run(&["-e", &format!("let r = replay(scenario({net}, [2]).protect(), read_trace(\"t.csv\")).rows; [r[0].path, r[0].backup.path, r[1].cause]")]);
    assert!(ran.err.contains("no two routes that share no edge"), "{ran:?}");
    assert_eq!(ran.ok().out.trim(), r#"[["s", "c", "b", "t"], ["s", "a", "d", "t"], "resource"]"#);
}

#[test]
fn pairs_keep_their_traffic_after_a_cut() {
    let found = numbers_of(
        r#"let net = line(3).slots(50); let cut = net.without(1, 2); let s = scenario(cut, [1]).load(1); let all = [];
        for s in [s, s.routes(cut.shortest_routes(#{k: 2})), s.routes(net.shortest_routes()), s.routes([[0, 1], [0, 1, 2], [2, 1]])] {
            s.save("s.yaml");
            all += [solve(s, ees()).bp, sweep(read_scenario("s.yaml")).run(kaufman()).by("hops").rows[0].bp - 1.0 / 3];
        }
        all + sweep(scenario(net, [1]).load(1)).over("without", net.edges).run(ees()).rows.map(|row| row.bp)"#,
    );
    found.iter().for_each(|&bp| assert_close(bp, 2.0 / 3.0, 1e-9, &found));
}

#[test]
fn the_settings_are_axes_that_are_stored_verified_and_sent_to_workers() {
    let here = Sandbox::new();
    here.write(
        "s.yaml",
        "version: 2
scenario:
  network: {edges: [[A, B, 400], [B, C, 900], [C, A, 700]]}
  bands: [{name: C, slots: 6}, {name: L, slots: 5, noise_figure: 7}]
  reserve: {slots: 2..=2, band: L, from: A, to: B}
  fibres: [1, {from: A, to: B, count: 2}]
  classes: [100G, 50G]
  modulations: [{name: a, bits: 4, snr: 19, crosstalk: -32, reach: {C: 1000, L: 600}}, {name: b, bits: 3, snr: 9, crosstalk: -20}]
  load: 20
  gn: {power: -2}
axes:
  cores: [2, {count: 3, adjacent: [[0, 1]]}]
  switch_cores: [false, true]
  crosstalk: [none, {per_km: -60}]
  defragment: [none, slide]
solvers: [{method: simulate, requests: 2000}]",
    );
    here.run(&["s.yaml", "--store", "kept", "--plan"]).ok();
    files_in(&here.path("kept/tasks")).iter().for_each(|task| drop(here.run(&["worker", task.to_str().unwrap()]).ok()));
    let stored = here.run(&["s.yaml", "--store", "kept", "--format", "json"]).ok();
    assert_eq!((here.cells("kept").len(), &stored.out), (16, &here.run(&["s.yaml", "--format", "json"]).out));
    assert!(stored.rows()[1]["moves"].as_f64() > Some(0.0) && stored.rows()[0]["moves"] == 0.0);
    here.write("table.json", &stored.out);
    here.run(&["verify", "table.json"]).ok();
    let heading = here.run(&["s.yaml"]).ok().out;
    for words in
        ["L (5 slots, noise_figure 7 dB)", "slot 2 of band L on A → B", "2 on A → B", "power -2 dBm", "600 km in L"]
    {
        assert!(heading.contains(words), "{words}: {heading}");
    }
}

#[test]
fn files_give_their_bands_cores_and_fibres() {
    let here = Sandbox::with("tests/faults");
    here.write("twice.txt", "A B 80\nA B 90\nB C 10\n");
    let links = r#"[{"src": 0, "dst": 1, "length": 9, "slots": {"L": [3], "C": [2, 1]}}, {"src": 1, "dst": 0, "length": 9, "slots": {"C": [4]}}]"#;
    here.write("uneven.json", format!(r#"{{"nodes": [{{"id": 0}}, {{"id": 1}}], "links": {links}}}"#));
    let found = numbers(here.run(&[
        "-e",
        r#"let lost = |net, from, to| solve(scenario(net, [1]).routes([[from, to]]).load(3), exact()).bp;
        let twice = read_network("twice.txt", #{parallel: "fibres"}).slots(2); let uneven = read_network("uneven.json");
        let banded = read_network("flexnetsim-bands.json");
        let o = solve(scenario(banded, read_bitrates("flexnetsim-band-rates.json")).load(900), simulate(#{requests: 1e4}));
        [lost.call(twice, "B", "A"), lost.call(twice, "B", "C"), lost.call(uneven, 0, 1), lost.call(uneven, 1, 0),
         read_network("flexnetsim-cores.json").cores, banded.bands[1].slots, o.by_band[1].utilisation]"#,
    ]));
    [4, 2, 6, 4].iter().zip(&found).for_each(|(&servers, &bp)| assert_close(bp, erlang_b(servers, 3.0), 1e-7, &found));
    assert_eq!(found[4..], [2.0, 480.0, 0.0]);
}

#[test]
fn bad_input_is_named() {
    let start = r#"let net = line(3).km(80).slots(20); let c = [#{name: "C", slots: 9}];
        let run = |net, format| scenario(net, bitrates([100])).modulations([format]).load(1);"#;
    let faults = [
        ("solve(run.call(net.bands(c), #{bits: 2, reach: #{C: 9, S: 9}}), exact())", "unknown band \"S\""),
        ("net.cores(3, #{adjacent: [[1, 1]]})", "core 1 is given as adjacent to itself"),
        ("net.cores(3, #{adjacent: [[1, 3]]})", "names core 3"),
        ("net.cores(65)", "the limit of 64"),
        ("net.reserve(10..21)", "10..21 passes the end"),
        ("solve(scenario(net.reserve(10..20).slots(15), [2]).load(1), ees())", "10..20 passes the end"),
        ("net.bands(c).reserve(0..2, \"L\")", "unknown band \"L\""),
        ("net.bands(c).slots(5)", "slots and bands cannot go together"),
        ("net.bands(c + c)", "two bands are named"),
        ("net.without(0, 2)", "no link from 0 to 2"),
        ("scenario(line(3), [2]).gn()", "gn() needs lengths"),
        ("solve(run.call(net, #{name: \"Q\", bits: 2}).gn(), exact())", "snr of every format, and Q has none"),
        ("solve(scenario(net.cores(2), [2]).load(1).crosstalk(-60), exact())", "needs formats with crosstalk"),
        ("scenario(net, [2]).gn(#{spam: 80})", "did you mean \"span\"?"),
        ("scenario(net, [2]).gn(#{loss: 0})", "loss in dB/km must be a number from"),
        ("scenario(net, [2]).defragment(#{method: \"ideal\"})", "needs the rate"),
        (
            "solve(scenario(net, [2]).load(1).defragment(#{method: \"ideal\", rate: 9}), simulate())",
            "for exact() alone",
        ),
        ("gsnr([#{thz: 193, gbd: 64, dbm: 0}, #{thz: 193.05, gbd: 64, dbm: 0}], 80)", "channels 1 and 2 overlap"),
        ("solve(scenario(nsfnet().slots(320).cores(7), [3]).switch_cores().load(9), exact())", "at least"),
    ];
    for (code, message) in faults {
        Sandbox::new().run(&["-e", &format!("{start} {code}")]).fails(1, message);
    }
}
