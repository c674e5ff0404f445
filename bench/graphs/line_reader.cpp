#include "line_reader.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <new>
#include <string_view>
#include <utility>

namespace graphs {
namespace {

constexpr std::size_t chunk = std::size_t{1} << 16U;

bool starts_with(const std::vector<unsigned char>& bytes, std::string_view magic) {
    return bytes.size() >= magic.size() &&
           std::equal(magic.begin(), magic.end(), bytes.begin(),
                      [](char a, unsigned char b) { return static_cast<unsigned char>(a) == b; });
}

}  // namespace

struct line_reader::inflater {
    explicit inflater(std::vector<unsigned char> start) : packed(std::move(start)) {
        constexpr int gzip_only = 16;
        if (inflateInit2(&stream, MAX_WBITS + gzip_only) != Z_OK) throw std::bad_alloc();
        offer();
    }
    inflater(const inflater&) = delete;
    inflater& operator=(const inflater&) = delete;
    ~inflater() { inflateEnd(&stream); }

    void offer() {
        stream.next_in = packed.data();
        stream.avail_in = static_cast<uInt>(packed.size());
    }

    z_stream stream{};
    std::vector<unsigned char> packed;
    bool between_members = false;
};

line_reader::line_reader(std::istream& input) : input_(input) {
    detect_format();
}

line_reader::~line_reader() = default;

void line_reader::detect_format() {
    read_raw(text_);
    if (starts_with(text_, "\x1f\x8b")) {
        inflater_ = std::make_unique<inflater>(std::exchange(text_, {}));
        inflate_more();
    }
    using archive = std::pair<std::string_view, const char*>;
    for (const auto& [magic, name] :
         {archive{"BZh", "bzip2"},
          archive{"\xfd"
                  "7zXZ",
                  "xz"},
          archive{"PK\x03\x04", "zip"}, archive{"\x28\xb5\x2f\xfd", "zstd"},
          archive{"\x1f\x8b", "twice-packed gzip"}}) {
        if (starts_with(text_, magic)) {
            throw input_error(1, std::string("this is a ") + name + " archive; unpack it first");
        }
    }
    if (starts_with(text_, "\xff\xfe")) encoding_ = encoding::utf16_little;
    if (starts_with(text_, "\xfe\xff")) encoding_ = encoding::utf16_big;
    if (encoding_ != encoding::bytes) at_ = 2;
}

std::size_t line_reader::read_raw(std::vector<unsigned char>& into) {
    into.resize(chunk);
    input_.read(reinterpret_cast<char*>(into.data()), chunk);
    if (input_.bad()) {
        throw input_error(std::max<std::uint64_t>(number_, 1), "the input cannot be read");
    }
    into.resize(static_cast<std::size_t>(input_.gcount()));
    return into.size();
}

// Leaves the text empty only at the archive's proper end.
void line_reader::inflate_more() {
    z_stream& stream = inflater_->stream;
    const std::uint64_t line = std::max<std::uint64_t>(number_, 1);
    text_.resize(chunk);
    stream.next_out = text_.data();
    stream.avail_out = chunk;
    while (stream.avail_out == chunk) {
        if (stream.avail_in == 0 && read_raw(inflater_->packed) != 0) inflater_->offer();
        if (inflater_->between_members) {
            if (stream.avail_in == 0) break;
            if (*stream.next_in == 0) {  // padding, as tape archivers add
                ++stream.next_in, --stream.avail_in;
                continue;
            }
            inflateReset(&stream);
        }
        const int status = inflate(&stream, Z_NO_FLUSH);
        inflater_->between_members = status == Z_STREAM_END;
        if (status == Z_BUF_ERROR) throw input_error(line, "the gzip archive is cut off");
        if (status != Z_OK && status != Z_STREAM_END) {
            throw input_error(line, std::string("the gzip archive is damaged from about here (") +
                                        (stream.msg != nullptr ? stream.msg : "unknown cause") +
                                        ")");
        }
    }
    text_.resize(chunk - stream.avail_out);
}

bool line_reader::fill() {
    at_ = 0;
    if (inflater_) {
        inflate_more();
    } else {
        read_raw(text_);
    }
    return !text_.empty();
}

int line_reader::next_byte() {
    return at_ < text_.size() || fill() ? text_[at_++] : end;
}

int line_reader::next_character() {
    const int first = next_byte();
    if (encoding_ == encoding::bytes || first == end) return first;
    const int second = next_byte();
    if (second == end) throw input_error(number_, "the UTF-16 text is cut off");
    const int unit =
        encoding_ == encoding::utf16_little ? first + 256 * second : 256 * first + second;
    constexpr int no_break_space = 0xA0;
    return unit < 0x80 ? unit : unit == no_break_space ? ' ' : '?';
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
