#include "byte_reader.hpp"

#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <system_error>

namespace graphs {

namespace {

// Empty if the last read went well.
std::string last_fault(gzFile file) {
    int status = Z_OK;
    const std::string message = gzerror(file, &status);
    if (status == Z_OK) return {};
    if (status == Z_BUF_ERROR) return "the gzip archive is cut off";
    // zlib starts its message with the path.
    const std::string cause = message.substr(message.rfind(':') + 1);
    return (status == Z_ERRNO ? "the input cannot be read:"
                              : "the gzip archive is damaged from about here:") +
           cause;
}

}  // namespace

byte_reader::byte_reader(const std::string& path) : file_(nullptr, gzclose_r) {
    std::error_code ignored;
    if (path != "-" && std::filesystem::is_directory(path, ignored)) {
        throw std::runtime_error("this is a folder, not a file");
    }
    file_.reset(path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rb"));
    if (!file_) {
        throw std::runtime_error("cannot open it: " + std::generic_category().message(errno));
    }
}

bool byte_reader::append_to(std::string& bytes) {
    if (fault_.empty()) {
        std::array<char, 16384> buffer;
        const int count = gzread(file_.get(), buffer.data(), buffer.size());
        fault_ = last_fault(file_.get());  // now, since the next read may forget it
        if (count > 0) {
            bytes.append(buffer.data(), static_cast<std::size_t>(count));
            return true;
        }
    }
    if (!fault_.empty()) throw read_error(fault_);
    return false;
}

}  // namespace graphs
