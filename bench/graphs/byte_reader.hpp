// The bytes of a file, unpacked if it is gzipped.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>

struct gzFile_s;  // NOLINT(readability-identifier-naming): zlib's name

namespace graphs {

// The input is damaged or cannot be read. The caller knows at which line.
class read_error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

class byte_reader {
public:
    // "-" is standard input. Throws std::runtime_error if the file cannot be opened.
    explicit byte_reader(const std::string& path);

    // Appends the next bytes. Returns false at the end, and throws read_error.
    bool append_to(std::string& bytes);

private:
    std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
    std::string fault_;  // thrown once the bytes before it have been handed out
};

}  // namespace graphs
