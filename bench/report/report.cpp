#include "report.hpp"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <stdexcept>

#include "plot.hpp"

namespace bench {
namespace {

namespace fs = std::filesystem;

// One line for each of the queues that has results. `shown` turns a result into its y.
panel lines(const std::string& title, const results& chosen, const std::vector<std::string>& queues,
            double (*shown)(const result&)) {
    panel part{title, {}};
    for (const std::string& queue : queues) {
        series line{queue, {}};
        for (const result& each : chosen.all()) {
            if (each.queue != queue) continue;
            line.points.emplace_back(each.log_size, shown(each));
        }
        std::sort(line.points.begin(), line.points.end());
        if (!line.points.empty()) part.lines.push_back(line);
    }
    return part;
}

std::string size_label(int log_size) {
    return log_size == 3 || log_size == 6 || (log_size >= 10 && log_size % 5 == 0)
               ? "2^" + std::to_string(log_size)
               : "";
}

std::string latency_chart(const results& measured) {
    std::vector<panel> panels;
    for (const std::string& size : measured.select("latency").distinct(&cell::subject)) {
        for (const char* call : {"push", "pop"}) {
            panels.push_back(lines((call + std::string(", ")).append(size).append(" elements"),
                                   measured.select("latency", size, call),
                                   {names::ours, names::standard},
                                   [](const result& each) { return each.value / 1000; }));
        }
    }
    return line_chart(
        "Microseconds that one call in so many exceeds. Each line ends at the slowest call", panels,
        [](int point) { return point == 0 ? "2" : "10^" + std::to_string(point); });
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
    std::vector<std::string> queues{widest_kernel(measured), names::standard, names::four_ary,
                                    names::sample, names::paper_vector};
    const panel held = lines("Pop the earliest, push a later one",
                             measured.select("time", "i64", "MonotoneConstantSize"), queues,
                             [](const result& each) { return each.value; });
    queues.emplace_back(names::radix);
    std::vector<panel> workloads;
    for (const char* name :
         {"HeapSort", "MonotoneConstantSize", "MonotoneWiggle", "RandomWiggle"}) {
        workloads.push_back(lines(name, measured.select("time", "i64", name), queues,
                                  [](const result& each) { return each.value / each.log_size; }));
    }
    return {
        {"headline", line_chart("Nanoseconds for a push and a pop of 64-bit keys, by queue size",
                                {held}, size_label)},
        {"i64",
         line_chart("Nanoseconds for a push and a pop over log2 n, 64-bit keys, by queue size",
                    workloads, size_label)},
        {"latency", latency_chart(measured)},
    };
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
    for (const char* path : {"README.md", "docs/performance.md", "docs/benchmark.md",
                             "docs/top-k.md", "docs/threads.md"}) {
        const fs::path page = root / path;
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
