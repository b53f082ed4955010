// The paper's table of blocking on one link.
// Source of the printed values: Singh and Jukan, arXiv 1706.07747. docs/models.md explains where they differ.
let simulation = simulate(#{precision: param("precision", 0.03), max_requests: param("max_requests", 2e8)});
let study = scenario(single_link(), class(3));

fn show(study, solvers, slots, widths, loads, printed) {
    let table = sweep(study.slots(slots).classes(widths)).over("mode", ["RF", "FF"]).over("load", loads).run(solvers);
    print(table.beside("printed", printed));
}

show(study, [exact(), simulation, ees(), soc()], 10, [3, 4], [0.1, 0.6, 1.2], [
    [6.8e-3, 6.8e-3, 6.8e-3, 2.7e-3], [9.4e-2, 9.4e-2, 9.5e-2, 6.7e-2], [2.2e-1, 2.2e-1, 2.2e-1, 1.7e-1],  // RF
    [2.9e-3, 2.9e-3, 8.3e-3, 2.8e-3], [6.9e-2, 6.8e-2, 8.6e-2, 6.4e-2], [1.8e-1, 1.8e-1, 2.0e-1, 1.7e-1],  // FF
]);

show(study, [simulation, ees(), soc()], 100, [3, 4, 6], [8, 12, 16, 20], [
    [1.6e-3, 1.8e-3, 4.9e-4], [2.3e-2, 2.5e-2, 8.5e-3], [8.1e-2, 8.7e-2, 3.8e-2], [1.6e-1, 1.6e-1, 9.7e-2],  // RF
    [1.1e-4, 1.8e-3, 4.9e-4], [7.2e-3, 2.5e-2, 8.5e-3], [4.8e-2, 8.7e-2, 3.8e-2], [1.2e-1, 1.6e-1, 9.7e-2],  // FF
]);

show(study, [simulation, ees(), soc()], 200, [4, 6, 10], [8, 12, 16, 20], [
    [8.4e-5, 5.6e-6, 1.4e-6], [3.4e-3, 6.7e-4, 2.4e-4], [2.3e-2, 1.0e-2, 4.4e-3], [6.5e-2, 4.6e-2, 2.2e-2],  // RF
    [2.0e-7, 5.6e-6, 1.4e-6], [1.3e-4, 6.7e-4, 2.4e-4], [3.7e-3, 1.0e-2, 4.4e-3], [2.4e-2, 4.6e-2, 2.2e-2],  // FF
]);
