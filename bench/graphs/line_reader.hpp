// The lines of a text, however it was saved: gzipped, with any line ends, in UTF-8 or UTF-16.
#pragma once

#include <cstddef>
#include <cstdint>
#include <istream>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace graphs {

class input_error : public std::runtime_error {
public:
    input_error(std::uint64_t line, const std::string& cause)
        : std::runtime_error("line " + std::to_string(line) + ": " + cause) {}
};

class line_reader {
public:
    // Longer lines are cut to this length.
    static constexpr std::size_t max_length = 4096;
    // A line that goes on past this is refused, since it may never end.
    static constexpr std::size_t max_skipped_length = 10'000'000;

    explicit line_reader(std::istream& input);
    line_reader(const line_reader&) = delete;
    line_reader& operator=(const line_reader&) = delete;
    ~line_reader();

    // False at the end. Throws input_error if the input is damaged or cannot be read.
    bool next(std::string& line);

    // Of the line last read, from 1.
    std::uint64_t number() const { return number_; }

private:
    struct inflater;
    enum class encoding { bytes, utf16_little, utf16_big };
    static constexpr int end = -1;

    std::size_t read_raw(std::vector<unsigned char>& into);
    void inflate_more();
    bool fill();
    int next_byte();
    int next_character();
    void detect_format();

    std::istream& input_;
    std::unique_ptr<inflater> inflater_;
    std::vector<unsigned char> text_;
    std::size_t at_ = 0;
    encoding encoding_ = encoding::bytes;
    bool after_carriage_return_ = false;
    std::uint64_t number_ = 0;
};

}  // namespace graphs
