// Merges sorted text files to standard output, as `LC_ALL=C sort -m` does. Each queued line is a
// view of its file's buffer, so no text is copied.
//
// Usage: merge_files FILE...
#include <cstddef>
#include <fstream>
#include <iostream>
#include <simd_quickheap/queue.hpp>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace {

class sorted_file {
public:
    explicit sorted_file(const char* path) : path_(path), stream_(path, std::ios::binary) {
        if (!stream_) throw std::runtime_error(path_ + ": cannot be opened");
    }

    // The line last read, without its line break. The next read invalidates it.
    std::string_view line() const { return line_; }

    // False at the end of the file.
    bool read_line() {
        std::swap(line_, previous_);
        if (!std::getline(stream_, line_)) {
            if (stream_.bad()) throw std::runtime_error(path_ + ": cannot be read");
            return false;
        }
        if (++number_ == 1) skip_byte_order_mark();
        if (line_.ends_with('\r')) line_.pop_back();
        if (line_.find_first_of(std::string_view("\0\r", 2)) != std::string::npos)
            fail("is not plain text. Save the file as UTF-8, with LF or CRLF line ends");
        if (line_ < previous_) fail("is out of order. Sort the file with LC_ALL=C sort");
        return true;
    }

private:
    void skip_byte_order_mark() {
        constexpr std::string_view mark = "\xEF\xBB\xBF";
        if (line_.starts_with(mark)) line_.erase(0, mark.size());
    }

    [[noreturn]] void fail(const char* fault) const {
        throw std::runtime_error(path_ + ": line " + std::to_string(number_) + " " + fault);
    }

    std::string path_;
    std::ifstream stream_;
    std::string line_;
    std::string previous_;
    std::size_t number_ = 0;
};

struct next_line {
    std::string_view text;
    sorted_file* file;
};

void merge(std::vector<sorted_file>& files) {
    sqh::simd_quickheap<next_line, sqh::smallest_first<&next_line::text>> queue;
    const auto advance = [&](sorted_file& file) {
        if (file.read_line()) queue.push({file.line(), &file});
    };
    for (sorted_file& file : files) advance(file);
    while (!queue.empty()) {
        // Pop before reading on: a queued view must not change.
        const next_line first = queue.pop();
        std::cout << first.text << '\n';
        advance(*first.file);
    }
    if (!std::cout.flush()) throw std::runtime_error("the output cannot be written");
}

}  // namespace

int main(int argc, char** argv) try {
    if (argc < 2) throw std::runtime_error("usage: merge_files FILE...");
    std::ios::sync_with_stdio(false);
    const auto paths = std::span(argv, static_cast<std::size_t>(argc)).subspan(1);
    std::vector<sorted_file> files(paths.begin(), paths.end());
    merge(files);
    return 0;
} catch (const std::exception& failure) {
    std::cerr << failure.what() << '\n';
    return 1;
}
