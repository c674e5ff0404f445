// Does real work with the queue and with std::priority_queue, checks that they agree, and times
// both.
#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <new>
#include <numeric>
#include <optional>
#include <queue>
#include <simd_quickheap/simd_quickheap.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "graphs/algorithms.hpp"
#include "graphs/dimacs.hpp"
#include "graphs/hyperbolic.hpp"
#include "graphs/summary.hpp"
#include "simulation.hpp"

namespace {

constexpr const char* usage =
    "Usage: ./run demo [FILE] [--source N]\n"
    "Without FILE: an event simulation, and Dijkstra and Jarnik-Prim on a generated graph.\n"
    "FILE is a DIMACS graph (.gr or .gr.gz; - is standard input) of at most 100000000 vertices.\n"
    "Distances are measured from vertex N, or from vertex 1.\n";

struct usage_error : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct options {
    std::optional<std::string> file;
    std::uint64_t source = 1;
    bool help = false;
};

options parse(const std::vector<std::string_view>& words) {
    options chosen;
    for (std::size_t i = 0; i < words.size(); ++i) {
        const std::string_view word = words[i];
        if (word == "--help" || word == "-h") {
            chosen.help = true;
        } else if (word == "--source" || word.starts_with("--source=")) {
            if (word == "--source" && ++i == words.size()) {
                throw usage_error("--source needs a vertex number");
            }
            const std::string_view text =
                word == "--source" ? words[i] : word.substr(word.find('=') + 1);
            const auto [stop, error] =
                std::from_chars(text.data(), text.data() + text.size(), chosen.source);
            if (error != std::errc() || stop != text.data() + text.size()) {
                throw usage_error("--source needs a vertex number, not '" + std::string(text) +
                                  "'");
            }
        } else if (word.starts_with('-') && word != "-") {
            throw usage_error("unknown option '" + std::string(word) + "'");
        } else if (chosen.file) {
            throw usage_error("more than one file: '" + std::string(word) + "'");
        } else {
            chosen.file = word;
        }
    }
    return chosen;
}

// Runs both in turn, up to three times, and prints a row with the best time of each.
template <class Standard, class Ours>
auto compare(const std::string& title, Standard with_std, Ours with_ours) {
    using clock = std::chrono::steady_clock;
    const auto timed = [](auto work, double& best) {
        const auto start = clock::now();
        auto result = work();
        best =
            std::min(best, std::chrono::duration<double, std::milli>(clock::now() - start).count());
        return result;
    };
    double std_ms = 1e18;
    double our_ms = 1e18;
    for (int round = 1;; ++round) {
        const auto expected = timed(with_std, std_ms);
        auto result = timed(with_ours, our_ms);
        if (result != expected) throw std::runtime_error("the two queues disagree on " + title);
        if (round < 3 && std_ms < 400) continue;
        std::printf("%-36s %10.2f ms %12.2f ms %7.2fx\n", title.c_str(), std_ms, our_ms,
                    std_ms / our_ms);
        static_cast<void>(std::fflush(stdout));
        return result;
    }
}

using by_label = sqh::smallest_first<&graphs::wide_entry::label>;
using std_graph_queue =
    std::priority_queue<graphs::wide_entry, std::vector<graphs::wide_entry>, by_label>;
using our_graph_queue = sqh::simd_quickheap<graphs::wide_entry, by_label>;

void print_heading() {
    std::printf("kernel: %s\n\n%-36s %13s %15s %8s\n",
                std::string(sqh::to_string(our_graph_queue::active_kernel())).c_str(), "", "std",
                "simd_quickheap", "ratio");
}

void simulate() {
    using std_queue =
        std::priority_queue<demo::event, std::vector<demo::event>, demo::later_or_younger>;
    using our_queue = sqh::simd_quickheap<demo::event, sqh::smallest_first<&demo::event::time>>;
    for (const std::uint32_t customers : {30U, 1000U, 30'000U, 1'000'000U}) {
        compare(
            "simulation, " + std::to_string(customers) + " events pending",
            [&] { return demo::simulate<std_queue>(customers); },
            [&] { return demo::simulate<our_queue>(customers); });
    }
}

void analyse(const graphs::dimacs_file& file, graphs::direction ways, std::uint64_t source) {
    using adjacency = graphs::adjacency<std::uint64_t>;
    const auto from = static_cast<graphs::vertex>(source - 1);
    const auto distances = [&, graph = adjacency(file.graph, ways)] {
        const auto with_std = [&] { return graphs::dijkstra<std_graph_queue>(graph, from).labels; };
        compare("Dijkstra", with_std,
                [&] { return graphs::dijkstra<our_graph_queue>(graph, from).labels; });
        // A row of its own: std's queue does not know its next elements.
        return compare("Dijkstra, prefetching by upcoming()", with_std, [&] {
            return graphs::dijkstra<our_graph_queue, graphs::looking::ahead>(graph, from).labels;
        });
    }();

    // Ties may give another forest, but of the same weight.
    struct forest {
        std::vector<std::uint64_t> joined_by;
        std::uint64_t weight() const {
            return std::accumulate(joined_by.begin(), joined_by.end(), std::uint64_t{0});
        }
        bool operator==(const forest& other) const { return weight() == other.weight(); }
    };
    const adjacency edges(file.graph, graphs::direction::both_ways);
    const forest found = compare(
        "Jarnik-Prim", [&] { return forest{graphs::jarnik_prim<std_graph_queue>(edges).labels}; },
        [&] { return forest{graphs::jarnik_prim<our_graph_queue>(edges).labels}; });

    const graphs::summary total = graphs::summarise(file, distances, found.joined_by);
    const auto print = [](const char* name, std::uint64_t value) {
        std::printf("%s: %s\n", name, std::to_string(value).c_str());
    };
    std::printf("\nBoth queues agree. The graph has %u vertices and %zu arcs.\n",
                file.graph.vertices, file.graph.arcs.size());
    print("source", source);
    print("vertices reached", total.reached);
    print("sum of distances", total.distance_sum);
    print("greatest distance", total.greatest_distance);
    print("spanning forest weight", total.forest_weight);
}

void run(const options& chosen, const std::string& prefix) {
    const graphs::dimacs_file file =
        chosen.file ? graphs::read_dimacs(*chosen.file)
                    : graphs::dimacs_file{graphs::hyperbolic_graph(1U << 19U), {}, {}};
    for (const std::string& warning : file.warnings) {
        static_cast<void>(std::fprintf(stderr, "warning: %s%s\n", prefix.c_str(), warning.c_str()));
    }
    if (chosen.source == 0 || chosen.source > file.graph.vertices) {
        throw std::runtime_error("the source vertex " + std::to_string(chosen.source) +
                                 " is out of range: the graph has " +
                                 std::to_string(file.graph.vertices) +
                                 " vertices, numbered from 1");
    }
    print_heading();
    if (!chosen.file) simulate();
    analyse(file, chosen.file ? graphs::direction::as_given : graphs::direction::both_ways,
            chosen.source);
}

int report(const std::string& message, int status) {
    static_cast<void>(std::fflush(stdout));
    static_cast<void>(std::fprintf(stderr, "error: %s\n", message.c_str()));
    return status;
}

}  // namespace

int main(int argc, char** argv) {
    std::string prefix;
    try {
        const options chosen = parse({argv + 1, argv + argc});
        if (chosen.help) return std::fputs(usage, stdout) < 0 ? 1 : 0;
        if (chosen.file) prefix = (*chosen.file == "-" ? "standard input" : *chosen.file) + ": ";
        run(chosen, prefix);
        return 0;
    } catch (const usage_error& error) {
        return report(std::string(error.what()) + "\n" + usage, 2);
    } catch (const std::bad_alloc&) {
        return report(prefix + "the graph does not fit in memory", 1);
    } catch (const std::exception& error) {
        return report(prefix + error.what(), 1);
    }
}
