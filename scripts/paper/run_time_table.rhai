// The paper's run times on one link, beside those of this machine. This output differs from run to run.
// Source of the printed values (seconds): Singh and Jukan, arXiv 1706.07747.
fn show(slots, widths, load, modes, solvers, printed) {
    let study = scenario(single_link().slots(slots), classes(widths)).load(load);
    print(sweep(study).over("mode", modes).run(solvers).metric("seconds").beside("printed", printed));
}

show(10, [3, 4], 1.2, ["RF", "FF"], [exact(), ees(), soc()], [[0.123, 0.131, 0.163], [0.125, 0.134, 0.173]]);
show(20, [3, 4, 6], 1.2, ["RF", "FF"], [exact(), ees(), soc()], [[13971.6, 0.369, 1.021], [1746.7, 1717.3, 1719.5]]);
show(100, [3, 4, 6], 12, ["RF"], [ees(), soc()], [6.432, 7.058]);
show(200, [4, 6, 10], 12, ["RF"], [ees(), soc()], [40.40, 40.92]);
