#include "dimacs.hpp"

#include <algorithm>
#include <charconv>
#include <iterator>
#include <string_view>
#include <system_error>
#include <utility>

namespace graphs {
namespace {

bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

// Control-Z ends files from DOS.
bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\v' || c == '\f' || c == '\x1a';
}

bool starts_comment(std::string_view word) {
    return word.find_first_of("cC#%") == 0;
}

std::string quoted(std::string_view word) {
    constexpr std::size_t shown = 30;
    std::string text = "'";
    for (const char c : word.substr(0, shown)) text += c >= ' ' && c <= '~' ? c : '?';
    return text + (word.size() > shown ? "...'" : "'");
}

// What a 'p' line with this word announces, if that is no shortest-path graph.
std::string other_problem(std::string_view word) {
    std::string name(word);
    for (char& c : name) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    if (name == "sp") return {};
    using format = std::pair<std::string_view, const char*>;
    for (const auto& [known, meaning] :
         {format{"max", "a max-flow"}, format{"min", "a min-cost-flow"},
          format{"asn", "an assignment"}, format{"edge", "a DIMACS clique or colouring"},
          format{"col", "a DIMACS clique or colouring"}, format{"cnf", "a SAT"},
          format{"aux", "a coordinate or query"}, format{"td", "a PACE"}, format{"tw", "a PACE"},
          format{"tdp", "a PACE"}, format{"cep", "a PACE"}, format{"tww", "a PACE"},
          format{"ocr", "a PACE"}, format{"ds", "a PACE"}, format{"hs", "a PACE"}}) {
        if (name == known) return std::string(meaning) + " file ('p " + name + "')";
    }
    return "a file for the problem " + quoted(word);
}

class parser {
public:
    explicit parser(const std::string& path) : lines_(path) {}

    dimacs_file parse() && {
        for (std::string line; lines_.next(line);) {
            const bool cut = line.size() == line_reader::max_length;
            for (std::size_t at = 0; (at = line.find("\xc2\xa0", at)) != std::string::npos;) {
                line.replace(at, 2, "  ");  // a no-break space
            }
            rest_ = line;
            const std::string_view kind = next_word();
            if (starts_comment(kind)) continue;
            if (cut && rest_.find_first_of("cC#%") == std::string_view::npos) {
                fail("the line is too long: outside comments the limit is " +
                     std::to_string(line_reader::max_length - 1) + " characters");
            }
            if (kind.empty()) continue;
            if (kind == "a" || kind == "A") {
                parse_arc();
            } else if (kind == "p" || kind == "P") {
                parse_header();
            } else {
                fail("a line must start with 'c', 'p' or 'a', not " + quoted(kind));
            }
            const std::string_view extra = next_word();
            if (!extra.empty() && !starts_comment(extra)) {
                fail("unexpected " + quoted(extra) + " at the end of the line");
            }
        }
        check_totals();
        return std::move(file_);
    }

private:
    [[noreturn]] void fail(const std::string& cause) const {
        // Another problem's file is read as long as it looks like a graph, and blamed once not.
        throw input_error(std::max<std::uint64_t>(lines_.number(), 1),
                          problem_.empty() ? cause
                                           : "this is " + problem_ +
                                                 ", not a shortest-path graph ('p sp'): " + cause);
    }

    std::string_view next_word() {
        const auto* const first =
            std::find_if_not(rest_.data(), rest_.data() + rest_.size(), is_blank);
        const auto* const last = std::find_if(first, rest_.data() + rest_.size(), is_blank);
        rest_.remove_prefix(static_cast<std::size_t>(last - rest_.data()));
        return {first, static_cast<std::size_t>(last - first)};
    }

    // Saturates, so that each caller can state its own limit.
    std::uint64_t next_number(const char* what) {
        word_ = next_word();
        if (word_.empty()) fail(std::string("the ") + what + " is missing");
        const std::string_view digits = word_.substr(word_[0] == '+' || word_[0] == '-' ? 1 : 0);
        std::uint64_t number = 0;
        const auto [stop, error] =
            std::from_chars(digits.data(), digits.data() + digits.size(), number);
        const std::string_view tail = digits.substr(static_cast<std::size_t>(stop - digits.data()));
        if (word_[0] == '-' || error == std::errc::invalid_argument || !tail.empty()) {
            check_spelling(what, digits, tail);
        }
        return error == std::errc::result_out_of_range ? UINT64_MAX : number;
    }

    // Lets "7.0" pass. Not "7.000", which may mean seven thousand.
    void check_spelling(const char* what, std::string_view digits, std::string_view tail) const {
        const auto complain = [&](const char* fault) {
            fail(std::string("the ") + what + " " + quoted(word_) + fault);
        };
        if (std::none_of(digits.begin(), digits.end(), is_digit)) complain(" is not a number");
        if (word_[0] == '-') complain(" is negative");
        const bool decimals = tail.size() > 1 && (tail[0] == '.' || tail[0] == ',') &&
                              std::all_of(tail.begin() + 1, tail.end(), is_digit);
        if (!decimals) complain(" is not a whole number in plain digits");
        if (tail.size() == 4) {
            complain(
                " is fractional or has a thousands separator; write a whole number in plain "
                "digits");
        }
        if (tail.find_first_not_of('0', 1) != std::string_view::npos) {
            complain(" is fractional; write a whole number");
        }
    }

    void parse_header() {
        if (header_line_ != 0) {
            fail("a second 'p' line; the first is line " + std::to_string(header_line_));
        }
        header_line_ = lines_.number();
        const std::string_view unread = rest_;
        const std::string_view problem = next_word();
        if (std::all_of(problem.begin(), problem.end(), is_digit)) {
            rest_ = unread;
        } else {
            problem_ = other_problem(problem);
        }
        const std::uint64_t vertices = next_number("vertex count");
        if (vertices > max_vertices) {
            fail("the vertex count " + quoted(word_) + " is over the limit of " +
                 std::to_string(max_vertices));
        }
        file_.graph.vertices = static_cast<vertex>(vertices);
        promised_arcs_ = next_number("arc count");
        if (promised_arcs_ == UINT64_MAX) {
            fail("the arc count " + quoted(word_) + " overflows 64 bits");
        }
    }

    vertex next_vertex(const char* what) {
        const std::uint64_t number = next_number(what);
        if (number == 0 || number > file_.graph.vertices) {
            fail("vertex " + quoted(word_) + " is out of range: the 'p' line allows 1 to " +
                 std::to_string(file_.graph.vertices));
        }
        return static_cast<vertex>(number - 1);
    }

    void parse_arc() {
        if (header_line_ == 0) {
            fail("an arc comes before any 'p' line; the line 'p sp VERTICES ARCS' is missing");
        }
        const vertex from = next_vertex("first vertex");
        const vertex to = next_vertex("second vertex");
        const std::uint64_t weight = next_number("weight");
        if (weight > max_weight) {
            fail("the weight " + quoted(word_) + " overflows: the limit is " +
                 std::to_string(max_weight));
        }
        if (lines_.number() != last_arc_line_ + 1) {
            file_.stretches.emplace_back(file_.graph.arcs.size(), lines_.number());
        }
        last_arc_line_ = lines_.number();
        file_.graph.arcs.push_back({from, to, weight});
    }

    void check_totals() {
        if (header_line_ == 0) {
            fail("the input ends without a 'p' line; 'p sp VERTICES ARCS' is missing");
        }
        const std::size_t found = file_.graph.arcs.size();
        const std::string promise = " the " + std::to_string(promised_arcs_) +
                                    " that the 'p' line (line " + std::to_string(header_line_) +
                                    ") promises";
        if (found < promised_arcs_) {
            fail("the input ends after " + std::to_string(found) + " arcs, fewer than" + promise +
                 "; is it cut off?");
        }
        if (found > promised_arcs_) {
            file_.warnings.push_back(
                "line " + std::to_string(file_.line_of(static_cast<std::size_t>(promised_arcs_))) +
                ": more arcs than" + promise + "; all " + std::to_string(found) + " are read");
        }
    }

    line_reader lines_;
    std::string_view rest_;
    std::string_view word_;
    dimacs_file file_;
    std::string problem_;
    std::uint64_t header_line_ = 0;
    std::uint64_t last_arc_line_ = 0;
    std::uint64_t promised_arcs_ = 0;
};

}  // namespace

std::uint64_t dimacs_file::line_of(std::size_t arc_index) const {
    const auto after =
        std::partition_point(stretches.begin(), stretches.end(),
                             [&](const auto& each) { return each.first <= arc_index; });
    return std::prev(after)->second + (arc_index - std::prev(after)->first);
}

dimacs_file read_dimacs(const std::string& path) {
    return parser(path).parse();
}

}  // namespace graphs
