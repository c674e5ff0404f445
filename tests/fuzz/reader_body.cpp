#include <queue>

#include "bodies.hpp"
#include "graphs/answers.hpp"

// Any input is refused with a line number, or gives a sound graph on which two queues agree.
std::string fuzz::feed_reader(std::span<const std::uint8_t> input) {
    try {
        const graphs::dimacs_file file = read_bytes({input.begin(), input.end()});
        std::string plain = "p sp " + std::to_string(file.graph.vertices) + " " +
                            std::to_string(file.graph.arcs.size());
        for (const graphs::arc& each : file.graph.arcs) {
            if (each.from >= file.graph.vertices || each.to >= file.graph.vertices) {
                return "a vertex is out of range";
            }
            plain += "\na " + std::to_string(each.from + 1) + " " + std::to_string(each.to + 1) +
                     " " + std::to_string(each.weight);
        }
        if (read_bytes(plain).graph.arcs != file.graph.arcs) {
            return "writing and reading changed the arcs";
        }

        if (file.graph.vertices == 0 || file.graph.vertices > 2000) return {};
        using standard = std::priority_queue<graphs::wide_entry, std::vector<graphs::wide_entry>,
                                             sqh::smallest_first<&graphs::wide_entry::label>>;
        return answers(file) == answers<standard>(file) ? "" : "the queues disagree";
    } catch (const graphs::input_error& error) {
        return std::string_view(error.what()).starts_with("line 0") ? "an error without a line"
                                                                    : "";
    }
}
