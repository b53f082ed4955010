// The paper's table of blocking on NSFNET.
// Source of the printed values: Singh and Jukan, arXiv 1706.07747. docs/models.md explains where they differ.
// The paper does not list its routes, and ties matter. For the authors' own, add --set routes=nsf-k1.txt,
// with that file from github.com/sansastra/Markov-Modeling-EON (folder Approximate-KSP).
let simulation = simulate(#{precision: param("precision", 0.03), max_requests: param("max_requests", 2e8)});
let solvers = [simulation, ees(), soc()];
let study = scenario(nsfnet(), class(3));
let routes = param("routes", "");
if routes == "" {
    remark("These are the default routes; the printed values rest on the authors' own (--set routes=FILE).");
} else {
    study = study.routes(read_routes(routes));
}

fn show(study, solvers, slots, widths, loads, printed) {
    let table = sweep(study.slots(slots).classes(widths)).over("mode", ["RF", "FF", "RF-SC", "FF-SC"]).over("load", loads).run(solvers);
    print(table.beside("printed", printed));
}

show(study, solvers, 10, [3, 4], [0.1, 0.6, 1.2, 7.2], [
    [3.9e-4, 9.8e-4, 3.5e-5], [3.3e-3, 6.6e-3, 1.1e-3], [8.4e-3, 1.5e-2, 4.0e-3], [1.1e-1, 1.3e-1, 8.6e-2],  // RF
    [2.6e-5, 1.5e-3, 4.6e-5], [9.6e-4, 9.4e-3, 1.3e-3], [3.7e-3, 1.9e-2, 4.5e-3], [8.1e-2, 1.2e-1, 8.1e-2],  // FF
    [3.6e-4, 4.8e-4, 2.4e-5], [3.0e-3, 4.1e-3, 8.0e-4], [7.4e-3, 1.1e-2, 3.0e-3], [9.2e-2, 1.3e-1, 7.1e-2],  // RF-SC
    [2.3e-5, 7.8e-4, 2.7e-5], [8.9e-4, 5.1e-3, 8.6e-4], [3.5e-3, 1.1e-2, 3.2e-3], [7.3e-2, 9.7e-2, 6.9e-2],  // FF-SC
]);

show(study, solvers, 100, [3, 4, 6], [100, 150, 200, 250], [
    [4.8e-3, 2.8e-3, 1.4e-3], [3.6e-2, 2.5e-2, 1.6e-2], [8.9e-2, 7.0e-2, 5.3e-2], [1.5e-1, 1.2e-1, 1.1e-1],  // RF
    [5.6e-4, 2.8e-3, 1.4e-3], [1.6e-2, 2.5e-2, 1.6e-2], [6.3e-2, 7.0e-2, 5.3e-2], [1.2e-1, 1.2e-1, 1.1e-1],  // FF
    [1.4e-3, 1.8e-3, 5.3e-4], [1.5e-2, 1.9e-2, 7.9e-3], [5.1e-2, 5.9e-2, 3.2e-2], [1.0e-1, 1.1e-1, 7.2e-2],  // RF-SC
    [3.1e-4, 1.8e-3, 5.3e-4], [9.1e-3, 1.9e-2, 7.9e-3], [3.9e-2, 5.9e-2, 3.2e-2], [8.5e-2, 1.1e-1, 7.2e-2],  // FF-SC
]);

show(study, solvers, 200, [4, 6, 10], [100, 150, 200, 250], [
    [5.3e-4, 1.9e-5, 8.8e-6], [9.3e-3, 1.2e-3, 8.5e-4], [3.6e-2, 1.1e-2, 8.4e-3], [7.5e-2, 3.5e-2, 2.9e-2],  // RF
    [2.6e-6, 1.9e-5, 8.8e-6], [7.8e-4, 1.2e-3, 8.5e-4], [1.0e-2, 1.1e-2, 8.4e-3], [3.8e-2, 3.5e-2, 2.9e-2],  // FF
    [1.1e-4, 1.1e-5, 3.3e-6], [2.8e-3, 9.7e-4, 3.9e-4], [1.5e-2, 9.2e-3, 4.5e-3], [3.8e-2, 3.1e-2, 1.8e-2],  // RF-SC
    [2.5e-6, 1.1e-5, 3.3e-6], [4.8e-4, 9.7e-4, 3.9e-4], [6.2e-3, 9.2e-3, 4.5e-3], [2.3e-2, 3.1e-2, 1.8e-2],  // FF-SC
]);
