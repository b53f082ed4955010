// The paper's figure of how unequal the probabilities of the states of one occupancy are.
// Source: Singh and Jukan, arXiv 1706.07747. It prints curves, and does not give their load.
// --set plots=FOLDER saves the figure as SVG.
let link = scenario(single_link().slots(20), classes([3, 4, 5])).load(param("load", 1.2));

// The variance of the probabilities at each occupancy; () where there is no state.
fn variances(states) {
    let groups = [];
    groups.pad(21, []);
    for state in states {
        groups[state.occupancy].push(state.probability);
    }
    groups.map(|group| if !group.is_empty() {
        let mean = group.reduce(|sum, p| sum + p, 0.0) / group.len();
        group.reduce(|sum, p| sum + (p - mean) ** 2, 0.0) / group.len()
    })
}

let random_fit = link_states(link.mode("RF"));
let first_fit = link_states(link.mode("FF"));
print(tabulate([["RF", random_fit.len(), 5885], ["FF", first_fit.len(), ()]], ["mode", "states", "printed"]));

let first = variances(first_fit);
let rows = variances(random_fit).map(|variance, x| [x, variance, first[x]]).filter(|row| row[1] != ());
let figure = tabulate(rows, ["occupancy", "variance under RF", "variance under FF"]);
print(figure);

let folder = param("plots", "");
if folder != "" {
    figure.plot(`${folder}/variance.svg`);
}
