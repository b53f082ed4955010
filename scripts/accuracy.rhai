// How far each approximation lies from simulation: the accuracy table of docs/models.md.
// Each case is a network, its slots, the widths and the loads.
let cases = [
    [single_link(), 320, [2, 5, 16], [20, 28]],
    [single_link(), 64, [1, 2, 4, 8], [5, 9]],
    [single_link(), 320, [3, 4, 6], [48, 60]],
    [line(6).one_way(), 128, [2, 4, 8], [28, 45]],
    [ring(10), 160, [3, 5, 9], [60, 100]],
    [nsfnet22(), 320, [3, 4, 6], [650, 900]],
    [line(3).one_way(), 10, [3, 4], [0.1]],
    [line(3).one_way(), 100, [3, 4, 6], [9]],
    [single_link(), 10, [3, 4], [0.1, 0.6, 1.2]],
    [single_link(), 100, [3, 4, 6], [8, 12, 16, 20]],
    [single_link(), 200, [4, 6, 10], [8, 12, 16, 20]],
    [nsfnet(), 10, [3, 4], [0.1, 0.6, 1.2, 7.2]],
    [nsfnet(), 100, [3, 4, 6], [100, 150, 200, 250]],
    [nsfnet(), 200, [4, 6, 10], [100, 150, 200, 250]],
    [ring(6), 10, [3, 4], [0.1, 0.6, 1.2, 2.4]],
    [ring(6), 100, [3, 4, 6], [50, 100, 150, 200]],
    [ring(6), 200, [4, 6, 10], [50, 100, 150, 200]],
];
let simulation = simulate(#{precision: param("precision", 0.02), max_requests: param("max_requests", 2e8)});
let approximations = [gap(), ees(), soc(), uniform(), kaufman(), binomial()];
let families = #{"random fit": ["RF", "RF-SC"], "first fit": ["FF", "FF-SC"]};

fn rounded(value) {
    if value < 10 { significant(value, 2) } else { significant(value, 2).to_int() }
}

let summary = [];
for family in ["random fit", "first fit"] {
    // For each approximation, its value over the simulated one.
    let ratios = approximations.map(|solver| []);
    for entry in cases.extract(0, param("cases", cases.len())) {
        // Conversion means nothing on one link.
        let modes = if entry[0].links.len() == 1 { families[family].extract(0, 1) } else { families[family] };
        let rows = sweep(scenario(entry[0].slots(entry[1]), entry[2]))
            .over("mode", modes)
            .over("load", entry[3])
            .run([simulation] + approximations)
            .rows;
        for first in range(0, rows.len(), approximations.len() + 1) {
            if rows[first].bp >= 1e-5 {
                for i in 0..approximations.len() {
                    ratios[i].push(rows[first + 1 + i].bp / rows[first].bp);
                }
            }
        }
    }
    for (solver, i) in approximations {
        let sorted = ratios[i];
        let errors = sorted.map(|ratio| abs(ratio - 1.0));
        sorted.sort();
        errors.sort();
        let median = `${rounded(100.0 * errors[errors.len() >> 1])}%`;
        summary.push([family, solver.name, sorted.len(), median, `${rounded(sorted[0])} to ${rounded(sorted[-1])}`]);
    }
}
print(tabulate(summary, ["modes", "solver", "cases", "median error", "ratios"]));
