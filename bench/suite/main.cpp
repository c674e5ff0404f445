// Runs the trials on Google Benchmark, checks that all queues pop the same, and writes the report.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <deque>
#include <exception>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "graph_input.hpp"
#include "report/report.hpp"
#include "trial.hpp"

namespace bench {
namespace {

constexpr const char* usage =
    "Usage: ./run bench [OPTION...] [FILE...]\n"
    "  FILE            also run on this DIMACS graph (.gr or .gr.gz)\n"
    "  --full          the paper's range: all workloads to 2^25, and graphs of 2^22 and 2^24 "
    "vertices\n"
    "  --hyperbolic N  a hyperbolic graph of 2^N vertices, from 10 to 24, in place of the usual "
    "ones\n"
    "  --filter REGEX  only matching trials, named measure/subject/workload/log2 size/queue\n"
    "  --docs          also rewrite the figures in README.md and docs/; needs matplotlib\n";

struct options {
    bool help = false;
    bool full = false;
    bool docs = false;
    std::string filter = ".";
    std::vector<int> hyperbolic;
    std::vector<std::string> files;
};

options parse(const std::vector<std::string>& words) {
    options chosen;
    for (auto word = words.begin(); word != words.end(); ++word) {
        const auto argument = [&] {
            if (word + 1 == words.end()) {
                throw std::runtime_error(*word + " needs a value\n" + usage);
            }
            return *++word;
        };
        if (*word == "--help" || *word == "-h") {
            chosen.help = true;
        } else if (*word == "--full") {
            chosen.full = true;
        } else if (*word == "--docs") {
            chosen.docs = true;
        } else if (*word == "--filter") {
            chosen.filter = argument();
        } else if (*word == "--hyperbolic") {
            const std::string text = argument();
            if (text.size() != 2 || text < "10" || text > "24" || text[1] < '0' || text[1] > '9') {
                throw std::runtime_error("--hyperbolic takes 10 to 24, not '" + text + "'");
            }
            chosen.hyperbolic.push_back(std::stoi(text));
        } else if (word->starts_with("--")) {
            throw std::runtime_error("unknown option '" + *word + "'\n" + usage);
        } else {
            chosen.files.push_back(*word);
        }
    }
    if (chosen.docs && chosen.filter != ".") {
        throw std::runtime_error("--docs needs all trials; drop --filter");
    }
    if (chosen.hyperbolic.empty()) {
        chosen.hyperbolic = chosen.full ? std::vector{20, 22, 24} : std::vector{20};
    }
    return chosen;
}

std::deque<graph_input> load_graphs(const options& chosen) {
    std::deque<graph_input> inputs;
    for (const std::string& path : chosen.files) {
        try {
            inputs.push_back(file_input(path));
        } catch (const std::runtime_error& error) {
            throw std::runtime_error(path + ": " + error.what());
        }
    }
    for (const int size : chosen.hyperbolic) {
        std::cerr << "Generating a hyperbolic graph of 2^" << size << " vertices...\n";
        inputs.push_back(hyperbolic_input(size));
    }
    return inputs;
}

void add_trials(plan& all) {
    add_headline(all);
    add_native_kernel(all);
#ifdef HAVE_AVX2_KERNEL
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) add_avx2_kernel(all);
    add_dispatch_kernel(all);
#endif
    add_scalar_kernel(all);
    add_rivals(all);
    add_changing(all);
#ifdef HAVE_BOOST
    add_boost(all);
#endif
#ifdef HAVE_VQSORT
    add_vqsort(all);
#endif
    add_records(all);
    add_objects(all);
    add_comparisons(all);
    add_several_keys(all);
    add_small_queues(all);
    add_ordered_input(all);
    add_special_cases(all);
    add_timers(all);
    add_text(all);
    add_top_k(all);
    add_threads(all);
    add_latency(all);
}

std::string group_of(const cell& where) {
    return where.measure + "/" + where.subject + "/" + where.workload + "/" +
           std::to_string(where.log_size);
}

std::string describe_machine() {
    std::ifstream info("/proc/cpuinfo");
    std::map<std::string, std::string> fields;
    for (std::string line; std::getline(info, line) && !line.empty();) {
        fields[line.substr(0, line.find('\t'))] =
            line.substr(std::min(line.find(':') + 2, line.size()));
    }
    const std::string cpu = fields.contains("model name")
                                ? fields["model name"] + " (family " + fields["cpu family"] +
                                      ", model " + fields["model"] + ")"
                                : "an unnamed CPU";
    return "Measured on " + cpu +
           ", with " BUILD_DESCRIPTION ", except where a table says plain `-O2`.\n";
}

// One line now and then, which suits a log as well as a terminal.
class progress : public benchmark::BenchmarkReporter {
public:
    explicit progress(std::size_t total) : total_(total) {}
    bool ReportContext(const Context& /*context*/) override { return true; }

    void ReportRuns(const std::vector<Run>& runs) override {
        ++done_;
        const auto now = std::chrono::steady_clock::now();
        if (now - shown_ < std::chrono::seconds(4)) return;
        shown_ = now;
        std::cerr << '[' << done_ << '/' << total_ << "] " << runs.front().run_name.function_name
                  << '\n';
    }

private:
    std::size_t total_;
    std::size_t done_ = 0;
    std::chrono::steady_clock::time_point shown_;
};

// malloc tidies up freed nodes at the next large request, which the next queue should not pay for.
void settle_heap() {
    std::vector<char> large(std::size_t{64} * 1024);
    benchmark::DoNotOptimize(large.data());
}

// Lap by lap, with the rivals of one case next to each other, so that a busy spell hits all alike.
results run_trials(const std::vector<trial>& trials, const std::string& filter) {
    std::map<std::string, std::size_t> group_order;
    std::multimap<std::size_t, const trial*> in_order;
    for (const trial& each : trials) {
        in_order.emplace(
            group_order.emplace(group_of(each.where), group_order.size()).first->second, &each);
    }

    results measured;
    std::map<std::pair<std::string, int>, std::pair<std::string, std::uint64_t>> first_pops;
    std::size_t total = 0;
    for (int round = 0, more = 1; more != 0; ++round) {
        more = 0;
        for (const auto& entry : in_order) {
            const trial& each = *entry.second;
            if (round >= each.laps) continue;
            more = 1, ++total;
            const auto body = [&, round](benchmark::State& state) {
                settle_heap();
                while (state.KeepRunning()) {
                    const lap result = each.run(static_cast<std::uint64_t>(round) + 1);
                    const auto& [witness, checksum] =
                        first_pops
                            .try_emplace({group_of(each.where), round}, each.where.queue,
                                         result.checksum)
                            .first->second;
                    if (checksum != result.checksum) {
                        throw std::runtime_error(each.where.queue + " and " + witness +
                                                 " pop differently on " + group_of(each.where));
                    }
                    measured.record(each.where, result.value);
                    state.counters["value"] = result.value;
                }
            };
            benchmark::RegisterBenchmark((group_of(each.where) + "/" + each.where.queue).c_str(),
                                         body)
                ->Iterations(1);
        }
    }
    progress reporter(total);
    if (benchmark::RunSpecifiedBenchmarks(&reporter, filter) == 0) {
        throw std::runtime_error("no trial matches '" + filter + "'");
    }
    return measured;
}

void run(const options& chosen) {
    const std::deque<graph_input> inputs = load_graphs(chosen);
    plan all;
    all.full = chosen.full;
    for (const graph_input& input : inputs) all.graphs.push_back(&input);
    add_trials(all);
    const results measured = run_trials(all.trials, chosen.filter);

    const std::string machine = describe_machine();
    write_report(measured, machine, RESULTS_DIR);
    if (chosen.docs) update_manual(measured, machine, PROJECT_DIR);
    std::cout << '\n' << machine;
    for (const auto& [name, table] : summary_tables(measured)) {
        if (std::count(table.begin(), table.end(), '\n') > 2) {
            std::cout << "\n## " << name << "\n\n" << table;
        }
    }
    std::cout
        << "\nAll queues popped the same. A star marks a re-implementation.\nTables: " RESULTS_DIR
           "\n";
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
    try {
        const bench::options chosen = bench::parse({argv + 1, argv + argc});
        if (chosen.help) return (std::cout << bench::usage) ? 0 : 1;
        // Google Benchmark writes each lap to that file, which the plots are drawn from.
        std::filesystem::create_directories(RESULTS_DIR);
        std::string output = "--benchmark_out=" RESULTS_DIR "/results.json";
        std::array own_arguments{argv[0], output.data()};
        int count = 2;
        benchmark::Initialize(&count, own_arguments.data());
        bench::run(chosen);
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << '\n';
        return 1;
    }
}
