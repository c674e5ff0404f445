#include "summary.hpp"

#include <algorithm>
#include <string>

#include "algorithms.hpp"

namespace graphs {
namespace {

template <class Predicate>
void fail_at_any_arc(const dimacs_file& file, const char* quantity, Predicate is_culprit) {
    const std::vector<arc>& arcs = file.graph.arcs;
    const auto culprit = std::find_if(arcs.begin(), arcs.end(), is_culprit);
    if (culprit == arcs.end()) return;
    throw input_error(file.line_of(static_cast<std::size_t>(culprit - arcs.begin())),
                      std::string(quantity) + " overflows 64 bits at the arc from " +
                          std::to_string(culprit->from + 1) + " to " +
                          std::to_string(culprit->to + 1));
}

}  // namespace

summary summarise(const dimacs_file& file, const std::vector<std::uint64_t>& distances,
                  const std::vector<std::uint64_t>& joined_by) {
    const auto reached = [&](vertex v) { return distances[v] != unreached<std::uint64_t>; };
    fail_at_any_arc(file, "the distance",
                    [&](const arc& each) { return reached(each.from) && !reached(each.to); });

    summary total;
    for (vertex v = 0; v < file.graph.vertices; ++v) {
        total.forest_weight += joined_by[v];
        if (total.forest_weight < joined_by[v]) {
            fail_at_any_arc(file, "the spanning forest's weight", [&](const arc& each) {
                return (each.from == v || each.to == v) && each.weight == joined_by[v];
            });
        }
        if (!reached(v)) continue;
        ++total.reached;
        total.greatest_distance = std::max(total.greatest_distance, distances[v]);
        total.distance_sum += distances[v];
        if (total.distance_sum < distances[v]) {
            fail_at_any_arc(file, "the sum of distances", [&](const arc& each) {
                return each.to == v && reached(each.from) &&
                       distances[each.from] + each.weight == distances[v];
            });
        }
    }
    return total;
}

}  // namespace graphs
