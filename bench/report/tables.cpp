#include <algorithm>
#include <cmath>
#include <functional>
#include <iomanip>
#include <map>
#include <optional>
#include <sstream>

#include "report.hpp"
#include "suite/workloads.hpp"

namespace bench {
namespace {

using strings = std::vector<std::string>;
using value = std::optional<double>;

std::string show(value number, const char* suffix = "") {
    return number ? fixed(*number, *number < 10 ? 2 : *number < 100 ? 1 : 0) + suffix : "";
}

value ratio(value a, value b) {
    return a && b ? value(*a / *b) : std::nullopt;
}

class table {
public:
    explicit table(const strings& heading) {
        add(heading);
        text_ += "|---|";
        for (std::size_t i = 1; i < heading.size(); ++i) text_ += "--:|";
        text_ += '\n';
    }

    void add(const strings& row) {
        text_ += '|';
        for (const std::string& entry : row) {
            text_ += ' ';
            for (const char c : entry) text_ += c == '*' ? "\\*" : std::string(1, c);
            text_ += " |";
        }
        text_ += '\n';
    }

    const std::string& text() const { return text_; }

private:
    std::string text_;
};

// One column for each size, and one row for each label.
std::string by_size(const std::string& corner, const strings& labels, const std::vector<int>& sizes,
                    const std::function<std::string(const std::string&, int)>& entry) {
    strings heading{corner};
    for (const int size : sizes) heading.push_back("2^" + std::to_string(size));
    table all(heading);
    for (const std::string& label : labels) {
        strings row{label};
        for (const int size : sizes) row.push_back(entry(label, size));
        all.add(row);
    }
    return all.text();
}

// One row for each queue, and one column for each cell given.
std::string by_queue(const results& measured, const strings& queues,
                     const std::vector<std::pair<std::string, cell>>& columns) {
    strings heading{"Queue"};
    for (const auto& column : columns) heading.push_back(column.first);
    table all(heading);
    for (const std::string& queue : queues) {
        strings row{queue};
        for (auto [title, where] : columns) {
            where.queue = queue;
            const results same = measured.select(where.measure, where.subject, where.workload);
            const auto found =
                std::find_if(same.all().begin(), same.all().end(),
                             [&](const result& each) { return each.queue == queue; });
            row.push_back(found == same.all().end() ? "" : show(found->value));
        }
        all.add(row);
    }
    return all.text();
}

std::string times(const results& measured, const std::string& subject,
                  const std::string& workload) {
    const results chosen = measured.select("time", subject, workload);
    return by_size("Queue", chosen.distinct(&cell::queue), chosen.distinct(&cell::log_size),
                   [&](const std::string& queue, int size) {
                       return show(chosen.at({"time", subject, workload, size, queue}));
                   });
}

std::string element_ratios(const results& measured, const std::string& workload) {
    const results chosen = measured.select("elements", {}, workload);
    return by_size(workload, chosen.distinct(&cell::subject), chosen.distinct(&cell::log_size),
                   [&](const std::string& subject, int size) {
                       const value ours =
                           chosen.at({"elements", subject, workload, size, names::ours});
                       const value gain = ratio(
                           chosen.at({"elements", subject, workload, size, names::standard}), ours);
                       return gain ? show(ours) + " (" + fixed(*gain, 1) + "x)" : "";
                   });
}

// The geometric mean over the paper's workloads and the subjects, as far as both queues ran them.
value mean_gain(const results& timed, const std::string& slower, const std::string& faster,
                int size) {
    double log_sum = 0;
    int count = 0;
    for (const result& each : timed.all()) {
        const auto is_its = [&](const workload& work) { return each.workload == work.name; };
        if (each.queue != faster || each.log_size != size ||
            std::none_of(paper_workloads.begin(), paper_workloads.end(), is_its)) {
            continue;
        }
        if (const value time =
                timed.at({each.measure, each.subject, each.workload, size, slower})) {
            log_sum += std::log(*time / each.value), ++count;
        }
    }
    return count == 0 ? std::nullopt : value(std::exp(log_sum / count));
}

std::string headline(const results& chosen) {
    strings rows;
    std::map<std::string, std::string> queue_of;
    for (const result& each : chosen.all()) {
        const std::string row = each.subject + ": " + each.queue;
        if (each.queue != names::standard && queue_of.emplace(row, each.queue).second) {
            rows.push_back(row);
        }
    }
    return by_size("Times as fast as std, at plain -O2", rows, chosen.distinct(&cell::log_size),
                   [&](const std::string& row, int size) {
                       const value gain = mean_gain(chosen, names::standard, queue_of[row], size);
                       return gain ? fixed(*gain, 1) : "";
                   });
}

std::string gains(const results& timed) {
    const std::string ours = widest_kernel(timed);
    strings rivals = timed.select("time", {}, "HeapSort").distinct(&cell::queue);
    std::erase(rivals, ours);
    return by_size("Time over that of " + ours, rivals, timed.distinct(&cell::log_size),
                   [&](const std::string& rival, int size) {
                       return show(mean_gain(timed, rival, ours, size));
                   });
}

std::string claims(const results& measured) {
    const results timed = measured.select("time");
    const auto gain = [&](const char* slower, const char* faster) {
        return show(mean_gain(timed, slower, faster, 20), "x");
    };
    const auto compared = [&](const std::string& queue) {
        return show(measured.at({"comparisons", "i64", "MonotoneConstantSize", 16, queue}));
    };
    const auto peak = [&](const char* workload) {
        return show(measured.at({"memory", "i64", workload, 20, names::paper_vector}), "x");
    };
    const auto per_log = [&](int size) {
        return show(ratio(
            measured.at({"time", "i64", "MonotoneConstantSize", size, names::paper_vector}), size));
    };
    const auto on_graph = [&](const char* algorithm) {
        const auto time = [&](const char* queue) {
            return measured.at({"graph", "hyperbolic 2^20", algorithm, 0, queue});
        };
        return show(ratio(time(names::standard), time(names::paper_vector)), "x");
    };
    table all({"Claim; speeds are of the paper's own design", "Paper", "Measured"});
    // A filtered run measures only some of them.
    const auto claim = [&](const char* what, const char* paper, const std::string& found) {
        if (!found.empty()) all.add({what, paper, found});
    };
    const auto both = [](const std::string& one, const std::string& other) {
        return one.empty() || other.empty() ? std::string() : one + " and " + other;
    };
    claim("Speed over the original QuickHeap, randomised", "4x",
          gain(names::randomised, names::paper_vector));
    claim("Speed over the sequence heap", "4x", gain(names::sequence, names::paper_vector));
    claim("Speed over S3Q", "1.4x to 2.8x", gain(names::sample, names::paper_vector));
    claim("Speed over the radix heap", "up to 1.7x", gain(names::radix, names::paper_vector));
    claim("Vector over scalar version", "about 8x", gain(names::paper_scalar, names::paper_vector));
    claim("S3Q over the sequence heap", "up to 2x", gain(names::sequence, names::sample));
    claim("Original QuickHeap over the sequence heap", "on par",
          gain(names::sequence, names::randomised));
    claim("4-ary heap over binary heap", "about 1.4x", gain(names::standard, names::four_ary));
    claim("ns over log2 n, at 2^10 and 2^20", "falls to below 1", both(per_log(10), per_log(20)));
    claim("Comparisons over log2 n: binary heap", "under 1.1", compared(names::standard));
    claim("The same: 8-ary heap", "about 2.7", compared(names::eight_ary));
    claim("The same: weak heap", "1.0", compared(names::weak));
    claim("The same: linear search, random pivot", "1.7",
          compared("paper: linear search, random pivot*"));
    claim("The same: linear search, exact median", "1.2",
          compared("paper: linear search, exact median*"));
    claim("Memory: HeapSort and MonotoneConstantSize", "about 5x and 11x",
          both(peak("HeapSort"), peak("MonotoneConstantSize")));
    claim("Hyperbolic graph, over binary heap: Dijkstra and Jarnik-Prim", "up to 4x",
          both(on_graph("Dijkstra"), on_graph("Jarnik-Prim")));
    return all.text();
}

std::string graph_times(const results& measured) {
    const results chosen = measured.select("graph");
    std::vector<std::pair<std::string, cell>> columns;
    for (const std::string& graph : chosen.distinct(&cell::subject)) {
        for (const std::string& algorithm : chosen.distinct(&cell::workload)) {
            columns.push_back(
                {(graph + ", ").append(algorithm), {"graph", graph, algorithm, 0, {}}});
        }
    }
    return by_queue(chosen, chosen.distinct(&cell::queue), columns);
}

// One row for each subject, and one column for each queue.
std::string by_subject(const results& measured, const char* measure, const char* corner) {
    const results chosen = measured.select(measure);
    const strings queues = chosen.distinct(&cell::queue);
    strings heading{corner};
    heading.insert(heading.end(), queues.begin(), queues.end());
    table all(heading);
    for (const std::string& subject : chosen.distinct(&cell::subject)) {
        strings row{subject};
        for (const std::string& queue : queues) {
            row.push_back(show(chosen.at({measure, subject, {}, 0, queue})));
        }
        all.add(row);
    }
    return all.text();
}

std::string comparison_counts(const results& measured) {
    const results chosen = measured.select("comparisons");
    std::vector<std::pair<std::string, cell>> columns;
    for (const std::string& workload : chosen.distinct(&cell::workload)) {
        columns.push_back({workload, {"comparisons", "i64", workload, 0, {}}});
    }
    return by_queue(chosen, chosen.distinct(&cell::queue), columns);
}

std::string memory(const results& chosen) {
    return by_queue(chosen, chosen.distinct(&cell::queue),
                    {{"HeapSort", {"memory", "i64", "HeapSort", 0, {}}},
                     {"MonotoneConstantSize", {"memory", "i64", "MonotoneConstantSize", 0, {}}}});
}

std::string slowest_calls(const results& chosen) {
    const strings sizes = chosen.distinct(&cell::subject);
    strings heading{"Slowest call, µs"};
    heading.insert(heading.end(), sizes.begin(), sizes.end());
    table all(heading);
    for (const std::string& queue : chosen.distinct(&cell::queue)) {
        for (const std::string& call : chosen.distinct(&cell::workload)) {
            strings row{(queue + ", ").append(call)};
            for (const std::string& size : sizes) {
                const std::vector<int> points =
                    chosen.select("latency", size).distinct(&cell::log_size);
                row.push_back(
                    show(ratio(chosen.at({"latency", size, call, points.back(), queue}), 1000)));
            }
            all.add(row);
        }
    }
    return all.text();
}

std::string slowest_changes(const results& chosen) {
    table all({"Timers", "Slowest change or pop, µs"});
    for (const result& each : chosen.all()) all.add({each.subject, show(ratio(each.value, 1000))});
    return all.text();
}

// For a measure whose cells come in pairs: the usual way, and the one under test.
std::string before_and_after(const results& chosen, const std::string& size_prefix) {
    table all({"Case", "Size", "ns an element", "Against", "ns an element", "Gain"});
    for (const result& each : chosen.all()) {
        if (each.queue != "after") continue;
        const value before =
            chosen.at({each.measure, each.subject, each.workload, each.log_size, "before"});
        all.add({each.subject, size_prefix + std::to_string(each.log_size), show(each.value),
                 each.workload, show(before), show(ratio(before, each.value), "x")});
    }
    return all.text();
}

std::string everyday_gains(const results& chosen) {
    return by_size("Times as fast, at plain -O2", chosen.distinct(&cell::subject),
                   chosen.distinct(&cell::log_size), [&](const std::string& subject, int size) {
                       const auto time = [&](const char* side) {
                           return chosen.at({"everyday", subject, {}, size, side});
                       };
                       const value gain = ratio(time("before"), time("after"));
                       return gain ? fixed(*gain, 1) : "";
                   });
}

}  // namespace

std::string fixed(double number, int decimals) {
    std::ostringstream text;
    text << std::fixed << std::setprecision(decimals) << number;
    return text.str();
}

named_texts summary_tables(const results& measured) {
    const results timed = measured.select("time");
    return {
        {"headline", headline(measured.select("headline"))},
        {"rivals", gains(timed)},
        {"elements", element_ratios(measured, "MonotoneConstantSize")},
        {"timers and text", everyday_gains(measured.select("everyday"))},
        {"graphs", graph_times(measured)},
        {"changing", by_subject(measured, "changing", "Workload")},
        {"top-k", by_subject(measured, "top-k", "The best")},
        {"threads", by_subject(measured, "threads", "ns for a task or a vertex")},
        {"turns", by_subject(measured, "turns", "Workers")},
        {"slowest change", slowest_changes(measured.select("slowest change"))},
        {"memory", memory(measured.select("memory"))},
        {"latency", slowest_calls(measured.select("latency"))},
        {"comparisons", comparison_counts(measured)},
        {"patterns", before_and_after(measured.select("patterns"), "")},
        {"special", before_and_after(measured.select("special"), "2^")},
        {"claims", claims(measured)},
    };
}

named_texts detail_tables(const results& measured) {
    named_texts all;
    const results timed = measured.select("time");
    for (const std::string& workload : timed.distinct(&cell::workload)) {
        for (const std::string& subject :
             timed.select("time", {}, workload).distinct(&cell::subject)) {
            all.emplace_back((workload + ", ").append(subject), times(timed, subject, workload));
        }
    }
    for (const char* workload : {"HeapSort", "Falling"}) {
        all.emplace_back(std::string(workload) + ", other elements, with the gain over std",
                         element_ratios(measured, workload));
    }
    return all;
}

}  // namespace bench
