#include "report.hpp"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <stdexcept>

#include "plot.hpp"

namespace bench {
namespace {

namespace fs = std::filesystem;

template <class Wanted>
panel lines(const results& measured, const std::string& subject, const std::string& workload,
            bool over_log, Wanted wanted) {
    const results chosen = measured.select("time", subject, workload);
    panel part{workload, {}};
    for (const std::string& queue : chosen.distinct(&cell::queue)) {
        if (!wanted(queue)) continue;
        part.lines.push_back({queue, {}});
        for (const int size : chosen.distinct(&cell::log_size)) {
            if (const auto time = chosen.at({"time", subject, workload, size, queue})) {
                part.lines.back().points.emplace_back(size, over_log ? *time / size : *time);
            }
        }
    }
    return part;
}

template <class Wanted>
panel bars(const std::string& title, const results& chosen, Wanted wanted) {
    panel part{title, {}};
    for (const result& each : chosen.all()) {
        if (wanted(each.queue)) part.lines.push_back({each.queue, {{0, each.value}}});
    }
    return part;
}

void write(const fs::path& path, const std::string& text) {
    std::ofstream file(path, std::ios::binary);
    if (!(file << text).flush()) throw std::runtime_error("cannot write " + path.string());
}

std::string sections(const named_texts& tables) {
    std::string text;
    for (const auto& [name, table] : tables) {
        text.append("\n## ").append(name).append("\n\n").append(table);
    }
    return text;
}

void write_details(const results& measured, const fs::path& folder) {
    fs::create_directories(folder);
    write(folder / "tables.md",
          "# Times by workload\n\nNanoseconds for a push and a pop, by the queue's size; for "
          "RisingFewPops, for a push.\n"
          "A star marks a re-implementation. `./run bench` writes this file.\n" +
              sections(detail_tables(measured)));
    for (const auto& [name, svg] : plots(measured)) write(folder / (name + ".svg"), svg);
}

}  // namespace

named_texts plots(const results& measured) {
    const auto any = [](const std::string&) { return true; };
    // The pointer-based heaps would squeeze all others into a corner.
    const auto array_based = [](const std::string& queue) {
        return !queue.starts_with("Boost") || queue == "Boost 4-ary heap";
    };
    const auto main_rivals = [](const std::string& queue) {
        return queue.starts_with(names::ours) || queue == names::standard ||
               queue == names::four_ary || queue == names::paper_vector;
    };
    named_texts all;
    all.emplace_back(
        "headline",
        line_chart("Nanoseconds for a push and a pop of 64-bit keys, by queue size",
                   {lines(measured, "i64", "MonotoneConstantSize", false, main_rivals)}));
    for (const char* subject : {"i32", "i64"}) {
        std::vector<panel> panels;
        for (const char* workload :
             {"HeapSort", "MonotoneConstantSize", "MonotoneWiggle", "RandomWiggle"}) {
            panels.push_back(lines(measured, subject, workload, true, array_based));
        }
        all.emplace_back(subject,
                         line_chart(std::string("Nanoseconds for a push and a pop over log2 n, ") +
                                        subject + " keys, by queue size",
                                    panels));
    }

    std::vector<panel> graphs;
    for (const std::string& graph : measured.select("graph").distinct(&cell::subject)) {
        for (const char* algorithm : {"Dijkstra", "Jarnik-Prim"}) {
            graphs.push_back(bars(graph + ", " + algorithm,
                                  measured.select("graph", graph, algorithm), array_based));
        }
    }
    all.emplace_back("graphs", bar_chart("Nanoseconds for each queued element", graphs));
    all.emplace_back(
        "comparisons",
        bar_chart("Comparisons for a push and a pop over log2 n, at 2^16",
                  {bars("MonotoneConstantSize",
                        measured.select("comparisons", "i64", "MonotoneConstantSize"), any)}));
    return all;
}

void write_report(const results& measured, const std::string& machine, const fs::path& folder) {
    write_details(measured, folder);
    write(folder / "summary.md", "# Summary\n\n" + machine + sections(summary_tables(measured)));
    std::string csv = "measure,subject,workload,log2 size,queue,value\n";
    for (const result& each : measured.all()) {
        for (const std::string& field : {each.measure, each.subject, each.workload,
                                         std::to_string(each.log_size), each.queue}) {
            csv.append("\"").append(field).append("\",");
        }
        csv.append(fixed(each.value, 3)).append("\n");
    }
    write(folder / "results.csv", csv);
}

void update_manual(const results& measured, const std::string& machine, const fs::path& root) {
    write_details(measured, root / "docs" / "figures");
    named_texts parts = summary_tables(measured);
    parts.emplace_back("machine", machine);
    for (const fs::path& page : {root / "README.md", root / "docs" / "performance.md"}) {
        std::ifstream file(page, std::ios::binary);
        if (!file) throw std::runtime_error("cannot read " + page.string());
        std::string text{std::istreambuf_iterator<char>(file), {}};
        for (const auto& [name, part] : parts) {
            const std::string mark = "<!-- " + name + " -->\n";
            const std::size_t start = text.find(mark);
            const std::size_t end = text.find("<!-- end -->", start);
            if (end != std::string::npos) {
                text.replace(start + mark.size(), end - start - mark.size(), "\n" + part + "\n");
            }
        }
        write(page, text);
    }
}

}  // namespace bench
