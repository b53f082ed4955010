//! Traces: drawn, saved, read and replayed.

use crate::common::*;
use crate::sandbox::*;
use eonscript::{Class, Network, Replay, RouteOrder, Scenario, Trace, read_trace};
use rand_core::{Rng, SeedableRng};
use std::collections::HashMap;

/// Whole-number times make many ties, and the file is long enough to be read in pieces.
#[test]
fn the_windows_of_a_replay_are_those_of_a_plain_reference() {
    const SLOTS: usize = 70;
    let study = scenario("nsfnet", SLOTS, &[2, 5, 9], 1.0, "FF").guard(1).unwrap();
    let routes = study.network().shortest_routes(3, RouteOrder::Km).unwrap();
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    let mut draw = |count: u32| rng.next_u32() % count;
    let request = |_| (draw(20_000), draw(60), draw(14), 1 + draw(13), [2, 5, 9][draw(3) as usize]);
    let requests =
        (0..80_000).map(request).map(|(at, holding, from, step, width)| (at, holding, from, (from + step) % 14, width));
    let (mut requests, here): (Vec<_>, _) = (requests.collect(), Sandbox::new());
    let line = |(at, holding, from, to, width): &(u32, u32, u32, u32, usize)| {
        format!("{to};{from};{width};{at}.0;{holding}\r\n")
    };
    here.write(
        "t.csv",
        "TO;From;Width;Arrival;HOLDING\r\n".to_owned() + requests.iter().map(line).collect::<String>().as_str(),
    );
    let replay = Replay::new(&study.routes(&routes).unwrap(), &read_trace(here.path("t.csv")).unwrap(), 1).unwrap();

    requests.sort_by_key(|request| request.0);
    let (mut busy_until, mut blocked) = (HashMap::<&[String], [u32; SLOTS]>::new(), 0);
    for ((at, holding, from, to, width), row) in requests.into_iter().zip(replay.rows().unwrap()) {
        let own = routes
            .iter()
            .map(|route| route.path())
            .filter(|path| path[0] == from.to_string() && path[path.len() - 1] == to.to_string());
        let mut windows = own.flat_map(|path| (0..SLOTS - width).map(move |start| (path, start)));
        let is_free = |link, start: usize| {
            busy_until.get(link).is_none_or(|ends| ends[start..=start + width].iter().all(|&end| end <= at))
        };
        let found = windows.find(|&(path, start)| path.windows(2).all(|link| is_free(link, start)));
        assert_eq!(row.routes.first().map(|own| (&own.path[..], own.starts[0])), found, "{row:?}");
        assert_eq!(row.cause.is_some(), found.is_none());
        blocked += u64::from(found.is_none());
        for (link, start) in found.into_iter().flat_map(|(path, start)| path.windows(2).map(move |link| (link, start)))
        {
            busy_until.entry(link).or_insert([0; SLOTS])[start..=start + width].fill(at + holding);
        }
    }
    assert!(blocked == replay.blocked && (0.01..0.5).contains(&replay.bp), "{replay}");
}

#[test]
fn a_drawn_trace_has_the_scenario_s_traffic_and_survives_its_file() {
    let (study, here) = (scenario("link", 10, &[1], 7.0, "FF"), Sandbox::new());
    let trace = Trace::draw(&study, 200_000, 5).unwrap();
    trace.save(here.path("t.csv")).unwrap();
    let [drawn, read] =
        [trace, read_trace(here.path("t.csv")).unwrap()].map(|own| Replay::new(&study, &own, 1).unwrap());
    assert!(drawn.rows().unwrap() == read.rows().unwrap());
    let (series, lost) = (drawn.series(2000).unwrap(), erlang_b(10, 7.0));
    assert_close(drawn.bp, lost, 0.06, &drawn);
    assert_close(
        series.iter().map(|own| own.utilisation).sum::<f64>() / 2000.0,
        0.7 * (1.0 - lost),
        0.03,
        &"utilisation",
    );
}

/// Long files have a reader of their own for plain rows, which must agree with that of short ones.
#[test]
fn a_long_trace_reads_the_same_however_it_is_written() {
    let names = ["A", "Köln", "Frankfurt", "12345678", "1234567"];
    let network = Network::from_edges(names.windows(2).map(|ends| (ends[0], ends[1], None))).unwrap();
    let study = Scenario::new(&network.slots(12).unwrap(), &Class::list(&[1, 12]).unwrap()).unwrap();
    let mut rng = rand_pcg::Pcg64Mcg::seed_from_u64(3);
    let mut below = |count: u32| rng.next_u32() % count;
    let requests: Vec<_> = (0..60_000)
        .map(|i| (f64::from(i) / 4.0, f64::from(below(40)) / 8.0, below(5), 1 + below(4), 1 + 11 * below(2)))
        .map(|(at, holding, from, step, width)| (at, holding, from as usize, (from + step) as usize % 5, width))
        .collect();
    let layouts = [
        ("arrival,holding,from,to,width\n", "{at},{holding},{from},{to},{width}\n"),
        ("From\tTo\tNote\tWidth\tArrival\tDeparture\r\n", "{from}\t{to}\tsome text\t{width}\t{at}\t{end}\r\n"),
        ("arrival,holding,width,to,from\n", "{at}e0, {holding} ,{width},\"{to}\",{from}\n"),
        ("arrival holding from to width id\n", "{at} {holding} {from} {to} {width} 7\n"),
    ];
    for (header, layout) in layouts {
        let row = |&(at, holding, from, to, width): &(f64, f64, usize, usize, u32)| {
            let times = [("{at}", at), ("{holding}", holding), ("{end}", at + holding), ("{width}", width.into())];
            let row = layout.replace("{from}", names[from]).replace("{to}", names[to]);
            times.iter().fold(row, |row, (key, value)| row.replace(key, &value.to_string()))
        };
        let here = Sandbox::new();
        here.write("t.csv", format!("{header}{}", requests.iter().map(row).collect::<String>()));
        assert!(here.path("t.csv").metadata().unwrap().len() > 1 << 20);
        let rows = Replay::new(&study, &read_trace(here.path("t.csv")).unwrap(), 1).unwrap().rows().unwrap();
        assert_eq!(rows.len(), requests.len());
        for (row, &(at, holding, from, to, width)) in rows.iter().zip(&requests) {
            let read = (row.arrival, row.holding, &*row.from, &*row.to, &*row.class);
            assert_eq!(read, (at, holding, names[from], names[to], &*width.to_string()), "{layout}");
        }
    }
}

#[test]
fn a_replay_shows_why_and_where() {
    let here = Sandbox::with("examples/data");
    let code = r#"let r = replay(scenario(line(3).slots(8), [3, 4]), read_trace("trace.csv"));
        print(r.rows.map(|row| row.cause ?? row.start)); print(r.spectrum(3)); print(r.series(5)[2]);
        r.spectrum(3).plot("s.pdf"); r.series(5).plot("s.png");"#;
    let printed = here.run(&["-e", code]).ok().out;
    let shown = [
        r#"[0, 0, 4, "continuity", "continuity", 0]"#,
        "0 → 1 ███·····\n1 → 0 ········\n1 → 2 ····███·",
        r#""fragmentation": 0.05"#,
        r#""utilisation": 0.1875"#,
    ];
    assert!(shown.iter().all(|part| printed.contains(part)) && here.path("s.pdf").exists(), "{printed}");
}

#[test]
fn a_fault_in_a_trace_names_its_line() {
    let faults = [
        ("1,1,0,7,3", "unknown node \"7\""),
        ("1,1,0,1,5", "no class has width 5"),
        ("-1,1,0,1,3", "the arrival time must be a number, 0 or more, not -1"),
        ("1,NaN,0,1,3", "the holding time must be a finite number"),
        ("1,1,1,1,3", "no route from 1 to 1"),
        ("1,1,0,1", "the row ends before"),
    ];
    for (row, message) in faults {
        for before in [1, 110_000] {
            let here = Sandbox::new();
            here.write(
                "t.csv",
                format!("arrival,holding,from,to,width\n{}{row}\n0,1,0,1,3", "5,1,0,2,4\n".repeat(before)),
            );
            let ran = here
                .run(&["-e", r#"replay(scenario(line(3).slots(8), [3, 4]), read_trace("t.csv"))"#])
                .fails(1, message);
            assert!(ran.err.contains(&format!("t.csv:{}", before + 2)), "{ran:?}");
        }
    }
}
