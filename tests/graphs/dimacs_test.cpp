#include <zlib.h>

#include <fstream>
#include <iterator>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "answers.hpp"
#include "support/catch.hpp"

namespace {

// Worked out on paper: the distances are 0, 3, 3, 4000000003 and 8000000003.
constexpr graphs::summary town_answers{5, 12'000'000'012, 8'000'000'003, 4'000'000'010};

std::string town() {
    std::ifstream file(TOWN_GRAPH);
    return {std::istreambuf_iterator<char>(file), {}};
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
    for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
        text.replace(at, from.size(), to);
    }
    return text;
}

std::string gzipped(std::string text) {
    z_stream stream{};
    REQUIRE(deflateInit2(&stream, 6, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY) == Z_OK);
    std::string packed(text.size() + 1000, '\0');
    stream.next_in = reinterpret_cast<Bytef*>(text.data());
    stream.avail_in = static_cast<uInt>(text.size());
    stream.next_out = reinterpret_cast<Bytef*>(packed.data());
    stream.avail_out = static_cast<uInt>(packed.size());
    REQUIRE(deflate(&stream, Z_FINISH) == Z_STREAM_END);
    packed.resize(stream.total_out);
    deflateEnd(&stream);
    return packed;
}

std::string utf16(const std::string& text, bool little) {
    std::string wide = little ? "\xff\xfe" : "\xfe\xff";
    for (const char c : text) wide += little ? std::string{c, '\0'} : std::string{'\0', c};
    return wide;
}

std::string complaint(const std::string& text) {
    try {
        answers(read_bytes(text));
    } catch (const graphs::input_error& error) {
        return error.what();
    }
    return "no complaint";
}

}  // namespace

TEST_CASE("a graph gives the same answers however it was saved") {
    const std::string text = town();
    const std::vector<std::string> forms = {
        text,
        replaced(text, "\n", "\r\n"),
        replaced(text, "\n", "\r"),
        "\xef\xbb\xbf" + text,
        replaced(text, " ", "\t"),
        replaced(text, " ", "\xc2\xa0"),
        replaced(text, "\n", "  \n\n \t\n  "),
        replaced(text, "\n", "\nc a 1 5 0\n# too\ncomment\n"),
        replaced(text, "\n", " c why\n"),
        "c " + std::string(200'000, 'x') + "\n" + text,
        text.substr(0, text.size() - 1),
        text + "\x1a",
        replaced(replaced(replaced(text, "\na", "\nA"), "p sp", "P SP"), "c Two", "C Two"),
        replaced(text, "p sp", "p max"),
        replaced(text, "p sp", "p"),
        replaced(text, "2 3\n", "02 +3.0\n"),
        utf16(replaced(text, "\n", "\r\n"), true),
        utf16(text, false),
        gzipped(text),
        gzipped(text.substr(0, 100)) + gzipped(text.substr(100)) + std::string(512, '\0'),
        gzipped(text) + "bytes after the end",
        gzipped(utf16("c " + std::string(50'000, 'x') + "\n" + text, true)),
        // A comment with a surrogate pair and half of one; then a second byte-order mark.
        utf16("c ", true) + "\x3d\xd8\x01\xde\x3d\xd8" + utf16("\n", true).substr(2) +
            utf16(text, true),
    };
    for (const std::string& form : forms) {
        INFO("form " << &form - forms.data());
        const graphs::dimacs_file file = read_bytes(form);
        CHECK(file.warnings.empty());
        CHECK((answers(file) == town_answers));
    }
    CHECK((answers(read_bytes(text), 6) == graphs::summary{2, 5, 5, town_answers.forest_weight}));
}

TEST_CASE("bad input gets a message with its line and its cause") {
    const std::string most = "9223372036854775807";
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"", "line 1: the input ends without a 'p' line"},
        {"c\na 1 2 3\n", "line 2: an arc comes before any 'p' line"},
        {"p sp 2 1\r\n\r\na 1 3 1\r\n", "line 3: vertex '3' is out of range"},
        {"p sp 2 1\na 0 1 1\n", "line 2: vertex '0' is out of range"},
        {"p sp 2 1\na 1 4294967297 1\n", "line 2: vertex '4294967297' is out of range"},
        {"p sp 2 1\na 1 2 -5\n", "line 2: the weight '-5' is negative"},
        {"p sp 2 1\na 1 2 2.5\n", "line 2: the weight '2.5' is fractional"},
        {"p sp 2 1\na 1 2 1,000\n",
         "line 2: the weight '1,000' is fractional or has a thousands separator"},
        {"p sp 2 1\na 1 2 1e3\n", "line 2: the weight '1e3' is not a whole number"},
        {"p sp 2 1\na 1 2 inf\n", "line 2: the weight 'inf' is not a number"},
        {"p sp 2 1\na 1 2\n", "line 2: the weight is missing"},
        {"p sp 2 1\na 1 2 1 000\n", "line 2: unexpected '000'"},
        {"p sp 2 1\ne 1 2\n", "line 2: a line must start with"},
        {"p sp 2 1\np sp 2 1\n", "line 2: a second 'p' line"},
        {"p sp 2 1\na 1 2 " + std::string(5000, '0') + "1\n", "line 2: the line is too long"},
        {"p sp 2 3\na 1 2 1\n", "line 2: the input ends after 1 arcs, fewer than the 3"},
        {"p sp 2 9000000000000\n", "line 1: the input ends after 0 arcs"},
        {"p sp 4000000000 1\n",
         "line 1: the vertex count '4000000000' is over the limit of 100000000"},
        {"p sp 2 1\na 1 2 99999999999999999999\n",
         "line 2: the weight '99999999999999999999' overflows"},
        {"p sp 4 3\na 1 2 " + most + "\na 2 3 " + most + "\nc\na 3 4 9\n",
         "line 5: the distance overflows"},
        {"p sp 3 2\na 1 2 " + most + "\na 2 3 " + most + "\n",
         "line 3: the sum of distances overflows"},
        {"p sp 5 3\na 2 3 " + most + "\na 3 4 " + most + "\na 4 5 9\n",
         "line 4: the spanning forest's weight overflows"},
        {"p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n", "line 2: this is a max-flow file ('p max'), not a"},
        {"c\nP TD 2 1\n1 2\n", "line 3: this is a PACE file ('p td'), not a shortest-path graph"},
        {"p aux sp co 2\n", "line 1: this is a coordinate or query file"},
        {"p tour 2 1\nt 1\n", "line 2: this is a file for the problem 'tour', not a"},
        {utf16("c\nc", false) + "x", "line 2: the UTF-16 text is cut off"},
        {"BZh91AY", "line 1: this is a bzip2 archive"},
    };
    for (const auto& [text, expected] : cases) {
        CHECK(complaint(text).substr(0, expected.size()) == expected);
    }
}

TEST_CASE("a line that never ends is refused") {
    std::string message;
    try {
        graphs::read_dimacs("/dev/zero");
    } catch (const graphs::input_error& error) {
        message = error.what();
    }
    CHECK(message == "line 1: the line is too long: it goes on past 10000000 characters");
}

TEST_CASE("a path that overflows is no error if a shorter one exists") {
    const std::string most = "9223372036854775807";
    const graphs::summary total = answers(
        read_bytes("p sp 4 4\na 1 2 10\na 2 3 " + most + "\na 3 4 " + most + "\na 1 4 100\n"));
    CHECK(total.distance_sum == std::uint64_t{INT64_MAX} + 120);
}

TEST_CASE("an archive cut off anywhere, or damaged, is refused") {
    const std::string packed = gzipped(town());
    // Only from four bytes on does every zlib take a file for an archive.
    for (const std::size_t size : {2U, 3U}) {
        CHECK(complaint(packed.substr(0, size)).find("gzip archive") != std::string::npos);
    }
    for (std::size_t size = 4; size < packed.size(); ++size) {
        CHECK(complaint(packed.substr(0, size)).ends_with("the gzip archive is cut off"));
    }
    std::string damaged = packed;
    damaged[damaged.size() - 6] ^= 1;
    CHECK(complaint(damaged).find("damaged") != std::string::npos);
}

TEST_CASE(
    "padding between two gzip members ends the input, and the graph is refused as too short") {
    const std::string packed =
        gzipped("p sp 2 2\na 1 2 1\n") + std::string(20'000, '\0') + gzipped("a 2 1 1\n");
    CHECK(complaint(packed).starts_with("line 2: the input ends after 1 arcs, fewer than the 2"));
}

TEST_CASE("more arcs than the header says get a warning, and all are read") {
    const graphs::dimacs_file file = read_bytes(replaced(town(), "p sp 7 9", "p sp 7 4"));
    REQUIRE(file.warnings.size() == 1);
    CHECK(file.warnings[0].starts_with("line 7: more arcs than the 4"));
    CHECK((answers(file) == town_answers));
}
