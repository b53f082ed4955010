//! What scripts compute: the bindings and the standard library.

use crate::common::{assert_close, erlang_b};
use crate::sandbox::*;

fn numbers(code: &str) -> Vec<f64> {
    serde_json::from_str(&eval(code)).unwrap()
}

#[test]
fn the_closure_form_of_first_fit_equals_first_fit() {
    for solver in ["exact()", "simulate(#{requests: 2e4})"] {
        let both = numbers(&format!(
            "let s = scenario(line(3).one_way().slots(8), [2, 3]).load(2);
            [s, s.policy(|routes| [0, routes[0].starts[0]])].map(|s| solve(s, {solver}).bp)"
        ));
        assert_close(both[1], both[0], 1e-9, &solver);
    }
}

#[test]
fn rates_stand_as_given_unless_a_load_scales_them() {
    let found = numbers(
        "let s = scenario(single_link().slots(8), [class(1).holding(2)]).rates(|from, to, class| 3);
        [solve(s, exact()).bp, solve(s.load(4), exact()).bp]",
    );
    assert_close(found[0], erlang_b(8, 6.0), 1e-8, &"rates");
    assert_close(found[1], erlang_b(8, 4.0), 1e-8, &"load");
}

#[test]
fn a_declining_solver_leaves_a_dash_in_a_sweep_and_can_be_caught_in_solve() {
    let study = "scenario(single_link(), [3, 4]).load(1)";
    let table = eval(&format!(r#"sweep({study}).over("slots", [10, 200]).run([exact(), ees()])"#));
    assert!(table.contains("– [1]") && table.contains("[1] the exact chain") && table.contains("%)"), "{table}");
    assert!(
        eval(&format!("try {{ solve({study}.slots(200), exact()) }} catch (e) {{ print(e) }}")).contains("simulate()")
    );
}

/// The counts come from recurrences, and the states from the chain.
#[test]
fn the_counts_of_the_theorems_match_an_enumeration() {
    let code = r#"
        let compared = 0;
        for mode in ["RF", "FF"] { for link in [[7, [3, 4]], [13, [2, 3, 5]], [9, [1, 4]], [12, [3, 3]], [16, [4, 6]]] {
            let widths = link[1];
            let states = link_states(scenario(single_link().slots(link[0]), widths).mode(mode).load(1));
            for row in state_counts(link[0], widths, #{counts: mode}) {
                let own = states.filter(|state| state.occupancy == row.occupancy);
                if own.len() != row.states { throw `${mode} ${link} ${row}` }
                for (width, k) in widths {
                    let open = own.filter(|state| state.widest_gap >= width).len();
                    let full = if link[0] - row.occupancy < width { own.len() } else { 0 };
                    let counts = [row.non_blocking[k], row.resource_blocking[k], row.fragmentation_blocking[k]];
                    if counts != [open, full, own.len() - open - full] { throw `${mode} ${link} ${row}` }
                    compared += 1;
                }
            }
        }}
        compared"#;
    assert!(eval(code).parse::<usize>().unwrap() > 150);
}

#[test]
fn ranges_include_their_ends() {
    assert_eq!(numbers("steps(0.1, 0.5, 0.1)"), [0.1, 0.2, 0.3, 0.4, 0.5]);
    assert_eq!(numbers("linspace(0, 1, 5)"), [0.0, 0.25, 0.5, 0.75, 1.0]);
    assert_eq!(numbers("logspace(1e-2, 10, 4)"), [0.01, 0.1, 1.0, 10.0]);
}

#[test]
fn max_load_inverts_erlang_b() {
    for (slots, solver, target) in
        [(10, "exact()", 1e-3), (60, "gap()", 1e-9), (60, "simulate()", 1e-3), (60, "auto(#{precision: 0.1})", 1e-8)]
    {
        let found = numbers(&format!(
            "let m = max_load(scenario(single_link().slots({slots}), [1]), {target:e}, {solver}); [m.low, m.load, m.high]"
        ));
        let (load, spread) = (found[1], (found[2] - found[0]).max(1e-5 * found[1]));
        assert!(found.is_sorted() && spread < 0.02 * load, "{solver}: {found:?}");
        assert!(
            erlang_b(slots, load - spread) < target && target < erlang_b(slots, load + spread),
            "{solver}: {found:?}"
        );
    }
}

#[test]
fn min_slots_inverts_erlang_b() {
    let least = (1..).find(|&slots| erlang_b(slots, 4.0) <= 1e-3).unwrap() as f64;
    for solver in ["exact()", "ees()", "simulate()"] {
        let found = numbers(&format!(
            "let m = min_slots(scenario(single_link(), [3]).load(4), 1e-3, {solver}); [m.low, m.slots, m.high]"
        ));
        assert!(solver == "ees()" || found[1] == 3.0 * least, "{solver}: {found:?}");
        assert!(found.is_sorted(), "{solver}: {found:?}");
    }
}

/// With one slot more, a wide connection fits and shuts out many narrow ones.
#[test]
fn min_slots_finds_the_fewest_where_blocking_is_not_monotone() {
    let found = numbers(
        "let s = scenario(single_link(), [class(1).share(20), class(8).holding(20)]).load(3);
        let all = steps(1, 14, 1).map(|slots| solve(s.slots(slots), exact()).bp);
        let found = min_slots(s, 0.06, exact());
        [found.slots, all.index_of(|bp| bp <= 0.06) + 1, all[7] / all[6]]",
    );
    assert!(found[0] == found[1] && found[2] > 1.0, "{found:?}");
}

#[test]
fn a_target_out_of_reach_is_an_error() {
    let here = Sandbox::new();
    here.run(&["-e", "max_load(scenario(ring(4).slots(9), [3, 12]), 1e-3, ees())"]).fails(1, "out of reach");
    here.run(&["-e", "min_slots(scenario(single_link(), [3]).load(1e4), 1e-3, kaufman())"]).fails(1, "out of reach");
}
