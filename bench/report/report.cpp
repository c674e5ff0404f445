#include "report.hpp"

#include <fstream>
#include <iterator>
#include <stdexcept>

namespace bench {
namespace {

namespace fs = std::filesystem;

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

void write_tables(const named_texts& summaries, const results& measured, const fs::path& folder) {
    fs::create_directories(folder);
    write(folder / "tables.md",
          "# Tables\n\n`./run bench` writes this file, and docs/benchmark.md says what each table "
          "measures.\nA star marks a re-implementation.\n" +
              sections(summaries) +
              "\n# Times by workload\n\nNanoseconds for a push and a pop, by the queue's size; for "
              "RisingFewPops, for a push.\n" +
              sections(detail_tables(measured)));
}

}  // namespace

void write_report(const results& measured, const std::string& machine, const fs::path& folder) {
    write_tables({}, measured, folder);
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
    named_texts parts = summary_tables(measured);
    named_texts unplaced = parts;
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
                std::erase(unplaced, std::pair(name, part));
            }
        }
        write(page, text);
    }
    write_tables(unplaced, measured, root / "docs" / "figures");
}

}  // namespace bench
