// The paper's comparison of all methods on two links. Its App.1 is kaufman(), and App.2 binomial().
// Source of the printed values: Singh and Jukan, arXiv 1706.07747. docs/models.md explains where they differ.
let simulation = simulate(#{precision: param("precision", 0.03), max_requests: param("max_requests", 2e8)});
let methods = [simulation, uniform(), ees(), soc(), kaufman(), binomial()];

fn show(solvers, slots, widths, load, printed) {
    let study = scenario(line(3).one_way().slots(slots), classes(widths)).load(load);
    print(sweep(study).over("mode", ["RF", "FF", "RF-SC", "FF-SC"]).run(solvers).beside("printed", printed));
}

show([exact()] + methods, 10, [3, 4], 0.1, [
    [4.7e-3, 4.7e-3, 2.7e-2, 6.5e-3, 1.9e-3, 3.6e-4, 4.5e-4],  // RF
    [1.7e-3, 1.7e-3, 2.7e-2, 8.7e-3, 2.1e-3, 3.6e-4, 4.5e-4],  // FF
    [4.6e-3, 4.5e-3, 2.7e-2, 5.1e-3, 1.7e-3, 3.6e-4, 2.9e-4],  // RF-SC
    [1.7e-3, 1.7e-3, 2.7e-2, 6.7e-3, 1.8e-3, 3.6e-4, 2.9e-4],  // FF-SC
]);

show(methods, 100, [3, 4, 6], 9, [
    [4.5e-4, 3.6e-2, 2.9e-4, 9.8e-5, 1.7e-11, 9.0e-5],  // RF
    [6.3e-6, 3.6e-2, 2.9e-4, 9.8e-5, 1.7e-11, 9.0e-5],  // FF
    [1.9e-4, 1.3e-2, 2.1e-4, 5.2e-5, 1.7e-11, 3.3e-8],  // RF-SC
    [4.7e-6, 1.3e-2, 2.1e-4, 5.2e-5, 1.7e-11, 3.3e-8],  // FF-SC
]);
