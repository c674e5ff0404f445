// The lines of a text, however it was saved: gzipped, with any line ends, in UTF-8 or UTF-16.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>

#include "byte_reader.hpp"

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

    // "-" is standard input.
    explicit line_reader(const std::string& path) : input_(path) {}

    // False at the end. Throws input_error if the input is damaged or cannot be read.
    bool next(std::string& line);

    // Of the line last read, from 1.
    std::uint64_t number() const { return number_; }

private:
    static constexpr int end = -1;

    void read_magic();
    void decode_utf16();
    bool fill();
    int next_character();

    byte_reader input_;
    // An iconv_t, if the text is in UTF-16.
    std::unique_ptr<void, void (*)(void*)> decoder_{nullptr, nullptr};
    std::string undecoded_;
    std::string text_;
    std::size_t at_ = 0;
    bool started_ = false;
    bool after_carriage_return_ = false;
    std::uint64_t number_ = 0;
};

}  // namespace graphs
