#include "line_reader.hpp"

#include <iconv.h>

#include <bit>
#include <cerrno>
#include <string_view>
#include <utility>

namespace graphs {

void line_reader::read_magic() {
    constexpr std::size_t longest_magic = 5;
    while (undecoded_.size() < longest_magic && input_.append_to(undecoded_)) continue;
    using archive = std::pair<std::string_view, const char*>;
    for (const auto& [magic, name] :
         {archive{"BZh", "bzip2"},
          archive{"\xfd"
                  "7zXZ",
                  "xz"},
          archive{"PK\x03\x04", "zip"}, archive{"\x28\xb5\x2f\xfd", "zstd"},
          archive{"\x1f\x8b", "twice-packed gzip"}}) {
        if (undecoded_.starts_with(magic)) {
            throw read_error(std::string("this is a ") + name + " archive; unpack it first");
        }
    }
    if (undecoded_.starts_with("\xff\xfe") || undecoded_.starts_with("\xfe\xff")) {
        iconv_t opened = iconv_open(
            std::endian::native == std::endian::little ? "UTF-32LE" : "UTF-32BE", "UTF-16");
        if (reinterpret_cast<std::intptr_t>(opened) == -1) {
            throw read_error("this system cannot read UTF-16; save the file as UTF-8");
        }
        decoder_ = {opened, [](void* spent) { iconv_close(static_cast<iconv_t>(spent)); }};
    }
}

// Outside ASCII only blanks mean anything in a graph, so each other character becomes '?'.
void line_reader::decode_utf16() {
    std::u32string wide(undecoded_.size() / 2, U'?');
    char* from = undecoded_.data();
    std::size_t unread = undecoded_.size();
    char* to = reinterpret_cast<char*>(wide.data());
    std::size_t room = wide.size() * sizeof(char32_t);
    while (iconv(static_cast<iconv_t>(decoder_.get()), &from, &unread, &to, &room) == SIZE_MAX &&
           errno == EILSEQ) {
        // Half a surrogate pair does no harm in a comment.
        from += 2, unread -= 2;
        to += sizeof(char32_t), room -= sizeof(char32_t);
    }
    undecoded_.erase(0, undecoded_.size() - unread);
    wide.resize(wide.size() - room / sizeof(char32_t));
    for (const char32_t each : wide) {
        const bool blank = each == U'\u00a0' || each == U'\ufeff';
        text_ += each < 0x80 ? static_cast<char>(each) : blank ? ' ' : '?';
    }
}

bool line_reader::fill() try {
    text_.clear();
    at_ = 0;
    if (!std::exchange(started_, true)) read_magic();
    for (;;) {
        decoder_ ? decode_utf16() : text_.swap(undecoded_);
        if (!text_.empty()) return true;
        if (!input_.append_to(undecoded_)) break;
    }
    if (undecoded_.size() % 2 != 0) throw read_error("the UTF-16 text is cut off");
    return false;
} catch (const read_error& error) {
    throw input_error(number_, error.what());
}

int line_reader::next_character() {
    return at_ < text_.size() || fill() ? static_cast<unsigned char>(text_[at_++]) : end;
}

bool line_reader::next(std::string& line) {
    line.clear();
    ++number_;
    int character = next_character();
    if (after_carriage_return_ && character == '\n') character = next_character();
    if (character == end) {
        --number_;
        return false;
    }
    for (std::size_t length = 0; character != end && character != '\n' && character != '\r';
         character = next_character()) {
        if (++length > max_skipped_length) {
            throw input_error(number_, "the line is too long: it goes on past " +
                                           std::to_string(max_skipped_length) + " characters");
        }
        if (length <= max_length) line += static_cast<char>(character);
    }
    after_carriage_return_ = character == '\r';
    // On any line, since files get concatenated.
    if (line.starts_with("\xef\xbb\xbf")) line.replace(0, 3, "   ");
    return true;
}

}  // namespace graphs
