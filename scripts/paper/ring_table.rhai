// The paper's table of blocking on a 6-node ring.
// Source of the printed values: Singh and Jukan, arXiv 1706.07747. docs/models.md explains where they differ.
let simulation = simulate(#{precision: param("precision", 0.03), max_requests: param("max_requests", 2e8)});
let solvers = [simulation, ees(), soc()];
let study = scenario(ring(6), class(3));

fn show(study, solvers, slots, widths, loads, printed) {
    let table = sweep(study.slots(slots).classes(widths)).over("mode", ["RF", "FF", "RF-SC", "FF-SC"]).over("load", loads).run(solvers);
    print(table.beside("printed", printed));
}

show(study, solvers, 10, [3, 4], [0.1, 0.6, 1.2, 2.4], [
    [1.0e-3, 2.3e-3, 2.2e-4], [1.1e-2, 1.8e-2, 6.6e-3], [3.0e-2, 4.3e-2, 2.3e-2], [7.9e-2, 1.0e-1, 6.8e-2],  // RF
    [1.7e-4, 3.5e-3, 2.8e-4], [5.5e-3, 2.2e-2, 7.1e-3], [1.9e-2, 4.7e-2, 2.3e-2], [5.8e-2, 9.7e-2, 6.4e-2],  // FF
    [9.8e-4, 1.3e-3, 1.6e-4], [1.0e-2, 1.2e-2, 5.2e-3], [2.7e-2, 3.3e-2, 1.8e-2], [7.2e-2, 8.5e-2, 5.7e-2],  // RF-SC
    [1.7e-4, 2.0e-3, 1.8e-4], [5.3e-3, 1.5e-2, 5.3e-3], [1.8e-2, 3.4e-2, 1.8e-2], [5.5e-2, 7.9e-2, 5.5e-2],  // FF-SC
]);

show(study, solvers, 100, [3, 4, 6], [50, 100, 150, 200], [
    [1.9e-2, 1.3e-2, 6.9e-3], [1.4e-1, 1.2e-1, 1.0e-1], [2.5e-1, 2.4e-1, 2.2e-1], [3.4e-1, 3.3e-1, 3.1e-1],  // RF
    [5.8e-3, 1.3e-2, 6.9e-3], [1.1e-1, 1.2e-1, 1.0e-1], [2.3e-1, 2.4e-1, 2.2e-1], [3.2e-1, 3.3e-1, 3.1e-1],  // FF
    [6.5e-3, 9.4e-3, 3.0e-3], [1.0e-1, 1.2e-1, 7.7e-2], [2.2e-1, 2.3e-1, 1.9e-1], [3.3e-1, 3.3e-1, 2.9e-1],  // RF-SC
    [2.6e-3, 9.4e-3, 3.0e-3], [8.9e-2, 1.2e-1, 7.7e-2], [2.0e-1, 2.3e-1, 1.9e-1], [3.1e-1, 3.3e-1, 2.9e-1],  // FF-SC
]);

show(study, solvers, 200, [4, 6, 10], [50, 100, 150, 200], [
    [4.2e-3, 1.4e-4, 7.4e-5], [7.4e-2, 4.1e-2, 3.5e-2], [1.6e-1, 1.3e-1, 1.2e-1], [2.4e-1, 2.1e-1, 2.0e-1],  // RF
    [7.8e-5, 1.4e-4, 7.4e-5], [4.2e-2, 4.1e-2, 3.5e-2], [1.2e-1, 1.3e-1, 1.2e-1], [2.0e-1, 2.1e-1, 2.0e-1],  // FF
    [6.3e-4, 9.7e-5, 3.2e-5], [4.6e-2, 3.8e-2, 2.1e-2], [1.3e-1, 1.3e-1, 9.6e-2], [2.2e-1, 2.1e-1, 1.8e-1],  // RF-SC
    [2.7e-5, 9.7e-5, 3.2e-5], [2.6e-2, 3.8e-2, 2.1e-2], [1.0e-1, 1.3e-1, 9.6e-2], [1.8e-1, 2.1e-1, 1.8e-1],  // FF-SC
]);
