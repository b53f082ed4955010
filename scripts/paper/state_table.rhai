// The paper's table of the 15 states of a 7-slot link under random fit, and its Theorems 1 to 3.
// Source of the printed values: Singh and Jukan, arXiv 1706.07747.
let link = scenario(single_link().slots(7), classes([3, 4])).mode("RF").load(param("load", 1));

remark("Each state: a digit starts a connection of that class, = goes on with it, and . is free");
print(tabulate(link_states(link), ["pattern", "connections", "occupancy", "widest_gap", "probability"]));

let printed = [1, 5, 4, 3, 2];
let counts = state_counts(7, [3, 4]).map(|row, i| row + #{printed: printed[i]});
remark("The states of each occupancy, and what they mean for requests of 3 and of 4 slots");
print(tabulate(counts, ["occupancy", "states", "printed", "non_blocking", "fragmentation_blocking", "resource_blocking"]));
